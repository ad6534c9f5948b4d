//! The firmware for QEMU's `netduinoplus2`, which has no PLL, cycle counter or debug probe.

#![no_std]
#![no_main]

mod board;

use defmt_semihosting as _;
use stm32f4xx_hal::{pac, rcc};

const NAME: &str = concat!("emulated STM32F405, Horopter ", env!("CARGO_PKG_VERSION"));
const CLOCK_HZ: u32 = 0;

/// The clocks as they are after reset: any other setting would wait for ever to be ready.
fn clock_tree() -> rcc::Config {
    rcc::Config::hsi()
}

/// QEMU runs TIM2 at 1 GHz, which under `-icount shift=0` is a tick for each instruction.
struct Counter(pac::TIM2);

impl Counter {
    fn start(_: cortex_m::Peripherals, timer: pac::TIM2) -> Self {
        timer.arr().write(|w| w.set(u32::MAX));
        timer.cr1().write(|w| w.cen().set_bit());
        Self(timer)
    }

    fn ticks(&self) -> u32 {
        self.0.cnt().read().bits()
    }
}
