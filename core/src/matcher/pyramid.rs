//! Halving an image, which doubles the scale of the filters.

/// The rounded mean of each 2x2 patch of two rows. An odd last column counts twice.
#[inline(never)]
pub fn halve(upper: &[u8], lower: &[u8], out: &mut [u8]) {
    let mean = |a: [u8; 2], b: [u8; 2]| {
        ((u16::from(a[0]) + u16::from(a[1]) + u16::from(b[0]) + u16::from(b[1]) + 2) / 4) as u8
    };
    let ((upper, upper_end), (lower, lower_end)) = (upper.as_chunks(), lower.as_chunks());
    for ((out, &a), &b) in out.iter_mut().zip(upper).zip(lower) {
        *out = mean(a, b);
    }
    if let (&[a], &[b], [.., out]) = (upper_end, lower_end, out) {
        *out = mean([a; 2], [b; 2]);
    }
}

/// Stretches the first half of a row over the whole, repeating each item.
#[inline(never)]
pub fn double<T: Copy>(row: &mut [T]) {
    for x in (0..row.len()).rev() {
        row[x] = row[x / 2];
    }
}
