//! Writing a rectification for firmware, and for later runs on rectified views.

use std::path::Path;

use horopter_core::Rectifier;

use super::{Projection, Rectification};
use crate::{Error, Result};

const WORDS_PER_LINE: usize = 12;

/// A language that firmware is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// A module, to declare with `mod` or to `include!`.
    Rust,
    /// A C99 header, to `#include` in one file.
    C,
}

impl Language {
    /// The language that a name ending in `.rs`, `.h` or `.c` asks for.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let extension = path.as_ref().extension().unwrap_or_default();
        match extension.to_ascii_lowercase().to_str() {
            Some("rs") => Ok(Self::Rust),
            Some("h" | "c") => Ok(Self::C),
            _ => Err(Error::file(path, "the name must end in .rs, .h or .c")),
        }
    }

    fn constant(self, name: &str, about: &str, rust_type: &str, value: String) -> String {
        let suffix = if rust_type == "f32" { "f" } else { "" };
        match self {
            Self::Rust => format!("\n/// {about}\npub const {name}: {rust_type} = {value};\n"),
            Self::C => format!("\n/* {about} */\n#define RIG_{name} ({value}{suffix})\n"),
        }
    }

    fn table(self, side: &str, words: &[i16]) -> String {
        let line = |words: &[i16]| {
            let words: String = words.iter().map(|word| format!(" {word},")).collect();
            format!("   {words}\n")
        };
        let body: String = words.chunks(WORDS_PER_LINE).map(line).collect();
        let (about, length) = (
            format!("The {side} view's rectification table."),
            words.len(),
        );
        match self {
            Self::Rust => format!(
                "\n/// {about}\n#[rustfmt::skip]\npub static {}: [i16; {length}] = [\n{body}];\n",
                side.to_uppercase()
            ),
            Self::C => {
                format!(
                    "\n/* {about} */\nstatic const int16_t rig_{side}[{length}] = {{\n{body}}};\n"
                )
            }
        }
    }
}

impl Rectification {
    /// Source code that holds both tables, the workspace that they need and, if it is known, the
    /// geometry for depth.
    pub fn to_source(&self, language: Language) -> String {
        let tables = self.tables();
        let (width, height) = tables[0].size();
        let mut source = String::from("// Written by `horopter rectify`.\n");
        if language == Language::C {
            source += "#pragma once\n#include <stdint.h>\n";
        }
        let workspace = Rectifier::workspace_bytes(tables);
        for (name, about, value) in [
            ("WIDTH", "Pixels in a rectified row.", width),
            ("HEIGHT", "Rectified rows in a frame.", height),
            ("RECTIFIER_BYTES", "The rectifier's workspace.", workspace),
        ] {
            source += &language.constant(name, about, "usize", value.to_string());
        }
        if let Ok(rig) = self.projection() {
            for (name, about, value) in [
                ("FOCAL_PX", "The focal length.", rig.focal.0),
                ("BASELINE_M", "The baseline.", rig.baseline),
                ("OFFSET_PX", "The principal-point offset.", rig.offset),
            ] {
                source += &language.constant(name, about, "f32", format!("{:?}", value as f32));
            }
        }
        let [left, right] = self.words();
        source + &language.table("left", left) + &language.table("right", right)
    }

    /// The calibration of the rectified views, as the text of Middlebury's `calib.txt`.
    pub fn to_middlebury(&self) -> Result<String> {
        let Projection {
            focal: (fx, fy),
            principal_point: (cx, cy),
            offset,
            baseline,
        } = self.projection()?;
        let (width, height) = self.tables()[0].size();
        let [left, right] =
            [cx, cx + offset].map(|cx| format!("[{fx} 0 {cx}; 0 {fy} {cy}; 0 0 1]"));
        Ok(format!(
            "cam0={left}\ncam1={right}\ndoffs={offset}\nbaseline={}\nwidth={width}\nheight={height}\n",
            1000.0 * baseline
        ))
    }
}
