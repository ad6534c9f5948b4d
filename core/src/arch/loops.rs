//! Whole loops that a back end may supply, where a compiler's would spill registers.
//!
//! Each stands in for the common case of a loop in the matcher, and gives the same bits.

use bytemuck::{Pod, Zeroable};

use super::{Block, QUAD, QUADS, Scalar};

/// Pixels of one block each, for facilitation to pass through. The shortest slice ends the run,
/// which going left starts from the end of each.
pub struct Run<'a, N: Scalar> {
    pub drive: &'a [Block<N>],
    /// The price of a jump on the way into each pixel.
    pub jumps: &'a [u8],
    /// The price of a step.
    pub step: u8,
}

/// The most active cell at a pixel.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Winner {
    /// Its position shift, the lowest among equals.
    pub shift: i16,
    /// Its lead, in whole levels, over the best cell that is not its neighbour.
    pub lead: u16,
}

/// A row of disparities with their weights.
pub struct Votes<'a, N: Scalar> {
    /// In 1/32 pixel.
    pub estimates: &'a [N::Estimate],
    /// Zero where there is no evidence.
    pub weights: &'a [u16],
}

/// The same, to be written.
pub struct Tallies<'a, N: Scalar> {
    pub estimates: &'a mut [N::Estimate],
    pub weights: &'a mut [u16],
}

/// Pixels either side that an estimate is smoothed over.
pub const SMOOTHING_RADIUS: usize = 3;
/// The rows that smoothing reads.
pub const TAPS: usize = 2 * SMOOTHING_RADIUS + 1;

#[expect(clippy::type_complexity, reason = "the signatures are the point")]
pub struct Loops<N: Scalar> {
    /// Filters a row, and says how many pixels it has done.
    pub filter: fn(rows: [&[u8]; 3], semisaturation: i32, out: &mut [N::Quad]) -> usize,
    /// Drives one quad of cells at each of 16 pixels.
    pub drive: fn(
        left: &[N::Quad; 16],
        right: &[N::Quad; 16 + QUAD - 1],
        ceiling: N::Quad,
        out: &mut [N::Quad],
        stride: usize,
    ),
    /// Advances each pixel's activity by a row.
    pub vertical: fn(Run<'_, N>, activity: &mut [Block<N>]),
    /// Advances `activity` to the right, writing its mean with `above` at each pixel.
    pub rightwards:
        fn(Run<'_, N>, activity: &mut Block<N>, above: &[Block<N>], pooled: &mut [Block<N>]),
    /// Advances `activity` to the left, taking the mean of `pooled` and half of it at each pixel.
    pub leftwards: fn(Run<'_, N>, activity: &mut Block<N>, pooled: &mut [Block<N>]),
    /// Finds the winners of 16 pixels.
    pub winners: fn(cells: &[Block<N>; 16], shifts: &[i16; QUADS], out: &mut [Winner; 16]),
    /// Turns winners into the weights of votes.
    pub weigh: fn(left: &[N::Quad], &[Winner], claims: &mut [u32], weights: &mut [u16]),
    /// Refines each winner by its phase.
    pub phase: fn(
        left: &[N::Quad],
        right: &[N::Quad],
        margin: usize,
        &[Winner],
        limits: (i32, i32),
        out: &mut [N::Estimate],
    ),
    /// Moves tallies on by a row, and says how many pixels it has done.
    pub tally: fn(Votes<'_, N>, carries: &[u8], tolerance: i32, Tallies<'_, N>) -> usize,
    /// Runs a tally along a row and back.
    pub tally_across: fn(Votes<'_, N>, carries: &[u8], Tallies<'_, N>),
    /// Smooths down the columns, and says how many pixels it has done.
    pub smooth: fn([&[N::Estimate]; TAPS], gate: i32, out: &mut [N::Estimate]) -> usize,
}
