//! The runtime of translated Porkchop programs.
