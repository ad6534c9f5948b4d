//! From a real rig's views to a pair that can be matched, and from its map to metres.

mod calibration;
mod lens;
mod projection;
mod rectification;

pub use calibration::{Calibration, CalibrationOptions, LensModel};
pub use horopter_core::{Obstacles, Triangulator};
pub use projection::Projection;
pub use rectification::Rectification;
