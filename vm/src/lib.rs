//! Porkchop's assembly formats and virtual machine.
