//! `horopter disparity`

use std::path::PathBuf;
use std::process::ExitCode;

use horopter::Result;
use horopter::formats::{self, MapFormat};

use super::args::{MatchArgs, PairArgs, RangeArgs};

/// Match a stereo pair and write its disparity map
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pair: PairArgs,
    /// The map: .pfm or .npy hold pixels, with +inf for no match; .png is a colour picture
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    range: RangeArgs,
    #[command(flatten)]
    matching: MatchArgs,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let format = MapFormat::from_path(&args.output)?;
    formats::check_outputs([&args.output], args.pair.source()?.paths())?;
    let (left, right) = args.pair.read()?;
    let options = args.matching.options(args.range.or_default());
    let map = horopter::disparity(left.view(), right.view(), &options)?;
    formats::write_disparity(&args.output, map.disparity.view(), format)?;
    Ok(ExitCode::SUCCESS)
}
