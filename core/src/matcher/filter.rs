//! Gabor filtering and contrast normalisation.
//!
//! The filters are the quadrature pairs at ±45° with a 3x3 envelope, in the separable basis of
//! their sums and differences, with taps rounded to small integers. Each is blind to mean
//! luminance, and each even field and the odd one after it are in quadrature along x:
//!
//! ```text
//!    even        odd         even        odd
//! -1  0 -1    -1  0  1    -1 -2 -1     1  0 -1
//!  0  4  0    -2  0  2     0  0  0     0  0  0
//! -1  0 -1    -1  0  1     1  2  1    -1  0  1
//! ```

use crate::arch::{Lanes, Scalar};

/// The vertical passes over one column of the 3x3 patch.
#[derive(Clone, Copy)]
struct Column {
    middle: i32,
    ends: i32,
    slope: i32,
}

impl Column {
    #[inline(always)]
    fn new(above: u8, middle: u8, below: u8) -> Self {
        let (above, below) = (i32::from(above), i32::from(below));
        Self {
            middle: middle.into(),
            ends: below + above,
            slope: below - above,
        }
    }

    #[inline(always)]
    fn blurred(self) -> i32 {
        self.ends + 2 * self.middle
    }
}

/// Divides a pixel's responses by their rectified sum plus a semi-saturation constant, so that
/// exposure drops out (Fleet et al. 1996, section 7.5; Read 2010, eq. 4).
#[inline(always)]
fn respond<L: Lanes>(
    lanes: L,
    [a, b, c]: [Column; 3],
    semisaturation: i32,
) -> <L::Number as Scalar>::Quad {
    // Each is at most 4 · 255 in size.
    let responses = [
        4 * b.middle - a.ends - c.ends,
        c.blurred() - a.blurred(),
        a.slope + 2 * b.slope + c.slope,
        c.slope - a.slope,
    ];
    let pool = semisaturation
        + responses[0].abs()
        + responses[1].abs()
        + responses[2].abs()
        + responses[3].abs();
    L::Number::normalise(
        responses,
        pool,
        #[inline(always)]
        |a, b| lanes.divide(a, b),
    )
}

/// Filters the middle one of three rows, repeating the first and last column.
#[inline(never)]
pub fn row<L: Lanes>(
    lanes: L,
    rows: [&[u8]; 3],
    semisaturation: i32,
    out: &mut [<L::Number as Scalar>::Quad],
) {
    lanes.run(
        #[inline(always)]
        move || {
            let width = rows[1].len();
            let (above, middle, below, out) = (
                &rows[0][..width],
                rows[1],
                &rows[2][..width],
                &mut out[..width],
            );
            let column = |x: usize| Column::new(above[x], middle[x], below[x]);
            let mut done = L::LOOPS.map_or(0, |loops| (loops.filter)(rows, semisaturation, out));
            if L::WIDE && width > 2 {
                // Taking each column three times is cheaper than passing it between lanes.
                out[0] = respond(lanes, [column(0), column(0), column(1)], semisaturation);
                let patches = above
                    .array_windows::<3>()
                    .zip(middle.array_windows::<3>())
                    .zip(below.array_windows::<3>());
                for (out, ((a, m), b)) in out[1..].iter_mut().zip(patches) {
                    let column = |i: usize| Column::new(a[i], m[i], b[i]);
                    *out = respond(lanes, [column(0), column(1), column(2)], semisaturation);
                }
                done = width - 1;
            }
            let (mut before, mut here) = (column(done.saturating_sub(1)), column(done));
            for (x, out) in out.iter_mut().enumerate().skip(done) {
                let after = column((x + 1).min(width - 1));
                *out = respond(lanes, [before, here, after], semisaturation);
                (before, here) = (here, after);
            }
        },
    );
}
