//! The packed-byte instructions of Armv7E-M and of the Armv8-M DSP extension.
//!
//! A vector is four registers. Their intrinsics are not stable, so each is one line of assembly.

mod facilitate;
mod filter;
mod halfwords;
mod population;
mod readout;
mod vote;

use core::arch::asm;

use super::{Backend, Block, LANES, Lanes, Loops, Native, QUAD, QUADS};
use crate::Fixed;

#[derive(Clone, Copy)]
pub struct ArmDsp;

impl Native for ArmDsp {
    const BACKEND: Backend = Backend::ArmDsp;

    fn detect() -> Option<&'static Self> {
        Some(&Self)
    }
}

macro_rules! instructions {
    ($($name:ident($($operand:ident),+) = $text:literal;)+) => {$(
        #[inline(always)]
        fn $name($($operand: u32),+) -> u32 {
            let result;
            // SAFETY: the build script found the DSP extension, and the instruction only computes
            // one register from others.
            unsafe {
                asm!($text, result = lateout(reg) result, $($operand = in(reg) $operand,)+
                    options(pure, nomem, nostack, preserves_flags));
            }
            result
        }
    )+};
}

instructions! {
    uqadd8(a, b) = "uqadd8 {result}, {a}, {b}";
    uqsub8(a, b) = "uqsub8 {result}, {a}, {b}";
    uhadd8(a, b) = "uhadd8 {result}, {a}, {b}";
    usad8(a, b) = "usad8 {result}, {a}, {b}";
}

/// The greater of each pair of bytes. No byte of the sum carries.
#[inline(always)]
fn max8(a: u32, b: u32) -> u32 {
    uqsub8(a, b).wrapping_add(b)
}

#[inline(always)]
fn zip(a: [u32; QUADS], b: [u32; QUADS], operation: impl Fn(u32, u32) -> u32) -> [u32; QUADS] {
    [
        operation(a[0], b[0]),
        operation(a[1], b[1]),
        operation(a[2], b[2]),
        operation(a[3], b[3]),
    ]
}

/// The mismatches of four right pixels, the last in the first byte.
#[inline(always)]
fn mismatches(left: u32, [a, b, c, d]: [u32; QUAD]) -> u32 {
    // Each sum fits a byte (see AMPLITUDE), so four are packed first and then divided at once.
    let sums = usad8(left, d) | usad8(left, c) << 8 | usad8(left, b) << 16 | usad8(left, a) << 24;
    sums >> 2 & 0x3f3f_3f3f
}

impl Lanes for ArmDsp {
    type Number = Fixed;
    type Vector = [u32; QUADS];

    const LOOPS: Option<Loops<Fixed>> = Some(Loops {
        filter: filter::row,
        drive: population::drive,
        winners: readout::winners,
        weigh: readout::weigh,
        phase: readout::phase,
        vertical: facilitate::vertical,
        rightwards: facilitate::rightwards,
        leftwards: facilitate::leftwards,
        tally: halfwords::tally,
        tally_across: vote::horizontal,
        smooth: halfwords::smooth,
    });

    #[inline(always)]
    fn load(self, block: &Block<Fixed>) -> Self::Vector {
        *block
    }

    #[inline(always)]
    fn block(self, vector: Self::Vector) -> Block<Fixed> {
        vector
    }

    #[inline(always)]
    fn splat(self, level: u8) -> Self::Vector {
        [u32::from_ne_bytes([level; QUAD]); QUADS]
    }

    #[inline(always)]
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        zip(a, b, uqadd8)
    }

    #[inline(always)]
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        zip(a, b, uqsub8)
    }

    #[inline(always)]
    fn mean(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        zip(a, b, uhadd8)
    }

    #[inline(always)]
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        zip(a, b, max8)
    }

    #[inline(always)]
    fn flanks(self, before: Self::Vector, here: Self::Vector, after: Self::Vector) -> Self::Vector {
        let [a, b, c, d] = here;
        let lower = zip([before[3], a, b, c], here, |before, here| {
            before >> 24 | here << 8
        });
        let higher = zip(here, [b, c, d, after[0]], |here, after| {
            here >> 8 | after << 24
        });
        self.max(lower, higher)
    }

    #[inline(always)]
    fn peak(self, [a, b, c, d]: Self::Vector) -> Self::Vector {
        let four = max8(max8(max8(a, b), c), d);
        let two = max8(four, four.rotate_right(16));
        [max8(two, two.rotate_right(8)); QUADS]
    }

    #[inline(always)]
    fn first(self, vector: Self::Vector) -> u8 {
        vector[0] as u8
    }

    #[inline(always)]
    fn find(self, vector: Self::Vector, peak: Self::Vector) -> usize {
        for (quad, (levels, peak)) in vector.into_iter().zip(peak).enumerate() {
            let equal = uqsub8(0x0101_0101, levels ^ peak);
            if equal != 0 {
                return QUAD * quad + equal.trailing_zeros() as usize / 8;
            }
        }
        LANES
    }

    #[inline(always)]
    fn mismatch(self, left: u32, right: [&[u32; QUAD]; QUADS]) -> Self::Vector {
        right.map(|&run| mismatches(left, run))
    }
}
