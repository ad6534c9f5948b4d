//! The papers' models in fixed point.

#![no_std]
#![no_main]

horopter_emulated::program!(horopter_emulated::methods::published::<horopter_core::Fixed>);
