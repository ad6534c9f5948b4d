//! The instruction counter. The firmware itself checks it on a loop of known length before each use.

use horopter::{Numeric, Preset};

use super::ensure;
use crate::case::{Algorithm, Case};
use crate::cost::Cost;
use crate::emulate::Program;
use crate::processor::Processor;
use crate::{Result, bench, pairs};

/// A count must not depend on how often the meter interrupts.
pub fn counts_are_exact() -> Result<String> {
    let cases = [Case::hybrid(
        pairs::blocks(1, 64, 24, 0..=15),
        0..=15,
        Preset::Balanced,
    )];
    let mut counts = Vec::new();
    for processor in [Processor::M4, Processor::M7] {
        let mut program = Program::build(processor, &cases[0])?;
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

pub fn growth_trips_the_gate() -> Result<String> {
    let cost = bench::measure(
        Processor::M4,
        Algorithm::Hybrid(Preset::Fast),
        Numeric::Fixed,
    )?;
    let recorded = [cost.ok_or("the fast preset does not fit the M4")?];
    let figures: [fn(&mut Cost) -> &mut u64; 4] = [
        |cost| &mut cost.instructions,
        |cost| &mut cost.workspace_bytes,
        |cost| &mut cost.stack_bytes,
        |cost| &mut cost.flash_bytes,
    ];
    for figure in figures {
        for (excess, expected) in [(0, 0), (1, 1)] {
            let mut grown = recorded.clone();
            let figure = figure(&mut grown[0]);
            *figure = *figure * 105 / 100 + excess;
            let faults = bench::overruns(&grown, &recorded);
            ensure!(faults.len() == expected, "5 % and {excess} gave {faults:?}");
        }
    }
    let unpaired = [
        bench::overruns(&[], &recorded),
        bench::overruns(&recorded, &[]),
    ];
    ensure!(
        unpaired.concat().len() == 2,
        "a case came or went unnoticed"
    );
    Ok("each figure may grow by 5 % and no more".into())
}
