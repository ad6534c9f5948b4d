//! The default matcher in fixed point, and nothing else.

#![no_std]
#![no_main]

horopter_emulated::program!(horopter_emulated::methods::hybrid::<horopter_core::Fixed>);
