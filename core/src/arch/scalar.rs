//! The matcher's arithmetic, one lane at a time, in each number system.
//!
//! A value has the same unit in both: `Float` simply keeps the fractions that `Fixed` rounds.

use core::array;
use core::ops::{Add, Mul, Neg, Sub};

use bytemuck::{Pod, must_cast};

use crate::{Disparity, Fixed, Float};

/// Levels in a [`Scalar::Quad`].
pub const QUAD: usize = 4;
/// Quads in a [`Block`].
pub const QUADS: usize = 4;
/// Levels in a [`Block`].
pub const LANES: usize = QUAD * QUADS;

/// What a pixel's four rectified responses add up to at full contrast. Two pixels then differ by
/// at most 2 · 120, plus 4 of rounding, which fits a byte.
pub const AMPLITUDE: i32 = 120;

/// Steps in a pixel, for [`Scalar::Estimate`].
pub const SUBPIXELS: i32 = 32;

/// The activities of 16 cells: what one vector holds.
pub type Block<N> = [<N as Scalar>::Quad; QUADS];

/// The types that the matcher stores, and its operations on single values.
pub trait Scalar: Copy + Send + Sync + 'static {
    /// A cell's activity, from 0 to 255.
    type Level: Pod + PartialOrd + From<u8> + Into<f32> + Send + Sync;
    /// Four levels, or one pixel's four normalised responses.
    type Quad: Pod + PartialEq + Send + Sync;
    /// A disparity, in units of 1 / `SUBPIXELS` pixel.
    type Estimate: Pod + Into<Self::Wide> + Send + Sync;
    /// A product of responses, or a sum of estimates.
    type Wide: Copy
        + PartialOrd
        + Into<f64>
        + Add<Output = Self::Wide>
        + Sub<Output = Self::Wide>
        + Mul<Output = Self::Wide>
        + Neg<Output = Self::Wide>;

    /// The responses to a patch without contrast.
    const BLANK: Self::Quad;

    /// What [`publish`](Self::publish) never gives.
    const UNMATCHED: Self::Estimate;

    /// Entry `i` is 255 in lanes `i - 2` to `i`, and 0 elsewhere.
    const NOTCHES: &'static [[Self::Level; LANES]; LANES + 3];

    /// `a + b`, at most 255.
    fn add(a: Self::Level, b: Self::Level) -> Self::Level;

    /// `a - b`, at least 0.
    fn sub(a: Self::Level, b: Self::Level) -> Self::Level;

    /// `(a + b) / 2`, rounded down in fixed point.
    fn mean(a: Self::Level, b: Self::Level) -> Self::Level;

    /// Whether a level equals a peak that it does not exceed, but for rounding.
    fn ties(level: Self::Level, peak: Self::Level) -> bool;

    /// The nearest whole level.
    fn whole(level: Self::Level) -> u8;

    /// Scales each response by `AMPLITUDE` over `pool`, which exceeds the sum of their sizes.
    fn normalise(responses: [i32; QUAD], pool: i32, divide: impl Fn(i32, i32) -> i32)
    -> Self::Quad;

    /// The signed values in a normalised quad.
    fn responses(quad: Self::Quad) -> [Self::Wide; QUAD];

    /// A quarter of the sum of the rectified differences between two pixels' responses.
    fn mismatch(left: Self::Quad, right: Self::Quad) -> Self::Level;

    /// The imaginary part of `conj(left) · right`, summed over the two quadrature pairs.
    fn quadrature(left: Self::Quad, right: Self::Quad) -> Self::Wide;

    /// `numerator / denominator` in subpixels. The first is not negative, and the second positive.
    fn subpixels(
        numerator: Self::Wide,
        denominator: Self::Wide,
        divide: impl Fn(i32, i32) -> i32,
    ) -> Self::Wide;

    /// Three quarters of a value. Fixed point rounds towards zero, so that what is scaled over
    /// and over dies away.
    fn three_quarters(value: Self::Wide) -> Self::Wide;

    /// `sum / count`, to the nearest in fixed point. The quotient must be below 256 either way.
    fn share(sum: Self::Wide, count: i32) -> Self::Wide;

    /// A whole number.
    fn wide(value: i32) -> Self::Wide;

    /// A value that is known to be a disparity.
    fn narrow(value: Self::Wide) -> Self::Estimate;

    /// The whole pixels in an estimate, rounded down.
    fn pixels(estimate: Self::Estimate) -> i32;

    /// The bits of the public disparity type, which is the same size.
    fn publish(estimate: Self::Estimate) -> Self::Estimate;
}

