//! From coarse to fine: choosing each tile's position shifts.
//!
//! Chen and Qian (2004) hand down one winner per pixel, so a coarse mistake is never undone. Here
//! a tile keeps the shifts that came nearest to winning anywhere in it: both sides of an edge, and
//! the runners-up.

use bytemuck::{cast_slice, cast_slice_mut};

use super::candidates::{Shifts, unrolled};
use super::facilitate::peak;
use super::level::Pooled;
use super::plan::{Grid, Plan};
use super::tuning::{MAX_CANDIDATE_BLOCKS, TILE_WIDTH};
use crate::arch::{Block, Lanes, QUAD, QUADS, Scalar};

/// Raises each tile's score for each coarse shift to 255 less its shortfall from a pixel's peak.
#[inline(never)]
pub fn score<L: Lanes>(lanes: L, row: Pooled<'_, L::Number>, scores: &mut [Block<L::Number>]) {
    unrolled!(lanes, blocks = row.grid.blocks, {
        let tiles = row.activity[..row.grid.width * blocks].chunks(TILE_WIDTH / 2 * blocks);
        for (tile, scores) in tiles.zip(scores.chunks_exact_mut(blocks)) {
            for pixel in tile.chunks_exact(blocks) {
                let peak = peak(lanes, pixel);
                for block in 0..blocks {
                    let score =
                        lanes.sub(lanes.splat(255), lanes.sub(peak, lanes.load(&pixel[block])));
                    scores[block] = lanes.block(lanes.max(lanes.load(&scores[block]), score));
                }
            }
        }
    });
}

/// Lists each tile's best quads, the lower shift first among equals, and sets their ceilings.
#[inline(never)]
pub fn choose<N: Scalar>(
    plan: &Plan,
    fine: &Grid,
    scores: &[Block<N>],
    shifts: &mut [Shifts],
    ceilings: &mut [Block<N>],
) {
    let lists = shifts
        .chunks_exact_mut(fine.blocks)
        .zip(ceilings.chunks_exact_mut(fine.blocks));
    for (scores, (shifts, ceilings)) in scores.chunks_exact(plan.coarse.blocks).zip(lists) {
        // A quad of fine shifts spans two coarse ones.
        let scores: &[N::Level] = cast_slice(scores);
        let shortfall = |coarse: usize| {
            scores
                .get(coarse)
                .map_or(255, |&score| 255 - N::whole(score))
        };

        // Keys sort by shortfall and then by quad. `best` stays sorted as each is inserted.
        let best = &mut [u32::MAX; MAX_CANDIDATE_BLOCKS * QUADS][..fine.blocks * QUADS];
        for quad in 0..fine.quads {
            let key =
                u32::from(shortfall(2 * quad).min(shortfall(2 * quad + 1))) << 16 | quad as u32;
            insert(best, key);
        }
        let rising = &mut [u32::MAX; MAX_CANDIDATE_BLOCKS * QUADS][..best.len()];
        for key in best {
            insert(rising, *key & 0xffff);
        }

        let quads = shifts
            .as_flattened_mut()
            .iter_mut()
            .zip(cast_slice_mut::<_, [N::Level; QUAD]>(ceilings));
        for (&quad, (first, ceilings)) in rising.iter().zip(quads) {
            let (quad, shift) = (quad as usize, fine.origin + (quad as usize * QUAD) as i32);
            *first = shift as i16;
            let bonus = |coarse| {
                plan.tuning
                    .prior
                    .saturating_sub(shortfall(coarse) >> plan.tuning.k[6])
            };
            let (a, b, c) = (bonus(2 * quad), bonus(2 * quad + 1), bonus(2 * quad + 2));
            for ((shift, ceiling), bonus) in (shift..).zip(ceilings).zip([a, a.max(b), b, b.max(c)])
            {
                let in_range = (fine.range.0..=fine.range.1).contains(&shift);
                *ceiling = if in_range {
                    fine.tuning.ceiling + bonus
                } else {
                    0
                }
                .into();
            }
        }
    }
}

/// Puts `key` in its place in a sorted list, and drops the greatest.
#[inline(always)]
fn insert(sorted: &mut [u32], mut key: u32) {
    if sorted.last().is_some_and(|&last| key < last) {
        for slot in sorted {
            (*slot, key) = (key.min(*slot), key.max(*slot));
        }
    }
}
