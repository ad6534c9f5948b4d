//! `horopter eval`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use horopter::{Holes, Result, formats, picture};

use super::report;

/// Score a disparity map against the truth
///
/// Both may be PFM, NumPy .npy or KITTI 16-bit PNG or, given a scale, any grey image.
#[derive(clap::Args)]
pub struct Args {
    /// The map to score
    estimate: PathBuf,
    /// The true disparities
    truth: PathBuf,
    /// Score only the pixels that are white in this image
    #[arg(long, value_name = "FILE")]
    mask: Option<PathBuf>,
    /// Score holes too, each filled with the farther of the nearest matches in its row
    #[arg(long)]
    fill: bool,
    /// What the estimate stores for one pixel [default: 1 for floats, 256 for 16-bit PNG]
    #[arg(long, value_name = "N")]
    estimate_scale: Option<f32>,
    /// What the truth stores for one pixel, such as 8 for Middlebury's Venus
    #[arg(long, value_name = "N")]
    truth_scale: Option<f32>,
    /// Draw each pixel's error in this PNG file
    #[arg(long, value_name = "FILE")]
    error_picture: Option<PathBuf>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let inputs = [&args.estimate, &args.truth].into_iter().chain(&args.mask);
    formats::check_outputs(&args.error_picture, inputs)?;
    let estimate = formats::read_disparity(&args.estimate, args.estimate_scale)?;
    let truth = formats::read_disparity(&args.truth, args.truth_scale)?;
    let mask = args.mask.as_ref().map(formats::read_mask).transpose()?;

    // Once the estimate fits the truth, what can still be wrong is the mask, or else the truth.
    let culprit: &Path = match &args.mask {
        _ if estimate.dim() != truth.dim() => &args.estimate,
        Some(mask) => mask,
        None => &args.truth,
    };
    let holes = if args.fill { Holes::Fill } else { Holes::Skip };
    let mask = mask.as_ref().map(|mask| mask.view());
    let evaluation = horopter::evaluate(estimate.view(), truth.view(), mask, holes)
        .map_err(|error| error.in_file(culprit))?;

    if let Some(path) = &args.error_picture {
        formats::write_picture(path, picture::errors(evaluation.errors.view()).view())?;
    }
    if args.json {
        report::json(evaluation)?;
    } else {
        report::text(evaluation)?;
    }
    Ok(ExitCode::SUCCESS)
}
