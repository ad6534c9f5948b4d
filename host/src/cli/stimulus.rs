//! `horopter stimulus`, and the options that it shares with `horopter tuning`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueEnum;
use horopter::formats::{self, Batch, MapFormat};
use horopter::stimulus::{Pattern, Polarity, Split, Stereogram, Stimulus, Surface};
use horopter::{Error, Result};

use super::args::{choice, parse_size};
use super::report;

/// Frames are numbered with four digits.
const MAX_FRAMES: u64 = 10_000;

/// Draw a seeded stereogram, or a sequence of them, with its truth.
///
/// Writes left.png, right.png, truth.pfm and visible.png (white where both views show the pixel).
/// A sequence gets the folders left, right, truth and visible, with one numbered file a frame.
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// Folder to write in
    #[arg(short, long, value_name = "DIR")]
    out: PathBuf,
    /// Width and height in pixels
    #[arg(long, value_name = "WxH", value_parser = parse_size, default_value = "200x200")]
    size: (usize, usize),
    /// Number of frames
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=MAX_FRAMES))]
    frames: u64,
    /// Shape in depth; at 200x200, those of Chen and Qian 2004
    #[arg(long, value_enum, default_value_t = Shape::Plane)]
    surface: Shape,
    /// Disparity of the plane or square, or the extreme of the ramp or Gabor, in pixels
    #[arg(long, value_name = "PX", default_value_t = 5.0)]
    disparity: f64,
    /// Disparity around the square, in pixels
    #[arg(long, value_name = "PX", default_value_t = -1.0)]
    surround: f64,
    /// Superimpose a transparent plane with this disparity and velocity; may be repeated
    #[arg(long, value_name = "D,VX,VY", value_parser = parse_numbers::<3>, allow_hyphen_values = true)]
    overlay: Vec<[f64; 3]>,
    #[command(flatten)]
    stimulus: StimulusArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Shape {
    Plane,
    Square,
    Ramp,
    Gabor,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Dots,
    GreyDots,
    Noise,
    Grating,
    Bar,
}

/// What is shown, and how it moves.
#[derive(clap::Args)]
#[command(next_help_heading = "Stimulus")]
pub struct StimulusArgs {
    /// What to show
    #[arg(long, value_enum, default_value_t = Kind::Dots)]
    pattern: Kind,
    /// Side of a dot, in pixels
    #[arg(long, value_name = "PX", default_value_t = 1)]
    dot_size: usize,
    /// Share of places that hold a dot
    #[arg(long, value_name = "0..1", default_value_t = 0.5)]
    density: f64,
    /// Shades of dots and ground
    #[arg(long, default_value = "white-on-black", value_parser = choice([
        ("white-on-black", Polarity::WhiteOnBlack),
        ("white-on-grey", Polarity::WhiteOnGrey),
        ("mixed", Polarity::Mixed),
    ]))]
    polarity: Polarity,
    /// The grating's cycles a pixel
    #[arg(long, value_name = "F", default_value_t = 0.125)]
    grating_frequency: f64,
    /// The grating's angle, clockwise from vertical
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0)]
    grating_orientation: f64,
    /// The bar's width and height in pixels
    #[arg(long, value_name = "WxH", value_parser = parse_size, default_value = "2x100")]
    bar_size: (usize, usize),
    /// y_left - y_right, in pixels
    #[arg(long, value_name = "PX", default_value_t = 0.0)]
    vertical_disparity: f64,
    /// Which view takes the shift: the right one, or each half of it
    #[arg(long, default_value = "right", value_parser = choice([("right", Split::Right), ("even", Split::Even)]))]
    split: Split,
    /// Where the pattern starts, in pixels from the middle
    #[arg(long, value_name = "X,Y", value_parser = parse_numbers::<2>, default_value = "0,0", allow_hyphen_values = true)]
    position: [f64; 2],
    /// Pixels a frame, rightward and downward
    #[arg(long, value_name = "VX,VY", value_parser = parse_numbers::<2>, default_value = "0,0", allow_hyphen_values = true)]
    velocity: [f64; 2],
    /// Disparity gained each frame, in pixels
    #[arg(long, value_name = "PX", default_value_t = 0.0)]
    disparity_rate: f64,
    /// Redraw the random pattern every frame, or every N
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "1")]
    dynamic: Option<std::num::NonZeroUsize>,
    /// Invert the right view's contrast
    #[arg(long)]
    anticorrelated: bool,
    /// The right view's contrast over the left's
    #[arg(long, value_name = "RATIO", default_value_t = 1.0)]
    right_contrast: f64,
    /// Chooses the random pattern
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl StimulusArgs {
    pub fn on(&self, surface: Surface, (width, height): (usize, usize)) -> Stimulus {
        let pattern = match self.pattern {
            Kind::Dots => Pattern::Dots {
                size: self.dot_size,
                density: self.density,
                polarity: self.polarity,
            },
            Kind::GreyDots => Pattern::GreyDots,
            Kind::Noise => Pattern::NOISE,
            Kind::Grating => Pattern::Grating {
                frequency: self.grating_frequency,
                orientation: self.grating_orientation.to_radians(),
                phase: 0.0,
            },
            Kind::Bar => Pattern::Bar {
                width: self.bar_size.0 as f64,
                height: self.bar_size.1 as f64,
            },
        };
        let mut stimulus = Stimulus::new(width, height, pattern);
        stimulus.surface = surface;
        stimulus.vertical_disparity = self.vertical_disparity;
        stimulus.split = self.split;
        stimulus.position = self.position;
        stimulus.velocity = self.velocity;
        stimulus.disparity_rate = self.disparity_rate;
        stimulus.refresh = self.dynamic.map_or(0, Into::into);
        stimulus.right_contrast =
            self.right_contrast * if self.anticorrelated { -1.0 } else { 1.0 };
        stimulus.seed = self.seed;
        stimulus
    }
}

