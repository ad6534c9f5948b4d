//! Decides whether the target has the Cortex-M DSP instructions, which stable Rust does not say.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(arm_dsp)");
    let target = var("TARGET").unwrap_or_default();
    // They are optional on Armv8-M, where the `dsp` feature is the user's word for it.
    let opted_in = target.starts_with("thumbv8m.main") && var("CARGO_FEATURE_DSP").is_ok();
    if target.starts_with("thumbv7em") || opted_in {
        println!("cargo::rustc-cfg=arm_dsp");
    }
}
