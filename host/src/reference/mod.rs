//! The core's algorithms in `f64`, written plainly from the equations.
//!
//! Nothing here shares arithmetic with the core, so agreeing with it means something. It is slow.

mod decode;
mod fields;
mod gabor;
pub(crate) mod hybrid;
mod motion;
mod pool;
mod population;
mod temporal;

pub(crate) use decode::{Decoded, decode};

pub use gabor::{Gabor, binocular_correlation, binocular_energy, instantaneous_frequency};
pub(crate) use motion::motion;
pub use num_complex::Complex64;
pub use pool::pool;
pub(crate) use population::{Detector, detectors};
pub use population::{pearson, population_activity, population_templates};
pub use temporal::gamma_cosine;
