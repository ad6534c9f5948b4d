//! Halving an image, which doubles the scale of the filters.

use crate::arch::Lanes;

/// The rounded mean of each 2x2 patch of two rows. An odd last column counts twice.
#[inline(never)]
pub fn halve<L: Lanes>(lanes: L, upper: &[u8], lower: &[u8], out: &mut [u8]) {
    let sum = |pair: [u8; 2]| (u16::from_le_bytes(pair) & 0xff) + (u16::from_le_bytes(pair) >> 8);
    let mean = move |a, b| ((sum(a) + sum(b) + 2) / 4) as u8;
    lanes.run(
        #[inline(always)]
        move || {
            let ((upper, upper_end), (lower, lower_end)) = (upper.as_chunks(), lower.as_chunks());
            for ((out, &a), &b) in out.iter_mut().zip(upper).zip(lower) {
                *out = mean(a, b);
            }
            if let (&[a], &[b], [.., out]) = (upper_end, lower_end, out) {
                *out = mean([a; 2], [b; 2]);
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
