//! The firmware for a real STM32F405: 168 MHz, the cycle counter, and logs by RTT.

#![no_std]
#![no_main]

mod board;

use cortex_m::peripheral::DWT;
use defmt_rtt as _;
use stm32f4xx_hal::prelude::*;
use stm32f4xx_hal::{pac, rcc};

const NAME: &str = concat!("STM32F405, Horopter ", env!("CARGO_PKG_VERSION"));
const CLOCK_HZ: u32 = 168_000_000;

/// The internal oscillator is on every board. With a crystal, use `Config::hse`.
fn clock_tree() -> rcc::Config {
    rcc::Config::hsi().sysclk(CLOCK_HZ.Hz())
}

struct Counter;

impl Counter {
    fn start(mut core: cortex_m::Peripherals, _: pac::TIM2) -> Self {
        core.DCB.enable_trace();
        core.DWT.enable_cycle_counter();
        Self
    }

    fn ticks(&self) -> u32 {
        DWT::cycle_count()
    }
}
