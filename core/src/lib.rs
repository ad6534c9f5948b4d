//! Depth from two cameras by the binocular energy model, without `std` or an allocator.

#![cfg_attr(not(test), no_std)]

mod arch;
mod blank;
mod config;
mod depth;
mod error;
mod image;
mod matcher;
mod number;
mod obstacles;
pub mod raw;
mod rectify;
pub mod temporal;

pub use arch::Backend;
pub use blank::BlankMask;
pub use config::{Config, Preset};
pub use depth::Triangulator;
pub use error::Error;
pub use image::Image;
pub use matcher::{Matcher, Row};
pub use number::{Disparity, Fixed, Float, Number};
pub use obstacles::Obstacles;
pub use rectify::{Interpolation, Rectifier, RectifyTable};
