//! The drive of a population of position-shift cells.
//!
//! For normalised responses, the energy |L + R|² falls exactly as |L - R|² rises. The cells here
//! take the rectified form of that difference (Fleet et al. 1996, section 7.1) from a ceiling.

use super::candidates::Candidates;
use super::plan::Grid;
use super::tuning::TILE_WIDTH;
use crate::arch::{Block, Lanes, QUAD, Scalar};

/// The normalised responses along one row of both views.
#[derive(Clone, Copy)]
pub struct Responses<'a, N: Scalar> {
    /// Padded to whole tiles.
    pub left: &'a [N::Quad],
    /// Starts [`Grid::right_margin`] before the image. Beyond the image it is blank.
    pub right: &'a [N::Quad],
}

/// Drives every cell of a row.
#[inline(never)]
pub fn row<L: Lanes>(
    lanes: L,
    grid: &Grid,
    responses: Responses<'_, L::Number>,
    candidates: Candidates<'_, L::Number>,
    drive: &mut [Block<L::Number>],
) {
    super::candidates::unrolled!(lanes, blocks = grid.blocks, {
        let tiles = responses
            .left
            .as_chunks::<TILE_WIDTH>()
            .0
            .iter()
            .zip(drive.chunks_exact_mut(TILE_WIDTH * blocks));
        for (tile, (left, drive)) in tiles.enumerate() {
            let start = grid.right_margin() + tile * TILE_WIDTH;
            let seen_by = |shift: i16| {
                &responses.right[start.wrapping_sub((shift + QUAD as i16 - 1) as usize)..]
                    [..TILE_WIDTH + QUAD - 1]
            };
            for block in 0..blocks {
                let [a, b, c, d] = candidates.shifts[tile * blocks + block];
                let runs = seen_by(a)
                    .array_windows()
                    .zip(seen_by(b).array_windows())
                    .zip(seen_by(c).array_windows().zip(seen_by(d).array_windows()));
                let ceiling = &candidates.ceilings[tile * blocks + block];
                for ((&left, ((a, b), (c, d))), cells) in
                    left.iter().zip(runs).zip(drive.chunks_exact_mut(blocks))
                {
                    cells[block] = lanes
                        .block(lanes.sub(lanes.load(ceiling), lanes.mismatch(left, [a, b, c, d])));
                }
            }
        }
    });
}
