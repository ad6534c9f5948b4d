//! Pooling sub-pixel estimates over neighbours on the same surface.

use super::vote::within;
use crate::arch::{Lanes, SMOOTHING_RADIUS, Scalar, TAPS};

/// Averages each pixel of the middle row with those of the others. One that is further from it
/// than the gate counts as a copy of it.
#[inline(never)]
pub fn row<L: Lanes<Number = N>, N: Scalar>(
    lanes: L,
    rows: [&[N::Estimate]; TAPS],
    gate: i32,
    out: &mut [N::Estimate],
) {
    let done = L::LOOPS.map_or(0, |loops| (loops.smooth)(rows, gate, out));
    lanes.run(
        #[inline(always)]
        move || {
            let out = &mut out[done..];
            let rows = rows.map(|row| &row[done..][..out.len()]);
            for x in 0..out.len() {
                let centre = rows[SMOOTHING_RADIUS][x].into();
                let mut sum = N::wide(0);
                for row in rows {
                    let difference = row[x].into() - centre;
                    if within::<N>(difference, gate) {
                        sum = sum + difference;
                    }
                }
                out[x] = N::narrow(centre + N::share(sum, TAPS as i32));
            }
        },
    );
}
