//! Halving an image, which doubles the scale of the filters.

use crate::arch::Lanes;

/// The rounded mean of two rows, weighted 1, 3, 3, 1 along them, with the border repeated.
///
/// A plain 2x2 mean would alias, so that fine texture at an odd disparity looked unalike.
#[inline(never)]
pub fn halve<L: Lanes>(lanes: L, upper: &[u8], lower: &[u8], out: &mut [u8]) {
    // At most 16 · 255, which fits.
    let mean = |[a, b, c, d]: [u16; 4]| ((a + d + 3 * (b + c) + 8) / 16) as u8;
    lanes.run(
        #[inline(always)]
        move || {
            let columns = |a: [u8; 2], b: [u8; 2]| {
                let (a, b) = (u16::from_le_bytes(a), u16::from_le_bytes(b));
                [(a & 0xff) + (b & 0xff), (a >> 8) + (b >> 8)]
            };
            // Each pair of columns straddles the boundary between two half-size pixels.
            let inner = upper[1..]
                .as_chunks()
                .0
                .array_windows()
                .zip(lower[1..].as_chunks().0.array_windows());
            for (out, (&[a, b], &[c, d])) in out[1..].iter_mut().zip(inner) {
                let ([first, second], [third, fourth]) = (columns(a, c), columns(b, d));
                *out = mean([first, second, third, fourth]);
            }
            for x in [0, out.len() - 1] {
                let column = |tap: usize| (2 * x + tap).clamp(1, upper.len()) - 1;
                out[x] = mean(
                    [0, 1, 2, 3]
                        .map(|tap| u16::from(upper[column(tap)]) + u16::from(lower[column(tap)])),
                );
            }
        },
    );
}

/// Stretches a half-size row over `out`, writing the `scaled` value of each item twice.
#[inline(never)]
pub fn double<T: Copy>(row: &[T], scaled: impl Fn(T) -> T, out: &mut [T]) {
    for (pair, &item) in out.as_chunks_mut().0.iter_mut().zip(row) {
        *pair = [scaled(item); 2];
    }
}
