//! Lateral facilitation: cells excite their neighbours of like disparity, along four directions.
//!
//! This is the semi-global recurrence (Hirschmüller 2008), turned from costs into activities. A
//! cell's activity is its drive, plus the best that the previous pixel offers: the same shift in
//! full or the next shift less a step, counted only as far as it comes within a jump of that
//! pixel's peak. So no activity exceeds the ceiling plus the jump, which the tuning keeps in a byte.

use bytemuck::Zeroable;

use super::candidates::{Shifts, retune, unrolled};
use super::plan::Grid;
use super::tuning::TILE_WIDTH;
use crate::arch::{Block, Lanes, Scalar};

/// What facilitation needs to know of a row.
#[derive(Clone, Copy)]
pub struct Cells<'a, N: Scalar> {
    pub drive: &'a [Block<N>],
    pub shifts: &'a [Shifts],
    /// The left view. Disparity jumps most easily where this does.
    pub grey: &'a [u8],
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

/// Turns the activities of the row `from`, which is just above or below, into those of `to`.
#[inline(never)]
pub fn vertical<L: Lanes>(
    lanes: L,
    grid: &Grid,
    from: Cells<'_, L::Number>,
    to: Cells<'_, L::Number>,
    activity: &mut [Block<L::Number>],
) {
    unrolled!(lanes, blocks = grid.blocks, {
        let lists = from
            .shifts
            .chunks_exact(blocks)
            .zip(to.shifts.chunks_exact(blocks));
        for (tile, (from, to)) in activity.chunks_exact_mut(TILE_WIDTH * blocks).zip(lists) {
            retune::<L::Number>(tile, from, to);
        }
        let (step, jump) = (lanes.splat(grid.tuning.step_down), &grid.tuning.jump);
        let cells = activity
            .chunks_exact_mut(blocks)
            .zip(to.drive.chunks_exact(blocks));
        for ((activity, drive), (&a, &b)) in cells.zip(from.grey.iter().zip(to.grey)) {
            advance(lanes, activity, drive, step, jump.between(a, b));
        }
    });
}

/// Runs along a row in one direction, and hands each pixel's activities to `merge` a block at a
/// time, with that block of `other` and of `pooled`.
#[inline(always)]
fn along<L: Lanes, const RIGHTWARDS: bool>(
    lanes: L,
    grid: &Grid,
    blocks: usize,
    row: Cells<'_, L::Number>,
    scratch: &mut [Block<L::Number>],
    (other, pooled): (&[Block<L::Number>], &mut [Block<L::Number>]),
    merge: impl Fn(L::Vector, L::Vector, L::Vector) -> L::Vector,
) {
    let nth = |n: usize, count: usize| if RIGHTWARDS { n } else { count - 1 - n };
    let (step, jump) = (lanes.splat(grid.tuning.step_across), &grid.tuning.jump);
    let scratch = &mut scratch[..blocks];
    scratch.fill(Zeroable::zeroed());
    let (mut last_shifts, mut last_grey) = (None, 0);
    for n in 0..grid.tiles() {
        let tile = nth(n, grid.tiles());
        let shifts = &row.shifts[tile * blocks..][..blocks];
        if let Some(last_shifts) = last_shifts.replace(shifts) {
            retune::<L::Number>(scratch, last_shifts, shifts);
        }
        // A small population lives in registers for the length of a tile.
        let mut registers = [scratch[0], scratch[blocks - 1]];
        let activity = registers.get_mut(..blocks).unwrap_or(&mut *scratch);

        let columns = tile * TILE_WIDTH..row.grey.len().min((tile + 1) * TILE_WIDTH);
        let span = columns.start * blocks..columns.end * blocks;
        let mut pixels = row.grey[columns]
            .iter()
            .zip(row.drive[span.clone()].chunks_exact(blocks))
            .zip(
                other[span.clone()]
                    .chunks_exact(blocks)
                    .zip(pooled[span].chunks_exact_mut(blocks)),
            );
        while let Some(((&grey, drive), (other, pooled))) = if RIGHTWARDS {
            pixels.next()
        } else {
            pixels.next_back()
        } {
            advance(lanes, activity, drive, step, jump.between(last_grey, grey));
            last_grey = grey;
            for block in 0..blocks {
                pooled[block] = lanes.block(merge(
                    lanes.load(&activity[block]),
                    lanes.load(&other[block]),
                    lanes.load(&pooled[block]),
                ));
            }
        }
        if let Some(registers) = registers.get(..blocks) {
            scratch.copy_from_slice(registers);
        }
    }
}

/// Facilitates along a row both ways, and pools a quarter of each direction's activity.
///
/// `below` is empty where there is no support from below. `scratch` holds one pixel.
#[inline(never)]
pub fn horizontal<L: Lanes>(
    lanes: L,
    grid: &Grid,
    row: Cells<'_, L::Number>,
    [above, below]: [&[Block<L::Number>]; 2],
    scratch: &mut [Block<L::Number>],
    pooled: &mut [Block<L::Number>],
) {
    unrolled!(lanes, blocks = grid.blocks, {
        along::<L, true>(
            lanes,
            grid,
            blocks,
            row,
            scratch,
            (above, pooled),
            #[inline(always)]
            |left, above, _| lanes.mean(left, above),
        );
        if below.is_empty() {
            along::<L, false>(
                lanes,
                grid,
                blocks,
                row,
                scratch,
                (row.drive, pooled),
                #[inline(always)]
                |right, _, half| lanes.mean(half, lanes.mean(right, lanes.splat(0))),
            );
        } else {
            along::<L, false>(
                lanes,
                grid,
                blocks,
                row,
                scratch,
                (below, pooled),
                #[inline(always)]
                |right, below, half| lanes.mean(half, lanes.mean(right, below)),
            );
        }
    });
}
