//! Lateral facilitation: cells excite their neighbours of like disparity, along four directions.
//!
//! This is the semi-global recurrence (Hirschmüller 2008), turned from costs into activities. A
//! cell's activity is its drive, plus the best that the previous pixel offers: the same shift in
//! full or the next shift less a step, counted only as far as it comes within a jump of that
//! pixel's peak. So no activity exceeds the ceiling plus the jump, which the tuning keeps in a byte.

use core::mem::replace;

use bytemuck::{Zeroable, must_cast};

use super::candidates::{MAX_UNROLLED, Shifts, retune, unrolled};
use super::plan::Grid;
use super::tuning::TILE_WIDTH;
use crate::arch::{Block, Lanes, Loops, Run, Scalar};

/// What facilitation needs to know of a row.
#[derive(Clone, Copy)]
pub struct Cells<'a, N: Scalar> {
    pub drive: &'a [Block<N>],
    pub shifts: &'a [Shifts],
}

/// The greatest of a pixel's activities, in every lane.
#[inline(always)]
pub fn peak<L: Lanes>(lanes: L, cells: &[Block<L::Number>]) -> L::Vector {
    let mut peak = lanes.load(&cells[0]);
    for block in &cells[1..] {
        peak = lanes.max(peak, lanes.load(block));
    }
    lanes.peak(peak)
}

/// Turns one pixel's activities into those of the next.
#[inline(always)]
fn advance<L: Lanes>(
    lanes: L,
    activity: &mut [Block<L::Number>],
    drive: &[Block<L::Number>],
    step: L::Vector,
    jump: u8,
) {
    let silent = lanes.splat(0);
    let floor = lanes.sub(peak(lanes, activity), lanes.splat(jump));
    let (mut before, mut here) = (silent, lanes.load(&activity[0]));
    for block in 0..activity.len() {
        let after = if block + 1 < activity.len() {
            lanes.load(&activity[block + 1])
        } else {
            silent
        };
        let offer = lanes.max(here, lanes.sub(lanes.flanks(before, here, after), step));
        activity[block] =
            lanes.block(lanes.add(lanes.sub(offer, floor), lanes.load(&drive[block])));
        (before, here) = (here, after);
    }
}

/// Turns the activities of a row with the candidates `from` into those of the row above or below.
#[inline(never)]
pub fn vertical<L: Lanes>(
    lanes: L,
    grid: &Grid,
    from: &[Shifts],
    to: Cells<'_, L::Number>,
    jumps: &[u8],
    activity: &mut [Block<L::Number>],
) {
    let lists = from
        .chunks_exact(grid.blocks)
        .zip(to.shifts.chunks_exact(grid.blocks));
    for (tile, (from, to)) in activity
        .chunks_exact_mut(TILE_WIDTH * grid.blocks)
        .zip(lists)
    {
        retune::<L::Number>(tile, from, to);
    }
    let (drive, step) = (to.drive, grid.tuning.step_down);
    if let (Some(loops), 1) = (L::LOOPS, grid.blocks) {
        return (loops.vertical)(Run { drive, jumps, step }, activity);
    }
    unrolled!(lanes: L, blocks = grid.blocks, {
        let cells = activity.chunks_exact_mut(blocks).zip(drive.chunks_exact(blocks));
        for ((activity, drive), &jump) in cells.zip(jumps) {
            advance(lanes, activity, drive, lanes.splat(step), jump);
        }
    });
}

/// What the two horizontal directions read.
#[derive(Clone, Copy)]
pub struct Across<'a, N: Scalar> {
    pub cells: Cells<'a, N>,
    /// The price of a jump on the left of each pixel, and one more after the last.
    pub jumps: &'a [u8],
    pub above: &'a [Block<N>],
    /// Empty where there is no support from below.
    pub below: &'a [Block<N>],
}

/// Facilitates along a row both ways, and pools a quarter of each direction's activity.
///
/// `scratch` holds two pixels.
#[inline(never)]
pub fn horizontal<L: Lanes>(
    lanes: L,
    grid: &Grid,
    row: Across<'_, L::Number>,
    scratch: &mut [Block<L::Number>],
    pooled: &mut [Block<L::Number>],
) {
    if let (Some(loops), 1, []) = (L::LOOPS, grid.blocks, row.below) {
        return in_turn(loops, grid, row, pooled);
    }
    scratch.fill(Zeroable::zeroed());
    match L::LOOPS {
        Some(_) => together(lanes, grid, grid.blocks, row, scratch, pooled),
        None => {
            unrolled!(lanes: L, blocks = grid.blocks, together(lanes, grid, blocks, row, scratch, pooled))
        }
    }
}

