//! `horopter tuning`.

use std::path::PathBuf;
use std::process::ExitCode;

use horopter::cells::{Axis, Cell, Dynamics, Kind, Saturation, Sweep};
use horopter::formats::{self, Batch};
use horopter::stimulus::{Pattern, Surface};
use horopter::{Error, Result};

use super::args::choice;
use super::report;
use super::stimulus::StimulusArgs;

/// Measure a model cell's tuning curve or surface, as CSV and a plot.
///
/// Lengths are in pixels, times in frames and angles in degrees.
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// A .csv or .png file to write; may be repeated [default: CSV on standard output]
    #[arg(short, long, value_name = "FILE")]
    out: Vec<PathBuf>,
    /// What to vary; twice gives a surface. One of disparity, vertical-disparity, position, speed,
    /// path, frequency, contrast and time
    #[arg(long, value_name = "AXIS=FROM:TO[:STEP]", value_parser = parse_sweep, default_value = "disparity=-16:16")]
    vary: Vec<Sweep>,
    /// Flash lines instead, for the disparity-time profile within this many pixels either way
    #[arg(long, value_name = "PX", conflicts_with_all = ["vary", "trials", "disparity", "pooling", "StimulusArgs"])]
    profile: Option<usize>,
    /// Frames in a presentation [default: 1 if nothing changes over time, else 32]
    #[arg(long, value_name = "N")]
    frames: Option<usize>,
    /// Random patterns to average over [default: 100, or 1 for a bar or grating]
    #[arg(long, value_name = "N")]
    trials: Option<usize>,
    /// The stimulus's disparity, when that is not varied
    #[arg(long, value_name = "PX", default_value_t = 0.0)]
    disparity: f64,
    #[command(flatten)]
    cell: CellArgs,
    #[command(flatten)]
    stimulus: StimulusArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Cell")]
struct CellArgs {
    /// One rectified linear cell, or the energy of four
    #[arg(long, default_value = "complex", value_parser = choice([("simple", Kind::Simple), ("complex", Kind::Complex)]))]
    cell: Kind,
    /// Preferred wavelength
    #[arg(long, value_name = "PX", default_value_t = 8.0)]
    wavelength: f64,
    /// The envelope's standard deviation across the bars [default: half the wavelength]
    #[arg(long, value_name = "PX")]
    sigma: Option<f64>,
    /// The envelope's length over its width
    #[arg(long, value_name = "RATIO", default_value_t = 1.0)]
    aspect: f64,
    /// The bars' angle, clockwise from vertical
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0)]
    orientation: f64,
    /// The left field's phase
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0)]
    phase: f64,
    /// The right field's phase less the left one's
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0)]
    phase_shift: f64,
    /// The left field's centre less the right one's
    #[arg(long, value_name = "PX", default_value_t = 0.0)]
    position_shift: f64,
    /// Give the fields a gamma-cosine response with this time constant
    #[arg(long, value_name = "FRAMES")]
    time_constant: Option<f64>,
    /// Its cycles a frame; positive prefers leftward motion
    #[arg(
        long,
        value_name = "F",
        default_value_t = 0.03,
        requires = "time_constant"
    )]
    temporal_frequency: f64,
    /// The same for the right field, if it differs
    #[arg(long, value_name = "F", requires = "time_constant")]
    right_temporal_frequency: Option<f64>,
    /// Its phase
    #[arg(
        long,
        value_name = "DEGREES",
        default_value_t = 18.0,
        requires = "time_constant"
    )]
    temporal_phase: f64,
    /// From 0 (no preferred direction) to 1
    #[arg(
        long,
        value_name = "ETA",
        default_value_t = 0.6,
        requires = "time_constant"
    )]
    directionality: f64,
    /// Subtracted from the linear response, which is at most about 1
    #[arg(long, value_name = "X", default_value_t = 0.0)]
    threshold: f64,
    /// Saturate with contrast, reaching half the greatest output at this linear response
    #[arg(long, value_name = "X50")]
    semisaturation: Option<f64>,
    /// The steepness of that saturation
    #[arg(
        long,
        value_name = "N",
        default_value_t = 2.0,
        requires = "semisaturation"
    )]
    exponent: f64,
    /// Pool cells under a Gaussian of this standard deviation
    #[arg(long, value_name = "PX", default_value_t = 0.0)]
    pooling: f64,
}

