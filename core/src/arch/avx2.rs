//! x86-64 with AVX2.

use core::arch::x86_64::*;

use bytemuck::must_cast;

use super::{Backend, Block, Lanes, Native, QUAD, QUADS};
use crate::Fixed;

/// Only [`Native::detect`] makes one, so it proves that the processor has AVX2.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Native for Avx2 {
    const BACKEND: Backend = Backend::Avx2;

    fn detect() -> Option<&'static Self> {
        cpufeatures::new!(avx2, "avx2");
        avx2::get().then_some(&Self(()))
    }
}

/// Evaluates intrinsics that work on registers alone, given the proof that they exist.
macro_rules! with {
    ($proof:ident, $($body:tt)*) => {{
        let Avx2(()) = $proof;
        // SAFETY: an `Avx2` exists only where the processor has AVX2, and all that it implies.
        unsafe { $($body)* }
    }};
}

impl Lanes for Avx2 {
    type Number = Fixed;
    type Vector = __m128i;

    const WIDE: bool = true;

    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2")]
        fn enabled<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        with!(self, enabled(body))
    }

    #[inline(always)]
    fn load(self, block: &Block<Fixed>) -> __m128i {
        must_cast(*block)
    }

    #[inline(always)]
    fn block(self, vector: __m128i) -> Block<Fixed> {
        must_cast(vector)
    }

    #[inline(always)]
    fn splat(self, level: u8) -> __m128i {
        with!(self, _mm_set1_epi8(level as i8))
    }

    #[inline(always)]
    fn add(self, a: __m128i, b: __m128i) -> __m128i {
        with!(self, _mm_adds_epu8(a, b))
    }

    #[inline(always)]
    fn sub(self, a: __m128i, b: __m128i) -> __m128i {
        with!(self, _mm_subs_epu8(a, b))
    }

    #[inline(always)]
    fn mean(self, a: __m128i, b: __m128i) -> __m128i {
        // PAVGB rounds an odd sum up.
        with!(
            self,
            _mm_sub_epi8(
                _mm_avg_epu8(a, b),
                _mm_and_si128(_mm_xor_si128(a, b), _mm_set1_epi8(1))
            )
        )
    }

    #[inline(always)]
    fn half(self, vector: __m128i) -> __m128i {
        with!(
            self,
            _mm_and_si128(_mm_srli_epi16::<1>(vector), _mm_set1_epi8(0x7f))
        )
    }

    #[inline(always)]
    fn max(self, a: __m128i, b: __m128i) -> __m128i {
        with!(self, _mm_max_epu8(a, b))
    }

    #[inline(always)]
    fn flanks(self, before: __m128i, here: __m128i, after: __m128i) -> __m128i {
        let lower = with!(self, _mm_alignr_epi8::<15>(here, before));
        self.max(lower, with!(self, _mm_alignr_epi8::<1>(after, here)))
    }

    #[inline(always)]
    fn peak(self, vector: __m128i) -> __m128i {
        // PHMINPOSUW finds the least word. Complement, and put each pair's lesser byte on top.
        with!(self,
            let ones = _mm_set1_epi8(-1);
            let pairs = _mm_max_epu8(vector, _mm_slli_epi16::<8>(vector));
            let least = _mm_minpos_epu16(_mm_xor_si128(pairs, ones));
            _mm_xor_si128(_mm_shuffle_epi8(least, _mm_set1_epi8(1)), ones)
        )
    }

    #[inline(always)]
    fn first(self, vector: __m128i) -> u8 {
        with!(self, _mm_cvtsi128_si32(vector)) as u8
    }

    #[inline(always)]
    fn find(self, vector: __m128i, peak: __m128i) -> usize {
        with!(self, _mm_movemask_epi8(_mm_cmpeq_epi8(vector, peak))).trailing_zeros() as usize
    }

    #[inline(always)]
    fn mismatch(self, left: u32, right: [&[u32; QUAD]; QUADS]) -> __m128i {
        with!(self,
            let (left, ones) = (_mm256_set1_epi32(left as i32), _mm256_set1_epi8(1));
            let low = _mm256_set_m128i(self.load(right[2]), self.load(right[0]));
            let high = _mm256_set_m128i(self.load(right[3]), self.load(right[1]));
            // Differences can exceed 127, so they are taken unsigned.
            let low = _mm256_sub_epi8(_mm256_max_epu8(left, low), _mm256_min_epu8(left, low));
            let high = _mm256_sub_epi8(_mm256_max_epu8(left, high), _mm256_min_epu8(left, high));
            let sums = _mm256_hadd_epi16(_mm256_maddubs_epi16(low, ones), _mm256_maddubs_epi16(high, ones));
            let sums = _mm256_srli_epi16::<2>(sums);
            let bytes = _mm_packus_epi16(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
            _mm_shuffle_epi8(bytes, _mm_setr_epi8(3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12))
        )
    }

    #[inline(always)]
    fn divide(self, numerator: i32, denominator: i32) -> i32 {
        super::divide_by_float(numerator, denominator)
    }
}