macro_rules! notches {
    ($none:expr, $full:expr) => {{
        let mut table = [[$none; LANES]; LANES + 3];
        let mut lane = 0;
        while lane < LANES {
            table[lane][lane] = $full;
            table[lane + 1][lane] = $full;
            table[lane + 2][lane] = $full;
            lane += 1;
        }
        table
    }};
}

/// Responses are stored this much higher, as the instructions that sum differences are unsigned.
const BIAS: i32 = 128;

impl Scalar for Fixed {
    type Level = u8;
    type Quad = u32;
    type Estimate = i16;
    type Wide = i32;

    const BLANK: u32 = u32::from_ne_bytes([BIAS as u8; QUAD]);
    const UNMATCHED: i16 = Disparity::NO_MATCH.to_bits();
    const NOTCHES: &'static [[u8; LANES]; LANES + 3] = &notches!(0, 255);

    #[inline(always)]
    fn add(a: u8, b: u8) -> u8 {
        a.saturating_add(b)
    }

    #[inline(always)]
    fn sub(a: u8, b: u8) -> u8 {
        a.saturating_sub(b)
    }

    #[inline(always)]
    fn mean(a: u8, b: u8) -> u8 {
        a.midpoint(b)
    }

    #[inline(always)]
    fn ties(level: u8, peak: u8) -> bool {
        level == peak
    }

    #[inline(always)]
    fn whole(level: u8) -> u8 {
        level
    }

    #[inline(always)]
    fn normalise(responses: [i32; QUAD], pool: i32, divide: impl Fn(i32, i32) -> i32) -> u32 {
        // The gain is Q16. Each response is less than the pool, so no product reaches 2^23.
        let gain = divide(AMPLITUDE << 16, pool);
        let scaled = |i: usize| (responses[i] * gain + (BIAS << 16) + (1 << 15)) as u32;
        let pair = |i: usize| scaled(i) >> 16 | scaled(i + 2) & 0xffff_0000;
        u32::from_le(pair(0) | pair(1) << 8)
    }

    #[inline(always)]
    fn responses(quad: u32) -> [i32; QUAD] {
        let bytes: [i8; QUAD] = must_cast(quad ^ Self::BLANK);
        [
            bytes[0].into(),
            bytes[1].into(),
            bytes[2].into(),
            bytes[3].into(),
        ]
    }

    #[inline(always)]
    fn mismatch(left: u32, right: u32) -> u8 {
        let (left, right) = (left.to_ne_bytes(), right.to_ne_bytes());
        let part = |i: usize| u32::from(left[i].abs_diff(right[i]));
        ((part(0) + part(1) + part(2) + part(3)) / 4) as u8
    }

    #[inline(always)]
    fn quadrature(left: u32, right: u32) -> i32 {
        // At most AMPLITUDE², and a little rounding.
        let (l, r) = (Self::responses(left), Self::responses(right));
        l[0] * r[1] - l[1] * r[0] + l[2] * r[3] - l[3] * r[2]
    }

    #[inline(always)]
    fn subpixels(numerator: i32, denominator: i32, divide: impl Fn(i32, i32) -> i32) -> i32 {
        divide(SUBPIXELS * numerator + (denominator >> 1), denominator)
    }

