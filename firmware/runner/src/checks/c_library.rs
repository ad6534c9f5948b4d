//! The C library, from C.

use std::fs;
use std::path::Path;
use std::process::Command;

use horopter::ndarray::{Axis, concatenate};
use horopter::rig::{Alignment, Language, Rectification};
use horopter::{Backend, Preset};

use super::ensure;
use crate::case::Case;
use crate::processor::{Processor, qemu};
use crate::tools::{self, Process};
use crate::{Result, elf, pairs};

pub fn header_is_current() -> Result<String> {
    let arguments = ["--quiet", "--config", "cbindgen.toml", "src/lib.rs"];
    let mut cbindgen = Command::new("cbindgen");
    let generated = tools::output(cbindgen.current_dir(tools::firmware("c")).args(arguments))?;
    ensure!(
        generated == fs::read_to_string(tools::firmware("c/include/horopter.h"))?,
        "it is stale; in firmware/c, run: cbindgen {} > include/horopter.h",
        arguments.join(" ")
    );
    Ok("horopter.h is what cbindgen makes of the source".into())
}

pub fn example_equals_rust() -> Result<String> {
    let cases = [1, 2].map(|seed| {
        Case::hybrid(
            pairs::blocks(seed, 128, 96, 0..=31),
            0..=31,
            Preset::Balanced,
        )
    });
    let mut frames = Vec::<u8>::new();
    for case in &cases {
        frames.extend(&concatenate(
            Axis(1),
            &[case.left.view(), case.right.view()],
        )?);
    }
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("frames"), frames)?;
    compile_and_run("example/main.c", folder.path())?;

    let maps = fs::read(folder.path().join("maps"))?;
    let (first, second) = maps.split_at(maps.len() / 2);
    for (case, bytes) in cases.iter().zip([first, second]) {
        case.compare(bytes, Backend::best())?;
    }
    Ok("two 128x96 maps equal the desktop's".into())
}

pub fn bad_arguments_are_refused() -> Result<String> {
    compile_and_run("tests/refusals.c", tempfile::tempdir()?.path())?;
    Ok("null pointers, short buffers, bad settings and rows out of order".into())
}

pub fn rectifier_follows_its_tables() -> Result<String> {
    let folder = tempfile::tempdir()?;
    let lowered = Alignment::new(2.0, 0.0, 0.0, 0.0);
    let rectification = Rectification::identity(24, 20)?.aligned(lowered)?;
    fs::write(
        folder.path().join("rig.h"),
        rectification.to_source(Language::C),
    )?;
    compile_and_run("tests/rectifier.c", folder.path())?;
    Ok("generated tables compile and rectify, and bad arguments are refused".into())
}

fn compile_and_run(source: &str, folder: &Path) -> Result {
    let built = elf::build(Processor::M4.target(), &["--package", "horopter-c"])?;
    let elf = folder.join("program.elf");
    tools::run(
        Command::new("arm-none-eabi-gcc")
            .current_dir(tools::firmware("c"))
            .args([
                "-std=c11",
                "-O2",
                "-Wall",
                "-Wextra",
                "-Wpedantic",
                "-Werror",
                "-Iinclude",
            ])
            .args([
                "-mcpu=cortex-m4",
                "-mthumb",
                "-mfloat-abi=hard",
                "-mfpu=fpv4-sp-d16",
            ])
            .arg("-I")
            .arg(folder)
            .args(["--specs=rdimon.specs", source, "example/startup.c"])
            .arg(built.join("libhoropter.a"))
            .arg("-Wl,--gc-sections,-z,noexecstack,--section-start=.vectors=0,-u,vectors")
            .arg("-o")
            .arg(&elf),
    )?;
    Process::start(qemu("mps2-an386", &elf, 0).current_dir(folder))?.finish()
}
