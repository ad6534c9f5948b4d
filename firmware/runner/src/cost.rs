//! What one case costs on one processor.

use std::collections::BTreeMap;

use horopter_core::population::Population;

use crate::Result;
use crate::case::{Algorithm, Case, numeric_name};
use crate::elf::{self, Symbols};
use crate::emulate::{Outcome, Program, Sample};
use crate::profile::{self, tenths};

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Cost {
    pub core: String,
    pub method: String,
    pub numeric: String,
    pub width: usize,
    pub height: usize,
    pub shifts: usize,
    pub backend: String,
    /// Exact.
    pub instructions: u64,
    pub instructions_per_pixel: f64,
    /// Instructions per pixel, shared out by sampling.
    pub stages: BTreeMap<String, f64>,
    pub workspace_bytes: u64,
    pub stack_bytes: u64,
    pub flash_bytes: u64,
}

impl Cost {
    pub fn new(
        program: &Program,
        case: &Case,
        outcome: &Outcome,
        samples: &[Sample],
    ) -> Result<Self> {
        let report = outcome.report;
        let ((height, width), shifts) = match case.algorithm {
            Algorithm::Population => ((1, 1), Population::REDUCED.templates()),
            _ => (case.left.dim(), case.disparities.size_hint().0),
        };
        let per_pixel = report.instructions as f64 / (width * height) as f64;
        Ok(Self {
            core: program.processor.name().into(),
            method: case.algorithm.name().into(),
            numeric: numeric_name(case.numeric).into(),
            width,
            height,
            shifts,
            backend: outcome.backend().into(),
            instructions: report.instructions,
            instructions_per_pixel: tenths(per_pixel),
            stages: profile::stages(samples, &Symbols::read(&program.elf)?, per_pixel),
            workspace_bytes: report.workspace_bytes.into(),
            stack_bytes: report.stack_bytes.into(),
            flash_bytes: elf::flash_bytes(&program.elf)?,
        })
    }

    /// What was measured.
    pub fn title(&self) -> String {
        let Self {
            core,
            method,
            numeric,
            width,
            height,
            shifts,
            ..
        } = self;
        format!("{core} {method} {numeric} {width}x{height}x{shifts}")
    }
}