    #[inline(always)]
    fn three_quarters(value: i32) -> i32 {
        3 * value / 4
    }

    #[inline(always)]
    fn share(sum: i32, count: i32) -> i32 {
        // `count` is a constant, so this is one multiplication; the product stays below 2^24.
        (sum * ((1 << 15) / count) + (1 << 14)) >> 15
    }

    #[inline(always)]
    fn wide(value: i32) -> i32 {
        value
    }

    #[inline(always)]
    fn narrow(value: i32) -> i16 {
        value as i16
    }

    #[inline(always)]
    fn pixels(estimate: i16) -> i32 {
        i32::from(estimate) >> SUBPIXELS.ilog2()
    }

    #[inline(always)]
    fn publish(estimate: i16) -> i16 {
        estimate
    }
}

impl Scalar for Float {
    type Level = f32;
    type Quad = [f32; QUAD];
    type Estimate = f32;
    type Wide = f32;

    const BLANK: [f32; QUAD] = [0.0; QUAD];
    const UNMATCHED: f32 = f32::INFINITY;
    const NOTCHES: &'static [[f32; LANES]; LANES + 3] = &notches!(0.0, 255.0);

    #[inline(always)]
    fn add(a: f32, b: f32) -> f32 {
        // The tuning keeps every sum within range, so there is nothing to limit.
        a + b
    }

    #[inline(always)]
    fn sub(a: f32, b: f32) -> f32 {
        if a > b { a - b } else { 0.0 }
    }

    #[inline(always)]
    fn mean(a: f32, b: f32) -> f32 {
        0.5 * (a + b)
    }

    #[inline(always)]
    fn ties(level: f32, peak: f32) -> bool {
        // Faint textures give equal sums in different orders.
        level >= peak - 1.0 / 1024.0
    }

    #[inline(always)]
    fn whole(level: f32) -> u8 {
        // Exact quarters are common; a boundary on one would make the result hang on the last bit.
        (level + 0.375) as u8
    }

    #[inline(always)]
    fn normalise(responses: [i32; QUAD], pool: i32, _: impl Fn(i32, i32) -> i32) -> [f32; QUAD] {
        let gain = AMPLITUDE as f32 / pool as f32;
        array::from_fn(|i| responses[i] as f32 * gain)
    }

    #[inline(always)]
    fn responses(quad: [f32; QUAD]) -> [f32; QUAD] {
        quad
    }

    #[inline(always)]
    fn mismatch(left: [f32; QUAD], right: [f32; QUAD]) -> f32 {
        let part = |i: usize| (left[i] - right[i]).abs();
        0.25 * (part(0) + part(1) + part(2) + part(3))
    }

    #[inline(always)]
    fn quadrature(l: [f32; QUAD], r: [f32; QUAD]) -> f32 {
        l[0] * r[1] - l[1] * r[0] + (l[2] * r[3] - l[3] * r[2])
    }

    #[inline(always)]
    fn subpixels(numerator: f32, denominator: f32, _: impl Fn(i32, i32) -> i32) -> f32 {
        SUBPIXELS as f32 * numerator / denominator
    }

    #[inline(always)]
    fn three_quarters(value: f32) -> f32 {
        0.75 * value
    }

    #[inline(always)]
    fn share(sum: f32, count: i32) -> f32 {
        sum / count as f32
    }

    #[inline(always)]
    fn wide(value: i32) -> f32 {
        value as f32
    }

    #[inline(always)]
    fn narrow(value: f32) -> f32 {
        value
    }

    #[inline(always)]
    fn pixels(estimate: f32) -> i32 {
        let truncated = (estimate / SUBPIXELS as f32) as i32;
        truncated - i32::from(estimate < (truncated * SUBPIXELS) as f32)
    }

    #[inline(always)]
    fn publish(estimate: f32) -> f32 {
        estimate / SUBPIXELS as f32
    }
}
