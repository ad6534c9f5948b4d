//! The files that the runner and the emulated programs exchange. Both compile this module.

use core::ffi::CStr;

use bytemuck::{Pod, Zeroable};

/// Each [`Job`], followed by its left and right views.
pub const JOBS: &CStr = c"jobs";
/// A [`Report`] for each job.
pub const REPORTS: &CStr = c"reports";
/// For each row of each job that fitted, its disparities and then its confidences.
pub const MAPS: &CStr = c"maps";
/// The link register and program counter at each interrupt of the meter.
pub const SAMPLES: &CStr = c"samples";

/// A pair to match.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Job {
    pub width: u32,
    pub height: u32,
    pub min_disparity: i32,
    pub max_disparity: i32,
    /// Which of the program's presets or methods to run.
    pub variant: u32,
    /// The frequency of the machine's SysTick.
    pub clock_mhz: u32,
    /// About how many instructions to leave between samples.
    pub sample_interval: u32,
}

/// What a job took.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Report {
    /// Zero if the job did not fit, or the processor has no meter.
    pub instructions: u64,
    /// The name of the back end, padded with spaces.
    pub backend: [u8; 8],
    /// Zero if even the views did not fit.
    pub workspace_bytes: u32,
    /// The program's peak so far.
    pub stack_bytes: u32,
    /// The memory that there is for views and workspace.
    pub arena_bytes: u32,
    /// One if the job ran.
    pub fitted: u32,
}

/// QEMU's `-icount shift`: an instruction takes 2^8 ns, which is several ticks of any SysTick.
pub const ICOUNT_SHIFT: u32 = 8;
