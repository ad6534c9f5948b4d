//! The instruction counter. The firmware itself checks it on a loop of known length before each use.

use horopter::Options;

use super::ensure;
use crate::emulate::{Case, Program};
use crate::processor::Processor;
use crate::{Result, pairs};

/// A count must not depend on how often the meter interrupts, nor on the machine's clock.
pub fn counts_are_exact() -> Result<String> {
    let cases = [Case::new(
        pairs::blocks(1, 64, 24, 0..=15),
        Options::new(0..=15),
    )];
    let mut counts = Vec::new();
    for processor in [Processor::M4, Processor::M7] {
        let mut program = Program::build(processor, &cases[0].options)?;
        for interval in [211, 4999, u32::MAX] {
            program.sample_interval = interval;
            counts.push(program.run(&cases)?.0[0].report.instructions);
        }
    }
    let first = counts[0];
    ensure!(
        first > 0 && counts.iter().all(|&count| count == first),
        "the counts differ: {counts:?}"
    );
    Ok(format!(
        "{first} instructions in each of {} runs",
        counts.len()
    ))
}
