//! `horopter disparity`

use std::process::ExitCode;

use horopter::Result;

use super::args::{MatchArgs, PairArgs, RangeArgs};
use super::outputs::OutputArgs;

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
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let outputs = args.outputs.outputs()?;
    outputs.check(args.pair.source()?.paths())?;
    let (left, right) = args.pair.read()?;
    let options = args.matching.options(args.range.or_default());
    let map = horopter::disparity(left.view(), right.view(), &options)?;
    outputs.write(&map, left.view(), None)?;
    Ok(ExitCode::SUCCESS)
}
