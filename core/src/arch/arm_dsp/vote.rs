//! The tally along a row.

use core::arch::asm;

use crate::Fixed;
use crate::arch::{Tallies, Votes};
use crate::matcher::tuning::{BLENDING_RATIO, TOLERANCE};

/// Runs a tally, which starts with no weight, over `$count` pixels, `$way` (1 or -1) at a time.
macro_rules! run {
    ($way:literal, $count:expr, $carries:expr, $from:expr, $to:expr) => {
        asm!(
            "ldrsh {estimate}, [{own_estimates}]",
            "2:",
            "ldrb {t}, [{carries}], #{way}",
            "mul {weight}, {weight}, {t}; lsr {weight}, #8",
            "ldrsh {own}, [{own_estimates}], #2 * {way}",
            "ldrh {vote}, [{own_weights}], #2 * {way}",
            "sub {t}, {estimate}, {own}",
            "add {t}, #{tolerance}; cmp {t}, #2 * {tolerance}; bhi 4f",
            // They agree. Take three quarters of the difference, rounded towards zero.
            "sub {t}, #{tolerance}; add {t}, {t}, {t}, lsl #1; add {t}, {t}, {t}, lsr #30",
            "cmp {vote}, {weight}, lsl #{ratio}",
            "ite ls; addls {estimate}, {own}, {t}, asr #2; movhi {estimate}, {own}",
            "add {weight}, {vote}",
            "3:",
            "strh {estimate}, [{estimates}], #2 * {way}",
            "strh {weight}, [{weights}], #2 * {way}",
            "subs {count}, #1; bne 2b",
            "b 5f",
            "4:",
            "subs {weight}, {vote}",
            "itt ls; movls {estimate}, {own}; rsbls {weight}, {weight}, #0",
            "b 3b",
            "5:",
            way = const $way, tolerance = const TOLERANCE, ratio = const BLENDING_RATIO.ilog2(),
            count = inout(reg) $count => _, carries = inout(reg) $carries => _,
            own_estimates = inout(reg) $from.0 => _, own_weights = inout(reg) $from.1 => _,
            estimates = inout(reg) $to.0 => _, weights = inout(reg) $to.1 => _,
            weight = inout(reg) 0 => _, estimate = out(reg) _,
            own = out(reg) _, vote = out(reg) _, t = out(reg) _,
            options(nostack),
        )
    };
}

pub fn horizontal(votes: Votes<'_, Fixed>, carries: &[u8], out: Tallies<'_, Fixed>) {
    const { assert!(BLENDING_RATIO.is_power_of_two()) };
    let width = out.estimates.len();
    let shortest = out
        .weights
        .len()
        .min(votes.estimates.len())
        .min(votes.weights.len());
    if width == 0 || shortest < width || carries.len() <= width {
        return;
    }
    let from = (votes.estimates.as_ptr(), votes.weights.as_ptr());
    let to = (out.estimates.as_mut_ptr(), out.weights.as_mut_ptr());
    // SAFETY: each run covers the first `width` items of each row. The first reads as many
    // carries from 0 up, and the second from `width` down.
    unsafe {
        run!(1, width, carries.as_ptr(), from, to);
        let last = (to.0.add(width - 1), to.1.add(width - 1));
        run!(-1, width, carries.as_ptr().add(width), last, last);
    }
}
