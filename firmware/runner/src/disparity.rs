//! `firmware/run disparity`

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use horopter::formats::{self, MapFormat, ReadOptions, Source};
use horopter::{Numeric, Options, Preset};

use crate::elf::{self, Symbols};
use crate::emulate::{Case, Program};
use crate::processor::Processor;
use crate::{Result, profile};

/// Match a rectified pair on an emulated Cortex-M, and count what it takes
#[derive(clap::Args)]
pub struct Args {
    /// The left view
    left: PathBuf,
    /// The right view
    right: PathBuf,
    /// The map to write, as PFM
    #[arg(short, long, value_name = "OUT.pfm")]
    output: PathBuf,
    /// The least disparity to search, in pixels
    #[arg(
        long,
        value_name = "N",
        default_value_t = 0,
        allow_negative_numbers = true
    )]
    min_disparity: i32,
    /// The greatest disparity to search, in pixels
    #[arg(
        long,
        value_name = "N",
        default_value_t = 63,
        allow_negative_numbers = true
    )]
    max_disparity: i32,
    /// The trade between accuracy and cost
    #[arg(long, default_value = "balanced")]
    #[arg(value_parser = choice(Preset::ALL, Preset::name))]
    preset: Preset,
    /// The arithmetic
    #[arg(long, default_value = "fixed")]
    #[arg(value_parser = choice(&[Numeric::Fixed, Numeric::Float], numeric_name))]
    numeric: Numeric,
    /// The processor
    #[arg(long, default_value = "m4")]
    #[arg(value_parser = choice(Processor::CORTEX_M, Processor::name))]
    core: Processor,
    /// Write a disassembly with each function's and instruction's count per pixel
    #[arg(long, value_name = "FILE")]
    listing: Option<PathBuf>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
}

fn choice<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(move |given| {
        let found = all.iter().find(|&&value| name(value) == given);
        found.copied().ok_or("not a choice")
    })
}

pub fn numeric_name(numeric: Numeric) -> &'static str {
    match numeric {
        Numeric::Fixed => "fixed",
        _ => "float",
    }
}

#[derive(serde::Serialize)]
struct Summary<'a> {
    version: u32,
    core: &'a str,
    backend: &'a str,
    instructions: u64,
    instructions_per_pixel: f64,
    /// Instructions per pixel.
    stages: BTreeMap<String, f64>,
    workspace_bytes: u32,
    stack_bytes: u32,
    flash_bytes: u64,
}

pub fn run(args: &Args) -> Result {
    if args
        .output
        .extension()
        .is_none_or(|e| !e.eq_ignore_ascii_case("pfm"))
    {
        return Err(format!("{}: name the map *.pfm", args.output.display()).into());
    }
    let outputs = args.listing.iter().chain([&args.output]);
    formats::check_outputs(outputs, [&args.left, &args.right])?;
    let (left, right) = (args.left.clone(), args.right.clone());
    let (left, right) = Source::Views { left, right }.read(&ReadOptions::default())?;
    let pixels = left.len();
    let mut options = Options::new(args.min_disparity..=args.max_disparity);
    options.preset = args.preset;
    options.numeric = args.numeric;
    let needed = 2 * pixels
        + options
            .workspace_bytes(left.ncols(), left.nrows())?
            .unwrap_or(0);

    let mut program = Program::build(args.core, &options)?;
    program.verbose = true;
    // The larger the pair, the sparser the samples, so that there are always about as many.
    let pixels_per_step = if args.listing.is_some() { 512 } else { 32 };
    program.sample_interval = (pixels / pixels_per_step) as u32 + 37;
    let (outcomes, samples) = program.run(&[Case::new((left, right), options)])?;
    let report = outcomes[0].report;
    let Some((map, _)) = &outcomes[0].map else {
        return Err(format!(
            "the views and the workspace need {needed} bytes but the emulated {} has {}; \
             shrink the images or the range, or choose a cheaper preset",
            args.core.name(),
            report.arena_bytes
        )
        .into());
    };
    formats::write_disparity(&args.output, map.view(), MapFormat::Pfm)?;

    let per_pixel = report.instructions as f64 / pixels as f64;
    let symbols = Symbols::read(&program.elf)?;
    if let Some(path) = &args.listing {
        let disassembly = elf::disassemble(&program.elf)?;
        formats::write_file(
            path,
            profile::listing(&samples, &symbols, &disassembly, per_pixel),
        )?;
    }
    let summary = Summary {
        version: 1,
        core: args.core.name(),
        backend: outcomes[0].backend(),
        instructions: report.instructions,
        instructions_per_pixel: profile::tenths(per_pixel),
        stages: profile::stages(&samples, &symbols, per_pixel),
        workspace_bytes: report.workspace_bytes,
        stack_bytes: report.stack_bytes,
        flash_bytes: elf::flash_bytes(&program.elf)?,
    };
    if args.json {
        println!("{}", serde_json::to_string(&summary)?);
    } else {
        summary.print();
    }
    Ok(())
}

impl Summary<'_> {
    fn print(&self) {
        println!("core          {}, {} back end", self.core, self.backend);
        println!("workspace     {} bytes", self.workspace_bytes);
        println!("stack         {} bytes", self.stack_bytes);
        println!("flash         {} bytes", self.flash_bytes);
        println!("instructions  {} (not cycles)", self.instructions);
        println!("per pixel     {:.1}", self.instructions_per_pixel);
        for (stage, per_pixel) in &self.stages {
            println!("  {stage:<12}{per_pixel:.1}");
        }
    }
}
