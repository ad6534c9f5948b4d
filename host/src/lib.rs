//! Depth from two cameras by the binocular energy model, on the desktop.
//!
//! Images are [`ndarray`] arrays indexed `[y, x]`.

mod error;
mod map;
mod matching;

pub use error::{Error, Result};
pub use horopter_core::{Backend, Preset};
pub use map::DisparityMap;
pub use matching::{Numeric, Options, disparity};
pub use ndarray;
