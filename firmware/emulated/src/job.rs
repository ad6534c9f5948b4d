//! The files that the runner and the emulated programs exchange. Both compile this module.

use core::ffi::CStr;

use bytemuck::{Pod, Zeroable};
use horopter_core::{Config, Error, Image};

use crate::methods::{Meter, Method, Task};

/// Each [`Job`], followed by its left and right views.
pub const JOBS: &CStr = c"jobs";
/// A [`Report`] for each job.
pub const REPORTS: &CStr = c"reports";
/// What each job wrote. For a map, that is each row's disparities and then its confidences.
pub const RESULTS: &CStr = c"results";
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
    /// How far the machine's SysTick advances in 1,000 instructions.
    pub ticks_per_thousand: u32,
    /// About how many instructions to leave between samples.
    pub sample_interval: u32,
}

impl Job {
    /// Runs `method` on `views`, the left and then the right.
    pub fn run<'a>(
        &self,
        method: Method,
        views: &'a [u8],
        workspace: &'a mut [u8],
        meter: Meter<'a>,
    ) -> Result<usize, Error> {
        let (width, height) = (self.width as usize, self.height as usize);
        let (left, right) = views.split_at(width * height);
        method(Task {
            config: Config::new(width, height, self.min_disparity..=self.max_disparity)?,
            variant: self.variant as usize,
            left: Image::new(left, width, height)?,
            right: Image::new(right, width, height)?,
            workspace,
            meter,
        })
    }
}

/// What a job took.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Report {
    /// Zero if the processor has no meter.
    pub instructions: u64,
    /// The name of the back end, padded with spaces.
    pub backend: [u8; 8],
    /// Zero if even the views did not fit.
    pub workspace_bytes: u32,
    /// The program's peak so far.
    pub stack_bytes: u32,
    /// The memory that there is for views and workspace.
    pub arena_bytes: u32,
    /// Zero if the job did not fit.
    pub result_bytes: u32,
}
