//! The most active cell at each pixel, and how far to trust it.

use super::candidates::unrolled;
use super::facilitate::peak;
use super::level::Pooled;
use super::tuning::{TILE_WIDTH, Tuning};
use crate::arch::{LANES, Lanes, QUAD, QUADS, Scalar};

/// Writes each pixel's winning shift, the lower among equals, and its lead over the best cell that
/// is not its neighbour.
#[inline(never)]
pub fn row<L: Lanes>(lanes: L, row: Pooled<'_, L::Number>, winners: &mut [i16], leads: &mut [u8]) {
    unrolled!(lanes, blocks = row.grid.blocks, {
        let tiles = row
            .activity
            .chunks_exact(TILE_WIDTH * blocks)
            .zip(row.cells.shifts.chunks_exact(blocks));
        for ((tile, shifts), (winners, leads)) in tiles.zip(
            winners
                .chunks_mut(TILE_WIDTH)
                .zip(leads.chunks_mut(TILE_WIDTH)),
        ) {
            for (pixel, (winner, lead)) in
                tile.chunks_exact(blocks).zip(winners.iter_mut().zip(leads))
            {
                let peak = peak(lanes, pixel);
                let (mut home, mut lane) =
                    (blocks - 1, lanes.find(lanes.load(&pixel[blocks - 1]), peak));
                for block in (0..blocks - 1).rev() {
                    let found = lanes.find(lanes.load(&pixel[block]), peak);
                    if found < LANES {
                        (home, lane) = (block, found);
                    }
                }
                let lane = lane % LANES;
                *winner = shifts[home][lane / QUAD % QUADS] + (lane % QUAD) as i16;

                let cell = (home * LANES + lane) as isize;
                let mut rivals = lanes.notch(lanes.load(&pixel[0]), cell);
                for (block, cells) in pixel.iter().enumerate().skip(1) {
                    rivals = lanes.max(
                        rivals,
                        lanes.notch(lanes.load(cells), cell - (block * LANES) as isize),
                    );
                }
                *lead = L::Number::whole(L::Number::sub(
                    lanes.first(peak),
                    lanes.first(lanes.peak(rivals)),
                ));
            }
        }
    });
}

/// Turns leads into votes. A pixel has none if it is blank, if its match lies outside the range or
/// the right view, or if a clearer match at another depth claims the same right pixel.
#[inline(never)]
pub fn weigh<N: Scalar>(
    tuning: &Tuning,
    row: Pooled<'_, N>,
    winners: &[i16],
    claims: &mut [u32],
    leads: &mut [u8],
) {
    let seen_at = |x: usize, shift: i16| x.wrapping_sub(shift as usize);
    claims.fill(0);
    for (x, (&shift, &lead)) in winners.iter().zip(&*leads).enumerate() {
        if let Some(claim) = claims.get_mut(seen_at(x, shift)) {
            // Of equal leads, the nearer surface wins.
            *claim = (*claim).max(u32::from(lead) << 16 | x as u32);
        }
    }
    let (low, high) = row.grid.range;
    for (x, ((&shift, lead), &left)) in winners
        .iter()
        .zip(leads)
        .zip(row.responses.left)
        .enumerate()
    {
        let unopposed = claims
            .get(seen_at(x, shift))
            .is_some_and(|&claim| usize::from(claim as u16).abs_diff(x) <= 1);
        let valid = unopposed && left != N::BLANK && (low..=high).contains(&i32::from(shift));
        *lead = if valid {
            (i32::from(*lead) * tuning.k[7] + tuning.k[3]).min(tuning.k[4] * 4) as u8
        } else {
            0
        };
    }
}
