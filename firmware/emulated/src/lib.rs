//! What the emulated programs share: they take jobs from files by semihosting, match each pair
//! under a meter, and write back the maps and what they cost.

#![no_std]

mod job;
#[cfg_attr(target_arch = "arm", path = "cortex_m.rs")]
#[cfg_attr(not(target_arch = "arm"), path = "user_mode.rs")]
mod machine;

use bytemuck::{Pod, Zeroable};
use horopter_core::{Backend, Config, Error, Image, Matcher, Number, Preset};
use semihosting::fs::File;
use semihosting::io::{self, Read, Seek, SeekFrom, Write};

use job::{Job, Report};

/// The memory for the views and the workspace.
pub const ARENA_BYTES: usize = include!(concat!(env!("OUT_DIR"), "/arena_bytes.rs"));

/// Defines a program's entry point, given its [`Method`].
#[macro_export]
macro_rules! program {
    ($method:expr) => {
        #[cfg(target_arch = "arm")]
        #[cortex_m_rt::entry]
        fn main() -> ! {
            static mut ARENA: [u8; $crate::ARENA_BYTES] = [0; $crate::ARENA_BYTES];
            $crate::serve(ARENA, $method)
        }

        #[cfg(not(target_arch = "arm"))]
        #[unsafe(no_mangle)]
        extern "C" fn _start() -> ! {
            $crate::serve(&mut [0; $crate::ARENA_BYTES], $method)
        }
    };
}

/// Matches a pair from start to finish, and returns how many bytes of the workspace it needed.
pub type Method = fn(Task<'_>) -> Result<usize, Error>;

/// A pair, and all that is needed to match it.
pub struct Task<'a> {
    /// The size and range.
    pub config: Config,
    /// Which of the program's presets or methods to run.
    pub variant: usize,
    /// The left view.
    pub left: Image<'a>,
    /// The right view.
    pub right: Image<'a>,
    /// All the memory that is left.
    pub workspace: &'a mut [u8],
    /// Where the rows go.
    pub output: &'a mut Output,
}

/// The file of maps.
pub struct Output(File);

impl Output {
    /// Appends a row.
    pub fn row<D: Pod>(&mut self, disparity: &[D], confidence: &[u8]) {
        for bytes in [bytemuck::cast_slice(disparity), confidence] {
            if self.0.write_all(bytes).is_err() {
                machine::fail("cannot write the map");
            }
        }
    }
}

/// The default matcher; the variant is the preset.
pub fn hybrid<N: Number>(task: Task<'_>) -> Result<usize, Error> {
    let config = task.config.with_preset(Preset::ALL[task.variant]);
    Matcher::<N>::new(config, task.workspace)?.match_frame(task.left, task.right, |row| {
        task.output.row(row.disparity, row.confidence);
    })?;
    Ok(config.workspace_bytes::<N>())
}

/// Runs every job, and ends the emulation.
pub fn serve(arena: &mut [u8], method: Method) -> ! {
    match run_jobs(arena, method) {
        Ok(()) => semihosting::process::exit(0),
        Err(_) => machine::fail("cannot reach the job files; start this with firmware/run"),
    }
}

fn run_jobs(arena: &mut [u8], method: Method) -> io::Result<()> {
    let mut jobs = File::open(job::JOBS)?;
    let mut reports = File::create(job::REPORTS)?;
    let mut output = Output(File::create(job::MAPS)?);
    let samples = File::create(job::SAMPLES)?;
    let (mut job, mut next_job) = (Job::zeroed(), 0);
    while jobs.read(bytemuck::bytes_of_mut(&mut job))? == size_of::<Job>() {
        let mut report = Report {
            backend: [b' '; 8],
            arena_bytes: arena.len() as u32,
            ..Report::zeroed()
        };
        let backend = Backend::best().name().as_bytes();
        report.backend[..backend.len()].copy_from_slice(backend);

        let view_bytes = 2 * job.width * job.height;
        next_job += size_of::<Job>() as u64 + u64::from(view_bytes);
        if let Some((views, workspace)) = arena.split_at_mut_checked(view_bytes as usize) {
            jobs.read_exact(views)?;
            let mut outcome = Ok(0);
            let instructions = machine::measure(&job, &samples, &mut || {
                outcome = task(&job, views, workspace, &mut output).and_then(method);
            });
            match outcome {
                Ok(bytes) => {
                    report.fitted = 1;
                    report.instructions = instructions;
                    report.workspace_bytes = bytes as u32;
                    report.stack_bytes = machine::peak_stack_bytes();
                }
                Err(Error::Workspace { expected, .. }) => report.workspace_bytes = expected as u32,
                Err(error) => machine::fail(error),
            }
        }
        reports.write_all(bytemuck::bytes_of(&report))?;
        jobs.seek(SeekFrom::Start(next_job))?;
    }
    Ok(())
}

fn task<'a>(
    job: &Job,
    views: &'a [u8],
    workspace: &'a mut [u8],
    output: &'a mut Output,
) -> Result<Task<'a>, Error> {
    let (width, height) = (job.width as usize, job.height as usize);
    let (left, right) = views.split_at(width * height);
    Ok(Task {
        config: Config::new(width, height, job.min_disparity..=job.max_disparity)?,
        variant: job.variant as usize,
        left: Image::new(left, width, height)?,
        right: Image::new(right, width, height)?,
        workspace,
        output,
    })
}