impl CellArgs {
    fn cell(&self) -> Cell {
        let mut cell = Cell::new(self.wavelength, self.sigma.unwrap_or(self.wavelength / 2.0));
        cell.kind = self.cell;
        cell.aspect = self.aspect;
        cell.orientation = self.orientation.to_radians();
        cell.phase = self.phase.to_radians();
        cell.phase_shift = self.phase_shift.to_radians();
        cell.position_shift = self.position_shift;
        cell.threshold = self.threshold;
        cell.pooling = self.pooling;
        cell.dynamics = self.time_constant.map(|time_constant| {
            let mut dynamics = Dynamics::new(time_constant, self.temporal_frequency);
            dynamics.frequency[1] = self
                .right_temporal_frequency
                .unwrap_or(self.temporal_frequency);
            dynamics.phase = self.temporal_phase.to_radians();
            dynamics.directionality = self.directionality;
            dynamics
        });
        cell.saturation = self.semisaturation.map(|semisaturation| {
            let mut saturation = Saturation::new(semisaturation);
            saturation.exponent = self.exponent;
            saturation
        });
        cell
    }
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let is = |path: &PathBuf, extension| {
        path.extension()
            .is_some_and(|e| e.eq_ignore_ascii_case(extension))
    };
    if let Some(path) = args
        .out
        .iter()
        .find(|path| !is(path, "csv") && !is(path, "png"))
    {
        return Err(Error::Invalid(format!(
            "{}: the name must end in .csv or .png",
            path.display()
        )));
    }
    formats::check_outputs(&args.out, [""; 0])?;

    let (cell, disparity) = (args.cell.cell(), args.disparity);
    let stimulus = args.stimulus.on(Surface::Plane { disparity }, (1, 1));
    let varies = |axis| args.vary.iter().any(|sweep| sweep.axis() == axis);
    let still = cell.dynamics.is_none() && stimulus.is_still() && !varies(Axis::Speed);
    let frames = args.frames.unwrap_or(if still { 1 } else { 32 });
    let regular = matches!(
        stimulus.pattern,
        Pattern::Bar { .. } | Pattern::Grating { .. }
    );
    let trials = args.trials.unwrap_or(if regular { 1 } else { 100 });
    let (title, tuning) = match args.profile {
        Some(reach) => (
            "Disparity-time profile",
            cell.disparity_time_profile(reach, frames)?,
        ),
        None => (
            "Tuning",
            cell.tuning(&stimulus, &args.vary, frames, trials)?,
        ),
    };

    let mut batch = Batch::default();
    for path in &args.out {
        match is(path, "csv") {
            true => batch.add(path, tuning.to_csv())?,
            false => batch.add(path, tuning.figure(title).to_png()?)?,
        }
    }
    batch.commit()?;
    if args.out.is_empty() {
        report::text(tuning.to_csv().trim_end())?;
    }
    let peak = tuning.sweeps().iter().zip(tuning.peak());
    let peak: Vec<_> = peak
        .map(|(sweep, at)| format!("{} {at}", sweep.axis().name()))
        .collect();
    report::note(format_args!(
        "the greatest response is at {}",
        peak.join(", ")
    ));
    if varies(Axis::Disparity) && varies(Axis::Frequency) {
        match tuning.shifts() {
            Ok(shifts) => report::note(format_args!(
                "the curves give a position shift of {:.2} px and a phase shift of {:.1} degrees",
                shifts.position_shift,
                shifts.phase_shift.to_degrees()
            )),
            Err(error) => report::note(error),
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn parse_sweep(text: &str) -> std::result::Result<Sweep, String> {
    let form = "give an axis and a range, such as disparity=-8:8 or speed=-2:2:0.25";
    let (name, range) = text.split_once('=').ok_or(form)?;
    let Some(&axis) = Axis::ALL.iter().find(|axis| axis.name() == name) else {
        let names: Vec<_> = Axis::ALL.iter().map(|axis| axis.name()).collect();
        return Err(format!("the axis must be one of {}", names.join(", ")));
    };
    let numbers: Option<Vec<f64>> = range.split(':').map(|part| part.parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[from, to]) => Sweep::new(axis, from, to, 1.0),
        Some(&[from, to, step]) => Sweep::new(axis, from, to, step),
        _ => return Err(form.into()),
    }
    .map_err(|error| error.to_string())
}
