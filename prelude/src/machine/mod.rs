//! What only the virtual machine needs from the prelude. Standalone output never carries it.
