//! Depth from two cameras by the binocular energy model, without `std` or an allocator.
//!
//! Start with [`Matcher`]: give it a [`Config`] and a workspace, push the rows of a rectified pair
//! as the cameras deliver them, and take disparity rows out a fixed number of rows later.
//!
//! | To | Use |
//! |---|---|
//! | turn sensor rows into grey | [`raw`] |
//! | rectify, and correct drift | [`Rectifier`], [`Aligner`] |
//! | match | [`Matcher`], or a published decoder: [`Model`] |
//! | get metres and obstacles | [`Triangulator`], [`Obstacles`] |
//! | build another model | [`Gabor`], [`Binocular`], [`Pool`], [`temporal`] |
//!
//! Each computes in [`Fixed`], which gives the same bits on every processor, or in [`Float`].
//! Disparity is `x_left - x_right`, in pixels of the left view, and may be negative.
//!
//! | Feature | Adds |
//! |---|---|
//! | `defmt` | `defmt::Format` for errors and settings |
//! | `dsp` | the DSP back end on Armv8-M, where it is optional |
//! | `link` | the serial protocol |

#![cfg_attr(not(test), no_std)]

mod align;
mod arch;
mod arena;
mod blank;
mod config;
mod decode;
mod depth;
mod energy;
mod error;
mod gabor;
mod image;
#[cfg(feature = "link")]
pub mod link;
mod matcher;
mod motion;
mod number;
mod obstacles;
mod pool;
pub mod population;
pub mod raw;
mod real;
mod rectify;
pub mod temporal;

pub use align::{Aligner, Alignment, Misalignment};
pub use arch::Backend;
pub use blank::BlankMask;
pub use config::{Config, Preset};
pub use decode::{Decoder, Form, Method, Model, Readout, Shift};
pub use depth::Triangulator;
pub use energy::{Binocular, Complex};
pub use error::Error;
pub use fixed::types::I11F5;
pub use gabor::{Gabor, GaborFilter, Response};
pub use image::Image;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub use matcher::internals;
pub use matcher::{Matcher, Row};
pub use motion::{MotionDecoder, MotionModel, MotionRow};
pub use number::{Disparity, Fixed, Float, Number};
pub use obstacles::Obstacles;
pub use pool::{Pool, Window};
pub use real::{Arithmetic, Q14, Real};
pub use rectify::{Interpolation, Rectifier, RectifyTable};
