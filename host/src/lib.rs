//! Depth from two cameras by the binocular energy model, on the desktop.
//!
//! Images are [`ndarray`] arrays indexed `[y, x]`.

mod error;
mod evaluate;
mod fill;
pub mod formats;
mod map;
mod matching;
pub mod picture;
mod timing;

pub use error::{Error, Result};
pub use evaluate::{Evaluation, Holes, evaluate};
pub use fill::fill_holes;
pub use horopter_core::{Backend, Preset};
pub use map::DisparityMap;
pub use matching::{Numeric, Options, disparity};
pub use ndarray;
pub use timing::{Timing, time_disparity};
