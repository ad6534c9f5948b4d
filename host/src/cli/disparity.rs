//! `horopter disparity`

use std::process::ExitCode;

use horopter::Result;

use super::args::{MatchArgs, PairArgs, RangeArgs};
use super::outputs::OutputArgs;
use super::rig::{RigArgs, tell};

/// Match a stereo pair and write its disparity map
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pair: PairArgs,
    #[command(flatten)]
    outputs: OutputArgs,
    #[command(flatten)]
    range: RangeArgs,
    #[command(flatten)]
    matching: MatchArgs,
    #[command(flatten)]
    rig: RigArgs,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let outputs = args.outputs.outputs()?;
    outputs.check(args.pair.source()?.paths())?;
    outputs.check(&args.rig.calibration)?;
    let options = args.rig.options(Some(&args.range))?;
    let (left, right) = args.pair.read()?;
    let pair = horopter::rig::prepare(left.view(), right.view(), &options)?;
    let metric = outputs.depth.is_some() || outputs.cloud.is_some();
    let projection = metric
        .then(|| pair.rectification.projection())
        .transpose()?;
    pair.notes.iter().for_each(tell);
    let map = pair.disparity(&args.matching.options(pair.disparities.clone()))?;
    outputs.write(&map, pair.left.view(), projection.as_ref())?;
    Ok(ExitCode::SUCCESS)
}
