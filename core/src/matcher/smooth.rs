//! Pooling sub-pixel estimates over neighbours on the same surface.

use super::tuning::SMOOTHING_RADIUS;
use crate::arch::{Lanes, Scalar};

/// The pixels that one pass takes in, the centre among them.
pub const TAPS: usize = 2 * SMOOTHING_RADIUS + 1;

/// Averages each pixel of the middle row with those of the others. One that is further from it
/// than the gate counts as a copy of it.
#[inline(never)]
pub fn row<L: Lanes<Number = N>, N: Scalar>(
    lanes: L,
    rows: [&[N::Estimate]; TAPS],
    gate: i32,
    out: &mut [N::Estimate],
) {
    lanes.run(
        #[inline(always)]
        move || {
            let rows = rows.map(|row| &row[..out.len()]);
            for x in 0..out.len() {
                let centre = rows[SMOOTHING_RADIUS][x];
                let mut sum = N::wide(0);
                for (tap, row) in rows.iter().enumerate() {
                    if tap != SMOOTHING_RADIUS && super::vote::agree::<N>(row[x], centre, gate) {
                        sum = sum + (row[x].into() - centre.into());
                    }
                }
                out[x] = N::narrow(centre.into() + N::share(sum, TAPS as i32));
            }
        },
    );
}
