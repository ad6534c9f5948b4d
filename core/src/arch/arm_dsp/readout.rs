//! Winners among 16 cells, and their phase.

use core::arch::asm;

use super::facilitate::{max, peak};
use crate::Fixed;
use crate::arch::{Block, LANES, QUADS, Scalar, Winner};
use crate::matcher::tuning::{FREQUENCY_FLOOR, GREATEST_RESIDUAL, GREATEST_VOTE, LEAST_VOTE};

/// The notches, aligned for `ldm`.
static NOTCHES: [Block<Fixed>; LANES + 3] = bytemuck::must_cast(*Fixed::NOTCHES);

pub fn winners(cells: &[Block<Fixed>; 16], shifts: &[i16; QUADS], out: &mut [Winner; 16]) {
    // SAFETY: it reads 16 blocks and writes 16 winners. A lane is below 16, so its quad is within
    // `shifts` and its notch within the table. r6 and r7 are the compiler's, so they are saved.
    unsafe {
        asm!(
            "push {{r6, r7}}",
            "2:",
            "ldm r8!, {{r0-r3}}",
            peak!(),
            // Find the first word with a byte above the peak less one. If all are zero, take lane 0.
            "mov r5, #0x01010101",
            "uqsub8 r5, r4, r5",
            "mov r12, r4",
            "uqsub8 r6, r0, r5; movs r7, #0; cbnz r6, 3f",
            "uqsub8 r6, r1, r5; movs r7, #1; cbnz r6, 3f",
            "uqsub8 r6, r2, r5; movs r7, #2; cbnz r6, 3f",
            "uqsub8 r6, r3, r5; movs r7, #3; cbnz r6, 3f",
            "movs r6, #1; movs r7, #0",
            "3:",
            "rbit r6, r6; clz r6, r6",
            "ldrh r4, [r9, r7, lsl #1]",
            "add r4, r4, r6, lsr #3",
            "strh r4, [r11], #4",
            // The lead over the rest. A lane's notch is 16 bytes, and r6 counts 8 to a lane.
            "add r7, r10, r7, lsl #6",
            "add r7, r7, r6, lsl #1",
            "ldm r7, {{r4-r7}}",
            "uqsub8 r0, r0, r4; uqsub8 r1, r1, r5; uqsub8 r2, r2, r6; uqsub8 r3, r3, r7",
            peak!(),
            "sub r4, r12, r4",
            "uxtb r4, r4",
            "strh r4, [r11, #-2]",
            "subs lr, #1",
            "bne 2b",
            "pop {{r6, r7}}",
            out("r0") _, out("r1") _, out("r2") _, out("r3") _, out("r4") _, out("r5") _,
            inout("r8") cells.as_ptr() => _, in("r9") shifts.as_ptr(),
            in("r10") NOTCHES[1..].as_ptr(), inout("r11") out.as_mut_ptr() => _,
            out("r12") _, inout("lr") cells.len() => _,
        );
    }
}

/// `$to` = the quadrature of the left pixel, in r0 and r1, with the right pixel in `$to`.
#[rustfmt::skip]
macro_rules! quadrature {
    ($to:literal) => { concat!(
        "uxtab16 r7, r5, ", $to, ", ror #8\n", "uxtab16 ", $to, ", r5, ", $to, "\n",
        "smuad r7, r0, r7\n", "smlad ", $to, ", r1, ", $to, ", r7\n",
    )};
}

