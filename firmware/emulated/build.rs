//! Describes the memory of the machine that QEMU emulates for the target.

use std::{env, fs};

fn main() {
    let target = env::var("TARGET").expect("cargo sets TARGET");
    let out = env::var("OUT_DIR").expect("cargo sets OUT_DIR");
    // In KiB. What the arena leaves of the RAM is the stack.
    let (flash, ram, arena) = match target.split('-').next() {
        Some("thumbv6m") => (256, 16, 9),
        Some("thumbv8m.main") => (512, 512, 480),
        _ => (4096, 4096, 4064),
    };
    fs::write(format!("{out}/arena_bytes.rs"), format!("{arena} * 1024")).unwrap();
    if target.starts_with("thumb") {
        let memory = format!(
            "MEMORY {{
                FLASH : ORIGIN = 0, LENGTH = {flash}K
                RAM : ORIGIN = 0x20000000, LENGTH = {ram}K
            }}"
        );
        fs::write(format!("{out}/memory.x"), memory).unwrap();
        fs::write(format!("{out}/device.x"), "").unwrap();
        println!("cargo::rustc-link-search={out}");
        println!("cargo::rustc-link-arg=-Tlink.x");
        println!("cargo::rustc-link-arg=-Tdefmt.x");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
