//! A program written against version 0.1.0, which every later version must compile and pass.
//!
//! A failure here is a broken promise: mend the library, not these files.
#![cfg(all(feature = "files", feature = "serde"))]

#[allow(unused_imports)]
mod paths;
mod program;
mod saved;
mod signatures;
mod traits;