/// `right` starts `margin` pixels before `left`. Stops at a shift that leaves it.
pub fn phase(
    left: &[u32],
    right: &[u32],
    margin: usize,
    winners: &[Winner],
    limits: (i32, i32),
    out: &mut [i16],
) {
    let pixels = left.len().min(winners.len()).min(out.len());
    if pixels == 0 || margin == 0 || right.len() < 3 {
        return;
    }
    // What the loop has no registers for.
    let constants = [
        (right.len() - 2) as i32,
        limits.0,
        limits.1,
        (margin - 1 + pixels) as i32,
    ];
    // SAFETY: three pointers move over the first `pixels` items of their slices. Each read of
    // `right` is checked. r6 and r7 are the compiler's, so they are saved.
    unsafe {
        asm!(
            "push {{r6, r7}}",
            "mov r6, #0x00800080",
            "ldr r0, [lr]",
            "2:",
            // r3 = the three right pixels around the match.
            "ldrsh r4, [r9], #4",
            "sub r3, r12, r4",
            "cmp r3, r0; bhs 3f",
            "add r3, r10, r3, lsl #2",
            // The left pixel's even responses, and minus its odd ones. r6 is the bias; r5 minus it.
            "ldr r1, [r8], #4",
            "uxtab16 r0, r5, r1",
            "uxtb16 r1, r1, ror #8; ssub16 r1, r6, r1",
            "ldr r2, [r3, #4]",
            quadrature!("r2"),
            "cmp r2, #0",
            "ite gt; ldrgt r3, [r3, #8]; ldrle r3, [r3]",
            quadrature!("r3"),
            // r2 = the phase and r3 the frequency. If that is not positive, nor is the quotient.
            "sub r3, r3, r2",
            "ite gt; rsbgt r3, r3, #0; rsble r2, r2, #0",
            "add r3, r3, r3, lsl #3; sub r3, r3, r2, lsl #1; add r3, r3, #8 * {floor}",
            "lsl r2, r2, #9",
            "cbz r3, 4f; sdiv r3, r2, r3; 4:",
            // Halve it, rounding, and limit it to 0 and the most. None of this touches the flags.
            "add r3, r3, #1; usat r3, #5, r3, asr #1",
            "add r3, r3, #31 - {most}; usat r3, #5, r3; sub r3, r3, #31 - {most}",
            "ite gt; rsbgt r2, r3, r4, lsl #5; addle r2, r3, r4, lsl #5",
            "ldm lr, {{r0, r1, r3, r7}}",
            "cmp r2, r1; it lt; movlt r2, r1",
            "cmp r2, r3; it gt; movgt r2, r3",
            "strh r2, [r11], #2",
            "add r12, #1; cmp r12, r7; bne 2b",
            "3:",
            "pop {{r6, r7}}",
            floor = const FREQUENCY_FLOOR, most = const GREATEST_RESIDUAL,
            out("r0") _, out("r1") _, out("r2") _, out("r3") _, out("r4") _,
            in("r5") 0xff80_ff80_u32,
            inout("r8") left.as_ptr() => _, inout("r9") winners.as_ptr() => _,
            in("r10") right.as_ptr(), inout("r11") out.as_mut_ptr() => _,
            inout("r12") margin - 1 => _, in("lr") constants.as_ptr(),
        );
    }
}

/// Each winner stakes its claim, and then is weighed. `claims`, which starts as zeros, is as long as
/// the row.
pub fn weigh(left: &[u32], winners: &[Winner], claims: &mut [u32], weights: &mut [u16]) {
    let width = claims.len();
    if width == 0 || left.len().min(winners.len()).min(weights.len()) < width {
        return;
    }
    // SAFETY: three pointers move over the first `width` items of their slices. Each index into
    // `claims` is checked.
    unsafe {
        asm!(
            "mov {x}, #0",
            "2:",
            "ldr {winner}, [{winners}, {x}, lsl #2]",
            "sxth {at}, {winner}; sub {at}, {x}, {at}; cmp {at}, {width}; bhs 3f",
            "pkhbt {winner}, {x}, {winner}",
            "ldr {claim}, [{claims}, {at}, lsl #2]",
            "cmp {winner}, {claim}; it hi; strhi {winner}, [{claims}, {at}, lsl #2]",
            "3:",
            "add {x}, #1; cmp {x}, {width}; bne 2b",
            "4:",
            "sub {x}, #1",
            "ldr {winner}, [{winners}, {x}, lsl #2]",
            "sxth {at}, {winner}; sub {at}, {x}, {at}; cmp {at}, {width}; bhs 7f",
            "ldrh {claim}, [{claims}, {at}, lsl #2]",
            "sub {claim}, {x}; add {claim}, #1; cmp {claim}, #2; bhi 7f",
            "ldr {claim}, [{left}, {x}, lsl #2]; cmp {claim}, #0x80808080; beq 7f",
            "add {winner}, {least}, {winner}, lsr #16",
            "cmp {winner}, #{greatest}; bhi 8f",
            "5:",
            "strh {winner}, [{weights}, {x}, lsl #1]",
            "cmp {x}, #0; bne 4b",
            "b 9f",
            "7: mov {winner}, #0; b 5b",
            "8: mov {winner}, #{greatest}; b 5b",
            "9:",
            left = in(reg) left.as_ptr(), winners = in(reg) winners.as_ptr(),
            claims = in(reg) claims.as_mut_ptr(), weights = in(reg) weights.as_mut_ptr(),
            width = in(reg) width, least = in(reg) u32::from(LEAST_VOTE), greatest = const GREATEST_VOTE,
            x = out(reg) _, winner = out(reg) _, at = out(reg) _, claim = out(reg) _,
            options(nostack),
        );
    }
}
