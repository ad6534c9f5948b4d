//! The residual disparity, from phase (Fleet et al. 1996, eq. 12).
//!
//! The cells with phase shifts of ±90° differ by a multiple of the sine of the interocular phase
//! difference. From one position shift to the next, that phase advances by the instantaneous
//! frequency. So the place where their difference crosses zero is the phase over the frequency,
//! and it takes no arctangent to find.

use core::hint::select_unpredictable;

use super::level::Pooled;
use super::population::Responses;
use super::tuning::{FREQUENCY_FLOOR, GREATEST_RESIDUAL};
use crate::arch::{Lanes, SUBPIXELS, Scalar, Winner};

/// Pixels that a wide back end gathers at a time.
const BATCH: usize = 128;

/// A shift plus its residual, given the right pixels around the match.
#[inline(always)]
fn refine<L: Lanes<Number = N>, N: Scalar>(
    lanes: L,
    left: N::Quad,
    [before, at, after]: [N::Quad; 3],
    shift: i16,
    (low, high): (N::Wide, N::Wide),
) -> N::Estimate {
    let pick = |first: bool, a, b| {
        if L::WIDE {
            select_unpredictable(first, a, b)
        } else if first {
            a
        } else {
            b
        }
    };
    let (zero, most) = (N::wide(0), N::wide(GREATEST_RESIDUAL));
    let here = N::quadrature(left, at);
    // A positive phase means that the shift is too large, and the match further right.
    let ahead = here > zero;
    let next = N::quadrature(left, select_unpredictable(ahead, after, before));
    let (phase, frequency) = (
        pick(ahead, here, -here),
        pick(ahead, here - next, next - here),
    );
    // A chord of a sine crosses zero too far from its nearer end. An eighth of the difference
    // between the ends corrects that at the filters' frequency. All is times 8, and below 2^19.
    let frequency = N::wide(9) * frequency - phase - phase + N::wide(8 * FREQUENCY_FLOOR);
    let phase = N::wide(8) * phase;
    let residual = N::subpixels(
        phase,
        frequency,
        #[inline(always)]
        |a, b| lanes.divide(a, b),
    );
    let residual = pick(
        frequency > zero,
        pick(residual < most, residual, most),
        zero,
    );
    let disparity = N::wide(i32::from(shift) * SUBPIXELS) + pick(ahead, -residual, residual);
    N::narrow(pick(
        disparity < high,
        pick(disparity > low, disparity, low),
        high,
    ))
}

/// Refines each winning shift, and keeps it within `limits`, in subpixels.
#[inline(never)]
pub fn row<L: Lanes<Number = N>, N: Scalar>(
    lanes: L,
    row: Pooled<'_, N>,
    winners: &[Winner],
    limits: (i32, i32),
    estimates: &mut [N::Estimate],
) {
    if let Some(loops) = L::LOOPS {
        let Responses { left, right } = row.responses;
        return (loops.phase)(
            left,
            right,
            row.grid.right_margin(),
            winners,
            limits,
            estimates,
        );
    }
    lanes.run(
        #[inline(always)]
        move || {
            let limits = (N::wide(limits.0), N::wide(limits.1));
            let (left, right, margin) = (
                row.responses.left,
                row.responses.right,
                row.grid.right_margin(),
            );
            // The margins hold every shift and its neighbours. A fourth pixel makes up a vector.
            let around = |x: usize, shift: i16| -> &[N::Quad] {
                &right[(margin + x - 1).wrapping_sub(shift as usize)..][..4]
            };
            if !L::WIDE {
                for (x, ((&left, &Winner { shift, .. }), estimate)) in
                    left.iter().zip(winners).zip(estimates).enumerate()
                {
                    let right = around(x, shift);
                    *estimate = refine(lanes, left, [right[0], right[1], right[2]], shift, limits);
                }
                return;
            }
            // Gathering first leaves a loop that vectorises.
            let mut gathered = [[N::BLANK; 4]; BATCH];
            let batches = left.chunks(BATCH).zip(winners.chunks(BATCH));
            for (batch, ((left, winners), estimates)) in
                batches.zip(estimates.chunks_mut(BATCH)).enumerate()
            {
                for (x, (right, winner)) in (batch * BATCH..).zip(gathered.iter_mut().zip(winners))
                {
                    right.copy_from_slice(around(x, winner.shift));
                }
                for ((estimate, (&left, winner)), right) in estimates
                    .iter_mut()
                    .zip(left.iter().zip(winners))
                    .zip(&gathered)
                {
                    *estimate = refine(
                        lanes,
                        left,
                        [right[0], right[1], right[2]],
                        winner.shift,
                        limits,
                    );
                }
            }
        },
    );
}
