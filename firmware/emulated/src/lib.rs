//! What the emulated programs share: they take jobs from files by semihosting, match each pair
//! under a meter, and write back the maps and what they cost.

#![no_std]

mod job;
#[cfg_attr(target_arch = "arm", path = "cortex_m.rs")]
#[cfg_attr(not(target_arch = "arm"), path = "user_mode.rs")]
mod machine;
pub mod methods;

use bytemuck::Zeroable;
use horopter_core::{Backend, Error};
use semihosting::fs::File;
use semihosting::io::{self, Read, Seek, SeekFrom, Write};

use job::{Job, Report};
use methods::Method;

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
    let mut results = File::create(job::RESULTS)?;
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
        if let Some((views, workspace)) = arena.split_at_mut_checked(view_bytes as usize) {
            jobs.read_exact(views)?;
            let mut sink = |bytes: &[u8]| match results.write_all(bytes) {
                Ok(()) => report.result_bytes += bytes.len() as u32,
                Err(_) => machine::fail("cannot write the results"),
            };
            let outcome = job.run(method, views, workspace, &mut |work| {
                report.instructions = machine::measure(&job, &samples, &mut || work(&mut sink));
            });
            report.workspace_bytes = match outcome {
                Ok(bytes)
                | Err(Error::Workspace {
                    expected: bytes, ..
                }) => bytes as u32,
                Err(error) => machine::fail(error),
            };
            report.stack_bytes = machine::peak_stack_bytes();
        }
        reports.write_all(bytemuck::bytes_of(&report))?;
        next_job += size_of::<Job>() as u64 + u64::from(view_bytes);
        jobs.seek(SeekFrom::Start(next_job))?;
    }
    Ok(())
}
