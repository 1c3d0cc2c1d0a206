//! Where Cargo keeps this package. The commands' build script finds the runtime's source from here.

/// Empty in a build without Cargo.
#[doc(hidden)]
pub const PACKAGE_FOLDER: Option<&str> = option_env!("CARGO_MANIFEST_DIR");
