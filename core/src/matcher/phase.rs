//! The residual disparity, from phase (Fleet et al. 1996, eq. 12).
//!
//! The cells with phase shifts of ±90° differ by a multiple of the sine of the interocular phase
//! difference. From one position shift to the next, that phase advances by the instantaneous
//! frequency. So the place where their difference crosses zero is the phase over the frequency,
//! and it takes no arctangent to find.

use super::level::Pooled;
use crate::arch::{Lanes, SUBPIXELS, Scalar};

/// Adds to each winning shift a residual of at most half a pixel, and keeps within `range`.
///
/// `scale` is the size of the row's pixels in full-size pixels.
#[inline(never)]
pub fn row<L: Lanes<Number = N>, N: Scalar>(
    lanes: L,
    row: Pooled<'_, N>,
    winners: &[i16],
    scale: i32,
    range: (i32, i32),
    estimates: &mut [N::Estimate],
) {
    lanes.run(
        #[inline(always)]
        move || {
            let (zero, pixel) = (N::wide(0), scale * SUBPIXELS);
            let (low, high) = (N::wide(range.0 * SUBPIXELS), N::wide(range.1 * SUBPIXELS));
            let columns = row.grid.right_margin()..;
            for ((x, &left), (&shift, estimate)) in columns
                .zip(row.responses.left)
                .zip(winners.iter().zip(estimates))
            {
                let seen_at = x.wrapping_sub(shift as usize);
                let here = lanes.quadrature(left, row.responses.right[seen_at]);
                // A positive phase means that the shift is too large, and the match further right.
                let ahead = here > zero;
                let next = lanes.quadrature(
                    left,
                    row.responses.right[if ahead { seen_at + 1 } else { seen_at - 1 }],
                );
                let (phase, frequency) = if ahead {
                    (here, here - next)
                } else {
                    (-here, next - here)
                };
                let residual = if frequency > zero {
                    N::ratio(pixel, phase, frequency)
                } else {
                    zero
                };
                let residual = lesser(residual, N::wide(pixel / 2));
                let whole = N::wide(i32::from(shift) * pixel);
                let disparity = if ahead {
                    whole - residual
                } else {
                    whole + residual
                };
                *estimate = N::narrow(lesser(if disparity > low { disparity } else { low }, high));
            }
        },
    );
}

#[inline(always)]
fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}
