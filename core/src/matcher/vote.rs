//! Letting clear matches outvote doubtful ones on the same surface.
//!
//! A running tally holds one disparity and its weight, as in a majority vote with one counter:
//! agreement adds, disagreement subtracts, and the heavier side keeps the tally. Weight fades with
//! distance, and quickly across an edge. Tallies run down and up the columns, and the results run
//! both ways along the row, so support spreads in two dimensions at a fixed cost per pixel.

use super::tuning::Tuning;
use crate::arch::{Lanes, Scalar};

/// A row of disparities, with weights of type `W`.
#[derive(Clone, Copy)]
pub struct Votes<'a, N: Scalar, W = u8> {
    /// In 1/32 pixel.
    pub estimates: &'a [N::Estimate],
    /// Zero where there is no evidence.
    pub weights: &'a [W],
}

/// A row of tallies.
pub struct Tallies<'a, N: Scalar> {
    pub estimates: &'a mut [N::Estimate],
    pub weights: &'a mut [u16],
}

/// Whether two estimates are at most `tolerance` apart.
#[inline(always)]
pub fn agree<N: Scalar>(a: N::Estimate, b: N::Estimate, tolerance: i32) -> bool {
    let difference = a.into() - b.into();
    (difference <= N::wide(tolerance)) & (difference >= N::wide(-tolerance))
}

/// Adds `other` to `own`, which keeps its exact value unless it is outvoted.
///
/// A vote weighs at most 64 and each run multiplies that by at most 10, so after all four runs a
/// weight is below 64 · 19², which fits.
#[inline(always)]
fn tally<N: Scalar>(
    own: (N::Estimate, u16),
    other: (N::Estimate, u16),
    tol: i32,
) -> (N::Estimate, u16) {
    if agree::<N>(own.0, other.0, tol) {
        (own.0, own.1 + other.1)
    } else {
        (
            if other.1 > own.1 { other.0 } else { own.0 },
            own.1.abs_diff(other.1),
        )
    }
}

#[inline(always)]
fn fade(weight: u16, carry: u8) -> u16 {
    ((u32::from(weight) * u32::from(carry)) >> 8) as u16
}

/// The share of a vote that passes between each pixel of two rows.
#[inline(never)]
pub fn carries(tuning: &Tuning, upper: &[u8], lower: &[u8], carries: &mut [u8]) {
    for (carry, (&a, &b)) in carries.iter_mut().zip(upper.iter().zip(lower)) {
        *carry = tuning.carry.between(a, b);
    }
}

/// Moves tallies down a row: they fade by `carries`, and then take in that row's votes.
#[inline(never)]
pub fn descend<L: Lanes<Number = N>, N: Scalar>(
    lanes: L,
    tuning: &Tuning,
    votes: Votes<'_, N>,
    carries: &[u8],
    tallies: Tallies<'_, N>,
) {
    let tol = tuning.k[0];
    lanes.run(
        #[inline(always)]
        move || {
            let votes = votes.estimates.iter().zip(votes.weights).zip(carries);
            for ((estimate, weight), ((&own, &vote), &carry)) in
                tallies.estimates.iter_mut().zip(tallies.weights).zip(votes)
            {
                (*estimate, *weight) =
                    tally::<N>((own, vote.into()), (*estimate, fade(*weight, carry)), tol);
            }
        },
    );
}

/// Moves tallies up a row: they take in the votes of the row they leave, and then fade.
#[inline(never)]
pub fn ascend<L: Lanes<Number = N>, N: Scalar>(
    lanes: L,
    tuning: &Tuning,
    votes: Votes<'_, N>,
    carries: &[u8],
    tallies: Tallies<'_, N>,
) {
    let tol = tuning.k[0];
    lanes.run(
        #[inline(always)]
        move || {
            let votes = votes.estimates.iter().zip(votes.weights).zip(carries);
            for ((estimate, weight), ((&own, &vote), &carry)) in
                tallies.estimates.iter_mut().zip(tallies.weights).zip(votes)
            {
                let (value, total) = tally::<N>((own, vote.into()), (*estimate, *weight), tol);
                (*estimate, *weight) = (value, fade(total, carry));
            }
        },
    );
}

/// Joins the tallies from above to those from below, in place, and runs the result along the row.
///
/// Writes each pixel's disparity and its confidence, which is zero for no match: too little
/// weight, or a place that the right camera cannot see.
#[inline(never)]
#[allow(clippy::too_many_arguments)]
pub fn count<L: Lanes<Number = N>, N: Scalar>(
    lanes: L,
    tuning: &Tuning,
    above: Votes<'_, N, u16>,
    below: Tallies<'_, N>,
    grey: &[u8],
    own: &[u8],
    out: Tallies<'_, N>,
    confidence: &mut [u8],
) {
    let tol = tuning.k[0];
    lanes.run(
        #[inline(always)]
        move || {
            let width = grey.len();
            let (estimates, weights) = (&mut below.estimates[..width], &mut below.weights[..width]);
            for ((estimate, weight), (&upper, &vote)) in estimates
                .iter_mut()
                .zip(&mut *weights)
                .zip(above.estimates.iter().zip(above.weights))
            {
                (*estimate, *weight) = tally::<N>((upper, vote), (*estimate, *weight), tol);
            }

            let (result, from_left, own, confidence) = (
                &mut out.estimates[..width],
                &mut out.weights[..width],
                &own[..width],
                &mut confidence[..width],
            );
            let (mut running, mut last) = ((estimates[0], 0), 0);
            for x in 0..width {
                let carry = tuning.carry.between(last, grey[x]);
                running = tally::<N>(
                    (estimates[x], weights[x]),
                    (running.0, fade(running.1, carry)),
                    tol,
                );
                (result[x], from_left[x], last) = (running.0, running.1, grey[x]);
            }

            // The leftmost column of the right view that a matched pixel further right lands on.
            let mut covered_from = width as i32;
            running.1 = 0;
            for x in (0..width).rev() {
                let from_right = (
                    running.0,
                    fade(running.1, tuning.carry.between(last, grey[x])),
                );
                running = tally::<N>((estimates[x], weights[x]), from_right, tol);
                let (estimate, weight) = tally::<N>((result[x], from_left[x]), from_right, tol);
                let seen_at = x as i32 - N::pixels(estimate);
                let mut visible = (seen_at as usize) < width;
                if own[x] == 0 {
                    visible &= seen_at <= covered_from + tuning.k[8];
                }
                let level = if visible {
                    (weight >> tuning.k[5]).min(255) as u8
                } else {
                    0
                };
                if level != 0 && own[x] != 0 {
                    covered_from = if tuning.k[9] == 0 {
                        seen_at
                    } else {
                        covered_from.min(seen_at)
                    };
                }
                (result[x], confidence[x], last) = (estimate, level, grey[x]);
            }
        },
    );
}
