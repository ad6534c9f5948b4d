//! The drive of a population of position-shift cells.
//!
//! For normalised responses, the energy |L + R|² falls exactly as |L - R|² rises. The cells here
//! take the rectified form of that difference (Fleet et al. 1996, section 7.1) from a ceiling.

use super::candidates::{Shifts, first_shift, unrolled};
use super::plan::Grid;
use super::tuning::TILE_WIDTH;
use crate::arch::{Block, Lanes, QUAD, QUADS, Scalar};

/// The normalised responses along one row of both views.
#[derive(Clone, Copy)]
pub struct Responses<'a, N: Scalar> {
    /// Padded to whole tiles.
    pub left: &'a [N::Quad],
    /// Starts [`Grid::right_margin`] before the image. Beyond the image it is blank.
    pub right: &'a [N::Quad],
}

/// Writes the drive of a perfect match for each of [`Grid::quads`]. It is zero outside the range.
pub fn ceilings<N: Scalar>(grid: &Grid, ceilings: &mut [N::Quad]) {
    let levels: &mut [N::Level] = bytemuck::cast_slice_mut(ceilings);
    for (shift, level) in (i32::from(first_shift(grid, 0))..).zip(levels) {
        let in_range = (grid.range.0..=grid.range.1).contains(&shift);
        *level = if in_range { grid.tuning.ceiling } else { 0 }.into();
    }
}

/// Drives every cell of a row.
#[inline(never)]
pub fn row<L: Lanes>(
    lanes: L,
    grid: &Grid,
    responses: Responses<'_, L::Number>,
    shifts: &[Shifts],
    ceilings: &[<L::Number as Scalar>::Quad],
    drive: &mut [Block<L::Number>],
) {
    let ceiling =
        move |first_shift: i16| ceilings[(i32::from(first_shift) - grid.origin) as usize / QUAD];
    let seen_by = move |tile: usize, first_shift: i16| {
        let last_shift = (first_shift + QUAD as i16 - 1) as usize;
        let start = (grid.right_margin() + tile * TILE_WIDTH).wrapping_sub(last_shift);
        responses.right[start..].first_chunk::<{ TILE_WIDTH + QUAD - 1 }>()
    };
    let tiles = responses
        .left
        .as_chunks::<TILE_WIDTH>()
        .0
        .iter()
        .enumerate();
    if let Some(loops) = L::LOOPS {
        let quads = grid.blocks * QUADS;
        let lists = shifts.as_flattened().chunks_exact(quads);
        let drive = drive
            .as_flattened_mut()
            .chunks_exact_mut(TILE_WIDTH * quads);
        for (((tile, left), drive), shifts) in tiles.zip(drive).zip(lists) {
            for (quad, &shift) in shifts.iter().enumerate() {
                if let Some(right) = seen_by(tile, shift) {
                    (loops.drive)(left, right, ceiling(shift), &mut drive[quad..], quads);
                }
            }
        }
        return;
    }
    unrolled!(lanes: L, blocks = grid.blocks, {
        for ((tile, left), drive) in tiles.zip(drive.chunks_exact_mut(TILE_WIDTH * blocks)) {
            for block in 0..blocks {
                let shifts = shifts[tile * blocks + block];
                let [Some(a), Some(b), Some(c), Some(d)] = shifts.map(|shift| seen_by(tile, shift)) else { continue };
                let ceiling = lanes.load(&shifts.map(ceiling));
                let runs = a.array_windows().zip(b.array_windows()).zip(c.array_windows().zip(d.array_windows()));
                for ((&left, ((a, b), (c, d))), cells) in left.iter().zip(runs).zip(drive.chunks_exact_mut(blocks)) {
                    cells[block] = lanes.block(lanes.sub(ceiling, lanes.mismatch(left, [a, b, c, d])));
                }
            }
        }
    });
}
