//! Captures grey stereo frames by DCMI and DMA, and matches each while the next arrives.
//!
//! The sensor's own set-up is not here, since it differs for each: see [`start_sensor`].

#![no_std]
#![no_main]

mod pipeline;

use core::mem::MaybeUninit;

use cortex_m::peripheral::DWT;
use embassy_futures::{block_on, join::join};
use embassy_stm32::dcmi::{self, Dcmi};
use embassy_stm32::{bind_interrupts, dma, peripherals, rcc};
use horopter_core::{Config, Preset};
use static_cell::ConstStaticCell;
use {defmt_rtt as _, panic_probe as _};

use pipeline::{Layout, Pipeline};

/// The size of one view, and the disparities to search.
const CONFIG: Config = match Config::new(160, 120, 0..=31) {
    Ok(config) => config.with_preset(Preset::Balanced),
    Err(_) => panic!("bad size or range"),
};
const LAYOUT: Layout = Layout::SideBySide;

/// DCMI packs four pixels into each word.
const FRAME_WORDS: usize = 2 * CONFIG.width() * CONFIG.height() / 4;
const _: () = assert!(CONFIG.width().is_multiple_of(2), "rows must be whole words");
const _: () = assert!(FRAME_WORDS <= 0xffff, "a frame must fit one DMA transfer");

type Frames = [[u32; FRAME_WORDS]; 2];

// SAFETY: start-up leaves this section as it finds it, which `MaybeUninit` allows.
#[unsafe(link_section = ".frames")]
static mut FRAMES: MaybeUninit<Frames> = MaybeUninit::uninit();

static WORKSPACE: ConstStaticCell<[u8; pipeline::WORKSPACE_BYTES]> = ConstStaticCell::new([0; _]);

bind_interrupts!(struct Interrupts {
    DCMI => dcmi::InterruptHandler<peripherals::DCMI>;
    DMA1_STREAM0 => dma::InterruptHandler<peripherals::DMA1_CH0>;
});

#[cortex_m_rt::entry]
fn main() -> ! {
    // SAFETY: `main` runs once, and nothing else names `FRAMES`. It is zeroed before it is borrowed.
    let frames = unsafe {
        let frames = (&raw mut FRAMES).cast::<Frames>();
        frames.write_bytes(0, 1);
        &mut *frames
    };
    let mut core = defmt::unwrap!(cortex_m::Peripherals::take());
    let chip = embassy_stm32::init(clocks());
    // The data cache stays off, so the processor sees what DMA wrote. DTCM does not need it.
    core.SCB.enable_icache();
    core.DCB.enable_trace();
    DWT::unlock();
    core.DWT.enable_cycle_counter();

    start_sensor();
    #[rustfmt::skip]
    let mut camera = Dcmi::new_8bit(
        chip.DCMI, chip.DMA1_CH0, Interrupts,
        chip.PC6, chip.PC7, chip.PE0, chip.PE1, chip.PE4, chip.PD3, chip.PE5, chip.PE6, // D0 to D7
        chip.PB7, chip.PA4, chip.PA6, // VSYNC, HSYNC, PIXCLK
        dcmi::Config::default(),
    );

    let mut pipeline = defmt::unwrap!(Pipeline::new(WORKSPACE.take()));
    let [mut arriving, mut arrived] = frames.each_mut();
    let mut is_whole = false;
    defmt::info!("waiting for frames: {}", CONFIG);
    loop {
        // `join` polls the capture first, which starts the DMA; matching then runs beside it.
        let (captured, ()) = block_on(join(camera.capture(arriving), async {
            if is_whole {
                let start = DWT::cycle_count();
                let nearest = defmt::unwrap!(pipeline.run(bytemuck::cast_slice(arrived), LAYOUT));
                let cycles = DWT::cycle_count().wrapping_sub(start);
                defmt::info!(
                    "nearest {} px, in {} cycles",
                    nearest.map(f32::from),
                    cycles
                );
            }
        }));
        is_whole = captured.is_ok();
        if !is_whole {
            defmt::warn!("a frame was lost to an overrun or a fault of synchronisation");
        }
        core::mem::swap(&mut arriving, &mut arrived);
    }
}

/// Set your sensors up here, usually over I2C, to send 8-bit grey frames of both views in
/// [`LAYOUT`]. Sensors or a multiplexer that run by themselves need nothing.
fn start_sensor() {}

/// 400 MHz from the internal 64 MHz oscillator, which every revision of the chip can do.
fn clocks() -> embassy_stm32::Config {
    let mut config = embassy_stm32::Config::default();
    config.rcc.pll1 = Some(rcc::Pll {
        source: rcc::PllSource::HSI,
        prediv: rcc::PllPreDiv::DIV4,
        mul: rcc::PllMul::MUL50,
        fracn: None,
        divp: Some(rcc::PllDiv::DIV2),
        divq: None,
        divr: None,
    });
    config.rcc.sys = rcc::Sysclk::PLL1_P;
    config.rcc.voltage_scale = rcc::VoltageScale::Scale1;
    config.rcc.ahb_pre = rcc::AHBPrescaler::DIV2;
    config.rcc.apb1_pre = rcc::APBPrescaler::DIV2;
    config.rcc.apb2_pre = rcc::APBPrescaler::DIV2;
    config.rcc.apb3_pre = rcc::APBPrescaler::DIV2;
    config.rcc.apb4_pre = rcc::APBPrescaler::DIV2;
    config
}
