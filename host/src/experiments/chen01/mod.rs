//! Chen, Wang and Qian 2001: disparity tuning to stimuli that change over time.

mod profiles;

use super::Experiment;

pub(super) const EXPERIMENTS: &[Experiment] = &[profiles::FIG1];