/// Runs both directions at once, so that each hides the other's latency. They pass in the middle:
/// the first to reach a pixel leaves its half of the pool there, and the second completes it.
#[inline(always)]
fn together<'a, L: Lanes>(
    lanes: L,
    grid: &Grid,
    blocks: usize,
    row: Across<'a, L::Number>,
    scratch: &mut [Block<L::Number>],
    pooled: &mut [Block<L::Number>],
) {
    const SPAN: usize = TILE_WIDTH / 2;
    let (step, spans) = (lanes.splat(grid.tuning.step_across), 2 * grid.tiles());
    let list = |span: usize| &row.cells.shifts[span / 2 * blocks..][..blocks];
    let (from_left, from_right) = scratch[..2 * blocks].split_at_mut(blocks);
    for span in 0..spans {
        let (opposite, second) = (spans - 1 - span, span >= spans / 2);
        if span > 0 && span % 2 == 0 {
            retune::<L::Number>(from_left, list(span - 1), list(span));
            retune::<L::Number>(from_right, list(opposite + 1), list(opposite));
        }
        // Slices of a constant length need no checks in the loop.
        let length = SPAN * blocks;
        let [ahead, behind] = [span, opposite].map(|span| span * length..(span + 1) * length);
        let part = |row: &'a [Block<L::Number>], start: usize| &row[start..][..length];
        let drive = [ahead.start, behind.start].map(|start| part(row.cells.drive, start));
        let below = (!row.below.is_empty()).then(|| part(row.below, behind.start));
        let vertical = [Some(part(row.above, ahead.start)), below];
        let jumps = [
            &row.jumps[span * SPAN..][..SPAN],
            &row.jumps[opposite * SPAN + 1..][..SPAN],
        ];
        let Ok([pooled_ahead, pooled_behind]) = pooled.get_disjoint_mut([ahead, behind]) else {
            return;
        };

        let visit = inlined(
            #[inline(always)]
            |way: usize,
             x: usize,
             activity: &mut [Block<L::Number>],
             pooled: &mut [Block<L::Number>]| {
                advance(
                    lanes,
                    activity,
                    &drive[way][x * blocks..][..blocks],
                    step,
                    jumps[way][x],
                );
                for (index, activity) in (x * blocks..).zip(activity) {
                    let half = match vertical[way] {
                        Some(vertical) => {
                            lanes.mean(lanes.load(activity), lanes.load(&vertical[index]))
                        }
                        None => lanes.half(lanes.load(activity)),
                    };
                    pooled[index] = lanes.block(if second {
                        lanes.mean(half, lanes.load(&pooled[index]))
                    } else {
                        half
                    });
                }
            },
        );
        // A small population lives in registers for the length of a span.
        let small = L::WIDE && blocks <= MAX_UNROLLED;
        let mut registers = [[Zeroable::zeroed(); MAX_UNROLLED]; 2];
        let [left, right] = &mut registers;
        let (left, right) = if small {
            (load(left, from_left), load(right, from_right))
        } else {
            (&mut *from_left, &mut *from_right)
        };
        for x in 0..SPAN {
            visit(0, x, left, &mut pooled_ahead[..length]);
            visit(1, SPAN - 1 - x, right, &mut pooled_behind[..length]);
        }
        if small {
            load(from_left, &registers[0][..blocks]);
            load(from_right, &registers[1][..blocks]);
        }
    }
}

/// Gives a closure the one place where it may carry an attribute.
#[inline(always)]
fn inlined<F>(closure: F) -> F {
    closure
}

/// Copies `from` to the start of `to`, and gives that part.
#[inline(always)]
fn load<'a, T: Copy>(to: &'a mut [T], from: &[T]) -> &'a mut [T] {
    let to = &mut to[..from.len()];
    to.copy_from_slice(from);
    to
}

/// Runs one direction and then the other, a stretch of like tiles at a time.
#[inline(always)]
fn in_turn<N: Scalar>(loops: Loops<N>, grid: &Grid, row: Across<'_, N>, pooled: &mut [Block<N>]) {
    let (step, shifts) = (grid.tuning.step_across, row.cells.shifts);
    let stretches = shifts.chunk_by(|a, b| must_cast::<_, u64>(*a) == must_cast::<_, u64>(*b));

    let (mut activity, mut list, mut start) = ([Zeroable::zeroed()], &shifts[..1], 0);
    for stretch in stretches.clone() {
        retune::<N>(
            &mut activity,
            replace(&mut list, &stretch[..1]),
            &stretch[..1],
        );
        let columns = start..start + stretch.len() * TILE_WIDTH;
        start = columns.end;
        let run = Run {
            drive: &row.cells.drive[columns.clone()],
            jumps: &row.jumps[columns.start..],
            step,
        };
        (loops.rightwards)(
            run,
            &mut activity[0],
            &row.above[columns.start..],
            &mut pooled[columns],
        );
    }
    activity = [Zeroable::zeroed()];
    for stretch in stretches.rev() {
        retune::<N>(
            &mut activity,
            replace(&mut list, &stretch[..1]),
            &stretch[..1],
        );
        let columns = start - stretch.len() * TILE_WIDTH..start;
        start = columns.start;
        let run = Run {
            drive: &row.cells.drive[..columns.end],
            jumps: &row.jumps[..=columns.end],
            step,
        };
        (loops.leftwards)(run, &mut activity[0], &mut pooled[columns]);
    }
}
