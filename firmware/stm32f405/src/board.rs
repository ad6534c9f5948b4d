//! All of the firmware but its clocks and log transport: the serial protocol on USART1.

use core::convert::Infallible;

use horopter_core::Config;
use horopter_core::link::{self, Board};
use panic_probe as _;
use static_cell::ConstStaticCell;
use stm32f4xx_hal::pac;
use stm32f4xx_hal::prelude::*;
use stm32f4xx_hal::serial::Serial;

use crate::Counter;

const BAUD: u32 = 921_600;
const WORKSPACE_BYTES: usize = 112 * 1024;

static WORKSPACE: ConstStaticCell<[u8; WORKSPACE_BYTES]> = ConstStaticCell::new([0; _]);

#[cortex_m_rt::entry]
fn main() -> ! {
    let core = defmt::unwrap!(cortex_m::Peripherals::take());
    let chip = defmt::unwrap!(pac::Peripherals::take());
    let mut clocks = chip.RCC.freeze(crate::clock_tree());
    let port_a = chip.GPIOA.split(&mut clocks);
    let pins = (port_a.pa9, port_a.pa10.internal_pull_up(true));
    let Ok(serial) = chip.USART1.serial(pins, BAUD.bps(), &mut clocks) else {
        defmt::panic!("the clocks cannot give {} baud", BAUD);
    };
    let counter = Counter::start(core, chip.TIM2);

    defmt::info!("{=str}: listening on USART1 at {} baud", crate::NAME, BAUD);
    let Ok(never) = link::serve(&mut Stm32f405 { serial, counter }, WORKSPACE.take());
    match never {}
}

struct Stm32f405 {
    serial: Serial<pac::USART1>,
    counter: Counter,
}

impl Board for Stm32f405 {
    type Error = Infallible;
    const NAME: &str = crate::NAME;
    const CLOCK_HZ: u32 = crate::CLOCK_HZ;

    fn ticks(&mut self) -> u32 {
        self.counter.ticks()
    }

    fn read(&mut self) -> Result<u8, Infallible> {
        // An overrun, or a framing or noise error, loses a byte, and the checksum will show that.
        loop {
            if let Ok(byte) = self.serial.read() {
                return Ok(byte);
            }
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Infallible> {
        for &byte in bytes {
            while self.serial.write(byte).is_err() {}
        }
        Ok(())
    }

    fn finished(&mut self, config: Config, ticks: u64) {
        let (width, height) = (config.width(), config.height());
        defmt::info!("{}x{}, {}: {} ticks", width, height, config.preset(), ticks);
    }
}
