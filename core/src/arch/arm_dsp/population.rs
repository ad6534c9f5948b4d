//! The drive of four cells along a tile.

use core::arch::asm;

use crate::arch::QUAD;

/// Taking one quad at a time lets the right pixels slide through registers, each loaded once.
#[inline(always)]
pub fn drive(
    left: &[u32; 16],
    right: &[u32; 16 + QUAD - 1],
    ceiling: u32,
    out: &mut [u32],
    stride: usize,
) {
    if stride.checked_mul(15).is_none_or(|last| last >= out.len()) {
        return;
    }
    // SAFETY: it reads the 16 and 19 words of the two arrays, and writes 16 words `stride` apart,
    // of which the last is within `out`.
    unsafe {
        asm!(
            ".macro horopter_drive first, second, third, fourth",
            "ldr {pixel}, [{left}], #4",
            "ldr \\fourth, [{right}], #4",
            "usad8 \\first, {pixel}, \\first",
            "usad8 {sum}, {pixel}, \\second",
            "orr \\first, {sum}, \\first, lsl #8",
            "usad8 {sum}, {pixel}, \\third",
            "orr \\first, {sum}, \\first, lsl #8",
            "usad8 {sum}, {pixel}, \\fourth",
            "orr \\first, {sum}, \\first, lsl #8",
            "and \\first, {mask}, \\first, lsr #2",
            "uqsub8 \\first, {ceiling}, \\first",
            "str \\first, [{out}]",
            "add {out}, {stride}",
            ".endm",
            ".rept 4",
            "horopter_drive {a}, {b}, {c}, {d}",
            "horopter_drive {b}, {c}, {d}, {a}",
            "horopter_drive {c}, {d}, {a}, {b}",
            "horopter_drive {d}, {a}, {b}, {c}",
            ".endr",
            ".purgem horopter_drive",
            a = inout(reg) right[0] => _, b = inout(reg) right[1] => _, c = inout(reg) right[2] => _,
            d = out(reg) _, pixel = out(reg) _, sum = out(reg) _,
            left = inout(reg) left.as_ptr() => _, right = inout(reg) right[3..].as_ptr() => _,
            out = inout(reg) out.as_mut_ptr() => _, stride = in(reg) 4 * stride,
            ceiling = in(reg) ceiling, mask = in(reg) 0x3f3f_3f3f,
            options(nostack, preserves_flags),
        );
    }
}
