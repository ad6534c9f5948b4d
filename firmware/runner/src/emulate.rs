//! Matching pairs on an emulated processor.

use std::ffi::CStr;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use bytemuck::pod_read_unaligned;
use horopter::ndarray::Array2;
use horopter::{Numeric, Options, Preset};
use horopter_core::Disparity;

use crate::job::{self, Job, Report};
use crate::pairs::Pair;
use crate::processor::{Emulator, Processor, decode_log, qemu};
use crate::tools::Process;
use crate::{Result, elf};

/// A pair, and how to match it.
#[derive(Clone)]
pub struct Case {
    pub left: Array2<u8>,
    pub right: Array2<u8>,
    pub options: Options,
}

impl Case {
    pub fn new((left, right): Pair, options: Options) -> Self {
        Self {
            left,
            right,
            options,
        }
    }
}

/// What became of a case.
pub struct Outcome {
    pub report: Report,
    /// Disparity and confidence, if the case fitted the machine.
    pub map: Option<(Array2<f32>, Array2<u8>)>,
}

impl Outcome {
    pub fn backend(&self) -> &str {
        str::from_utf8(&self.report.backend).map_or("?", str::trim_end)
    }
}

/// Where the program was at an interrupt of the meter.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Sample {
    pub link_register: u32,
    pub program_counter: u32,
}

/// One of the programs in `emulated/src/bin`, built for a processor.
pub struct Program {
    pub elf: PathBuf,
    processor: Processor,
    /// Instructions between samples.
    pub sample_interval: u32,
    /// Whether to show the firmware's log even when all goes well.
    pub verbose: bool,
}

impl Program {
    /// Builds the program that can match with `options`.
    pub fn build(processor: Processor, options: &Options) -> Result<Self> {
        let name = match options.numeric {
            Numeric::Fixed => "hybrid-fixed",
            _ => "hybrid-float",
        };
        let arguments = ["--package", "horopter-emulated", "--bin", name];
        Ok(Self {
            elf: elf::build(processor.target(), &arguments)?.join(name),
            processor,
            sample_interval: u32::MAX,
            verbose: false,
        })
    }

    /// Matches every case in one run of the emulator.
    pub fn run(&self, cases: &[Case]) -> Result<(Vec<Outcome>, Vec<Sample>)> {
        let folder = tempfile::tempdir()?;
        let path = |name: &CStr| folder.path().join(&*name.to_string_lossy());
        let (mut emulator, clock_mhz) = match self.processor.emulator() {
            Emulator::System { machine, clock_mhz } => (qemu(machine, &self.elf), Some(clock_mhz)),
            Emulator::User(program) => {
                let mut command = Command::new(program);
                command.arg(&self.elf);
                (command, None)
            }
        };

        let mut jobs = Vec::new();
        for case in cases {
            jobs.extend(bytemuck::bytes_of(&self.job(case, clock_mhz.unwrap_or(0))?));
            jobs.extend(case.left.iter().chain(&case.right));
        }
        fs::write(path(job::JOBS), jobs)?;

        let log = path(c"log");
        emulator.current_dir(&folder).stdout(File::create(&log)?);
        let ending = Process::start(&mut emulator)?.finish();
        if clock_mhz.is_some() && (self.verbose || ending.is_err()) {
            decode_log(&self.elf, File::open(log)?)?.finish()?;
        }
        ending?;

        let reports: Vec<Report> = records(&fs::read(path(job::REPORTS))?);
        if reports.len() != cases.len() {
            return Err("the firmware ended before its last job".into());
        }
        let maps = fs::read(path(job::MAPS))?;
        let mut maps = maps.as_slice();
        let mut outcomes = Vec::new();
        for (case, report) in cases.iter().zip(reports) {
            let map = (report.fitted == 1).then(|| take_map(&mut maps, case));
            let map = map.transpose()?;
            outcomes.push(Outcome { report, map });
        }
        Ok((outcomes, records(&fs::read(path(job::SAMPLES))?)))
    }

    fn job(&self, case: &Case, clock_mhz: u32) -> Result<Job> {
        let preset = Preset::ALL.iter().position(|&p| p == case.options.preset);
        Ok(Job {
            width: case.left.ncols().try_into()?,
            height: case.left.nrows().try_into()?,
            min_disparity: *case.options.disparities.start(),
            max_disparity: *case.options.disparities.end(),
            variant: preset.ok_or("unknown preset")? as u32,
            clock_mhz,
            sample_interval: self.sample_interval,
        })
    }
}

fn records<T: bytemuck::Pod>(bytes: &[u8]) -> Vec<T> {
    let records = bytes.chunks_exact(size_of::<T>());
    records.map(pod_read_unaligned).collect()
}

/// Takes a case's rows off the front of `bytes`.
fn take_map(bytes: &mut &[u8], case: &Case) -> Result<(Array2<f32>, Array2<u8>)> {
    let (height, width) = case.left.dim();
    let mut take = |each| {
        let taken = bytes.split_off(..width * each);
        taken.ok_or("the firmware's map is cut short")
    };
    let (mut disparity, mut confidence) = (Vec::new(), Vec::new());
    for _ in 0..height {
        match case.options.numeric {
            Numeric::Fixed => {
                disparity.extend(records::<Disparity>(take(2)?).into_iter().map(f32::from));
            }
            _ => disparity.extend(records::<f32>(take(4)?)),
        }
        confidence.extend(take(1)?);
    }
    Ok((
        Array2::from_shape_vec((height, width), disparity)?,
        Array2::from_shape_vec((height, width), confidence)?,
    ))
}
