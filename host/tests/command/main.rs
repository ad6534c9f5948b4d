//! Runs the `horopter` command as a user would, one module a topic.

mod device;
mod disparity;
mod eval;
mod input;
mod method;
mod motion;
mod output;
mod rig;
mod sequence;
mod plan;
mod support;
