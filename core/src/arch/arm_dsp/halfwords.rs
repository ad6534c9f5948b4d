//! Voting and smoothing, two pixels to a register.
//!
//! Rows of halfwords need not be word-aligned, which `ldr` and `str` allow.

use core::arch::asm;

use crate::Fixed;
use crate::arch::{SMOOTHING_RADIUS, TAPS, Tallies, Votes};

/// A value from 0 to 2^15 in both halves.
fn both(value: i32) -> u32 {
    value as u32 * 0x1_0001
}

/// Weights must be below 2^15, as they are until the horizontal runs.
pub fn tally(
    votes: Votes<'_, Fixed>,
    carries: &[u8],
    tolerance: i32,
    tallies: Tallies<'_, Fixed>,
) -> usize {
    let pixels = carries
        .len()
        .min(votes.estimates.len())
        .min(votes.weights.len());
    let pixels = pixels
        .min(tallies.estimates.len())
        .min(tallies.weights.len())
        & !1;
    if pixels == 0 {
        return 0;
    }
    // SAFETY: each pointer moves over the first `pixels` items of its slice, two at a time.
    unsafe {
        asm!(
            "push {{r6, r7}}",
            "2:",
            // Fade the running weights.
            "ldr r6, [{weights}]",
            "ldrb {t}, [{carries}], #1",
            "smulbb {t}, r6, {t}",
            "ldrb r7, [{carries}], #1",
            "smultb r6, r6, r7",
            "lsr {t}, {t}, #8",
            "pkhbt r6, {t}, r6, lsl #8",
            // In case they disagree: the heavier side's estimate, and the difference in weight.
            "ldr r7, [{own_weights}], #4",
            "ldr {own}, [{own_estimates}], #4",
            "ldr {other}, [{estimates}]",
            "usub16 {t}, r7, r6",
            "sel {t}, r7, r6",
            "add r6, r7",
            "rsb {t}, r6, {t}, lsl #1",
            "sel r7, {own}, {other}",
            // They agree if the difference plus the tolerance is at most twice it, unsigned.
            "qsub16 {other}, {other}, {own}",
            "uadd16 {other}, {other}, {tolerance}",
            "usub16 {other}, {span}, {other}",
            "sel r7, {own}, r7",
            "sel r6, r6, {t}",
            "str r7, [{estimates}], #4",
            "str r6, [{weights}], #4",
            "cmp {carries}, {end}",
            "bne 2b",
            "pop {{r6, r7}}",
            own_estimates = inout(reg) votes.estimates.as_ptr() => _,
            own_weights = inout(reg) votes.weights.as_ptr() => _,
            estimates = inout(reg) tallies.estimates.as_mut_ptr() => _,
            weights = inout(reg) tallies.weights.as_mut_ptr() => _,
            carries = inout(reg) carries.as_ptr() => _,
            end = in(reg) carries[pixels..].as_ptr(),
            tolerance = in(reg) both(tolerance),
            span = in(reg) both(2 * tolerance),
            own = out(reg) _, other = out(reg) _, t = out(reg) _,
        );
    }
    pixels
}

pub fn smooth(rows: [&[i16]; TAPS], gate: i32, out: &mut [i16]) -> usize {
    let pixels = rows
        .iter()
        .fold(out.len(), |pixels, row| pixels.min(row.len()))
        & !1;
    let (gates, span) = (both(gate), both(2 * gate));
    let starts = rows.map(<[i16]>::as_ptr);
    for (pair, out) in out[..pixels].as_chunks_mut::<2>().0.iter_mut().enumerate() {
        // SAFETY: every row has at least `pixels` items.
        let load = |tap: usize| unsafe { starts[tap].cast::<u32>().add(pair).read_unaligned() };
        let centre = load(SMOOTHING_RADIUS);
        // Each term is its difference plus the gate, so that all are small and positive.
        let mut sum = 0_u32;
        for tap in (0..TAPS).filter(|&tap| tap != SMOOTHING_RADIUS) {
            // SAFETY: these only compute one register from others.
            unsafe {
                asm!(
                    "qsub16 {term}, {term}, {centre}",
                    "uadd16 {term}, {term}, {gates}",
                    "usub16 {t}, {span}, {term}",
                    "sel {term}, {term}, {gates}",
                    "add {sum}, {term}",
                    term = inout(reg) load(tap) => _, sum = inout(reg) sum, t = out(reg) _,
                    centre = in(reg) centre, gates = in(reg) gates, span = in(reg) span,
                    options(pure, nomem, nostack),
                );
            }
        }
        let half = |shift: u32| {
            let sum = i32::from((sum >> shift) as i16) - (TAPS as i32 - 1) * gate;
            ((centre >> shift) as i32 + <Fixed as crate::arch::Scalar>::share(sum, TAPS as i32))
                as i16
        };
        *out = [half(0), half(16)];
    }
    pixels
}
