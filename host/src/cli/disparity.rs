//! `horopter disparity`

use std::process::ExitCode;

use horopter::formats::Outputs;
use horopter::rig::{self, Prepared};
use horopter::{Options, Result};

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
    let pair = rig::prepare(left.view(), right.view(), &options)?;
    pair.notes.iter().for_each(tell);
    let matching = args.matching.options(pair.disparities.clone());
    match_and_write(&pair, &matching, &outputs)?;
    Ok(ExitCode::SUCCESS)
}

pub fn match_and_write(pair: &Prepared, matching: &Options, outputs: &Outputs) -> Result<()> {
    let projection = outputs
        .needs_projection()
        .then(|| pair.rectification.projection());
    let projection = projection.transpose()?;
    let map = pair.disparity(matching)?;
    outputs.write(&map, pair.left.view(), projection.as_ref())
}