impl Args {
    fn surface(&self) -> Surface {
        let (side, disparity) = (self.size.0.min(self.size.1) as f64, self.disparity);
        match self.surface {
            Shape::Plane => Surface::Plane { disparity },
            Shape::Square => Surface::Square {
                size: side / 2.0,
                centre: disparity,
                surround: self.surround,
            },
            Shape::Ramp => Surface::ramp(side, disparity),
            Shape::Gabor => Surface::gabor(side, disparity),
        }
    }

    fn frame(&self, index: usize) -> Result<Stereogram> {
        let mut stimulus = self.stimulus.on(self.surface(), self.size);
        let mut frame = stimulus.frame(index)?;
        for &[disparity, velocity @ ..] in &self.overlay {
            (stimulus.surface, stimulus.velocity) = (Surface::Plane { disparity }, velocity);
            stimulus.seed = stimulus.seed.wrapping_add(1);
            frame = frame.overlay(&stimulus.frame(index)?)?;
        }
        // Summed planes would be clipped.
        let planes = 1.0 + self.overlay.len() as f64;
        frame.left /= planes;
        frame.right /= planes;
        Ok(frame)
    }

    fn path(&self, part: &str, extension: &str, index: u64) -> PathBuf {
        match self.frames {
            1 => self.out.join(format!("{part}.{extension}")),
            _ => self.out.join(part).join(format!("{index:04}.{extension}")),
        }
    }
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let surplus = args.path("left", "png", args.frames);
    if args.frames > 1 && surplus.exists() {
        return Err(Error::Invalid(format!(
            "{} is part of a longer sequence; remove it or choose another folder",
            surplus.display()
        )));
    }
    let mut batch = Batch::default();
    for index in 0..args.frames {
        let frame = args.frame(index as usize)?;
        let (left, right) = frame.to_grey();
        let visible = frame.visible.mapv(|visible| u8::MAX * u8::from(visible));
        for (part, extension, content) in [
            ("left", "png", formats::encode_grey(left.view())?),
            ("right", "png", formats::encode_grey(right.view())?),
            (
                "truth",
                "pfm",
                MapFormat::Pfm.encode(frame.disparity.view())?,
            ),
            ("visible", "png", formats::encode_grey(visible.view())?),
        ] {
            let path = args.path(part, extension, index);
            formats::create_folder(path.parent().unwrap_or(&args.out))?;
            batch.add(path, content)?;
        }
    }
    batch.commit()?;
    report::note(format_args!(
        "wrote left, right, truth and visible in {}",
        args.out.display()
    ));
    Ok(ExitCode::SUCCESS)
}

fn parse_numbers<const N: usize>(text: &str) -> std::result::Result<[f64; N], String> {
    let numbers: Option<Vec<f64>> = text
        .split(',')
        .map(|part| part.trim().parse().ok())
        .collect();
    let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
    numbers.ok_or_else(|| format!("give {N} numbers with commas between them"))
}
