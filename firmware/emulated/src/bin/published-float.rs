//! The papers' models in `f32`.

#![no_std]
#![no_main]

horopter_emulated::program!(horopter_emulated::methods::published::<horopter_core::Float>);
