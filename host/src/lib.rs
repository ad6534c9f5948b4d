//! Depth from two cameras by the binocular energy model, on the desktop.
//!
//! Images are [`ndarray`] arrays indexed `[y, x]`.

pub mod cells;
mod crosscheck;
pub mod demo;
pub mod device;
mod error;
mod evaluate;
pub mod experiments;
mod fill;
pub mod formats;
mod map;
mod matching;
mod motion;
pub mod picture;
mod plot;
mod pooling;
pub mod reference;
pub mod rig;
pub mod stimulus;
mod timing;

pub use crosscheck::{Crosscheck, StageError, crosscheck};
pub use error::{Error, Result};
pub use evaluate::{Evaluation, Holes, evaluate};
pub use fill::fill_holes;
pub use horopter_core;
pub use horopter_core::{Backend, Form, Method, Model, MotionModel, Preset, Readout, Shift};
pub use map::DisparityMap;
pub use matching::{Numeric, Options, disparity};
pub use motion::{MotionMap, MotionOptions, motion};
pub use ndarray;
pub use plot::Figure;
pub use pooling::TimePool;
pub use timing::{Timing, time_disparity};
