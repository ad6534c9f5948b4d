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
    // SAFETY: each pointer moves over the first `pixels` items of its slice, two at a time. The
    // compiler may keep r6 and r7 for itself, so they are saved.
    unsafe {
        asm!(
            "push {{r6, r7}}",
            "2:",
            // r6 = the running weights, faded.
            "ldr r6, [r11]",
            "ldrb r4, [r12], #1",
            "smulbb r4, r6, r4",
            "ldrb r7, [r12], #1",
            "smultb r6, r6, r7",
            "lsr r4, r4, #8",
            "pkhbt r6, r4, r6, lsl #8",
            // r2 and r3 are the own and the running estimates. In case they disagree, r7 = the
            // heavier side's and r4 = the difference in weight. r6 = the sum of the weights.
            "ldr r7, [r9], #4",
            "ldr r2, [r8], #4",
            "ldr r3, [r10]",
            "usub16 r4, r7, r6",
            "sel r4, r7, r6",
            "add r6, r7",
            "rsb r4, r6, r4, lsl #1",
            "sel r7, r2, r3",
            // They agree if the difference plus the tolerance is at most twice it, unsigned.
            "qsub16 r3, r3, r2",
            "uadd16 r3, r3, r0",
            "usub16 r3, r1, r3",
            "sel r7, r2, r7",
            "sel r6, r6, r4",
            "str r7, [r10], #4",
            "str r6, [r11], #4",
            "cmp r12, lr",
            "bne 2b",
            "pop {{r6, r7}}",
            inout("r8") votes.estimates.as_ptr() => _,
            inout("r9") votes.weights.as_ptr() => _,
            inout("r10") tallies.estimates.as_mut_ptr() => _,
            inout("r11") tallies.weights.as_mut_ptr() => _,
            inout("r12") carries.as_ptr() => _,
            in("lr") carries[pixels..].as_ptr(),
            in("r0") both(tolerance),
            in("r1") both(2 * tolerance),
            out("r2") _, out("r3") _, out("r4") _,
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
