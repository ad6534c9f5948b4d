//! AArch64 and RISC-V run under QEMU's user-mode emulators, which keep no count of instructions.

use core::fmt::Display;

use semihosting::fs::File;

use crate::job::Job;

pub fn measure(_: &Job, _samples: &File, work: &mut dyn FnMut()) -> u64 {
    work();
    0
}

pub fn peak_stack_bytes() -> u32 {
    0
}

pub fn fail(cause: impl Display) -> ! {
    semihosting::eprintln!("{cause}");
    semihosting::process::exit(1)
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
    fail(info)
}
