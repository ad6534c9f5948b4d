//! The position shifts that a tile's cells are tuned to.
//!
//! Shifts come in quads of four in a row. A tile lists its quads in rising order, and all its
//! pixels have one cell for each shift listed. Cells that are next to each other in the list count
//! as neighbours, even across a gap.

use bytemuck::{Zeroable, cast_slice_mut};

use super::plan::Grid;
use super::tuning::MAX_CANDIDATE_BLOCKS;
use crate::arch::{Block, QUAD, QUADS, Scalar};

/// The first shift of each quad of a block.
pub type Shifts = [i16; QUADS];

/// A row of tiles, each with [`Grid::blocks`] entries in both lists.
#[derive(Clone, Copy)]
pub struct Candidates<'a, N: Scalar> {
    /// What the cells are tuned to.
    pub shifts: &'a [Shifts],
    /// Each cell's drive at a perfect match; zero outside the range.
    pub ceilings: &'a [Block<N>],
}

/// Gives every tile the whole range.
pub fn everything<N: Scalar>(grid: &Grid, shifts: &mut [Shifts], ceilings: &mut [Block<N>]) {
    let quads = shifts
        .as_flattened_mut()
        .iter_mut()
        .zip(cast_slice_mut::<_, [N::Level; QUAD]>(ceilings));
    for ((first, ceilings), quad) in quads.zip((0..grid.quads).cycle()) {
        *first = (grid.origin + (quad * QUAD) as i32) as i16;
        for (shift, ceiling) in (i32::from(*first)..).zip(ceilings) {
            let in_range = (grid.range.0..=grid.range.1).contains(&shift);
            *ceiling = if in_range { grid.tuning.ceiling } else { 0 }.into();
        }
    }
}

const MAX_QUADS: usize = MAX_CANDIDATE_BLOCKS * QUADS;

/// Rearranges the activities of some pixels from one list to another. New cells start silent.
#[inline(always)]
pub fn retune<N: Scalar>(pixels: &mut [Block<N>], from: &[Shifts], to: &[Shifts]) {
    let (from, to) = (from.as_flattened(), to.as_flattened());
    // Lists that are longer than this hold the whole range, and so never differ.
    if to.len() > MAX_QUADS || from == to {
        return;
    }
    let mut sources = [MAX_QUADS as u8; MAX_QUADS];
    for (source, shift) in sources.iter_mut().zip(to) {
        if let Some(quad) = from.iter().position(|old| old == shift) {
            *source = quad as u8;
        }
    }
    let mut old = [N::Quad::zeroed(); MAX_QUADS + 1];
    for pixel in pixels.as_flattened_mut().chunks_exact_mut(to.len()) {
        old[..to.len()].copy_from_slice(pixel);
        for (quad, &source) in pixel.iter_mut().zip(&sources) {
            *quad = old[usize::from(source)];
        }
    }
}

/// Evaluates `$body` with `$blocks` a constant where it is small, so that its loops unroll.
macro_rules! unrolled {
    ($lanes:ident, $blocks:ident = $count:expr, $body:expr) => {
        $lanes.run(
            #[inline(always)]
            move || match $count {
                1 => {
                    let $blocks = 1;
                    $body
                }
                2 => {
                    let $blocks = 2;
                    $body
                }
                $blocks => $body,
            },
        )
    };
}

pub(crate) use unrolled;
