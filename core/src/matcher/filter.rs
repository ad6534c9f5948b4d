//! Gabor filtering and contrast normalisation.
//!
//! The filters are the quadrature pairs at ±45° with a 3x3 envelope, in the separable basis of
//! their sums and differences, with taps rounded to small integers. Each is blind to mean
//! luminance, and each even field and the odd one after it are in quadrature along x:
//!
//! ```text
//!    even        odd         even        odd
//! -1  0 -1    -2  0  2    -2 -4 -2     2  0 -2
//!  0  4  0    -4  0  4     0  0  0     0  0  0
//! -1  0 -1    -2  0  2     2  4  2    -2  0  2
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
    // Each is at most 8 · 255 in size.
    let responses = [
        4 * b.middle - a.ends - c.ends,
        2 * (c.blurred() - a.blurred()),
        2 * (a.slope + 2 * b.slope + c.slope),
        2 * (c.slope - a.slope),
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
            let mut here = Column::new(above[0], middle[0], below[0]);
            let mut before = here;
            for x in 1..width {
                let after = Column::new(above[x], middle[x], below[x]);
                out[x - 1] = respond(lanes, [before, here, after], semisaturation);
                (before, here) = (here, after);
            }
            out[width - 1] = respond(lanes, [before, here, here], semisaturation);
        },
    );
}
