//! Folders of frames.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use super::{ReadOptions, Source, raster};
use crate::{Error, Result};

/// A file with one of these endings is a frame even when its content is damaged.
const IMAGE_EXTENSIONS: [&str; 11] = [
    "bmp", "jpeg", "jpg", "pam", "pbm", "pgm", "png", "pnm", "ppm", "tif", "tiff",
];

/// The pairs in one or two folders.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// The pairs, in natural order: `9.png` comes before `10.png`.
    pub frames: Vec<Source>,
    /// Views whose partner is missing from the other folder.
    pub unpaired: Vec<PathBuf>,
    /// Files that are not frames, such as logs.
    pub ignored: Vec<PathBuf>,
}

impl Source {
    /// Takes the paths as folders, and finds the pairs in them.
    ///
    /// Frames are the image files or, for sensor dumps, the files with the commonest extension.
    /// Two folders are paired by the last number in each name, so that a dropped frame does not
    /// put the rest out of step; where the numbers mostly differ, they are paired in order.
    pub fn list(&self, options: &ReadOptions) -> Result<Listing> {
        let mut listing = Listing::default();
        let mut scan = |folder| frames(folder, options.raw.is_some(), &mut listing.ignored);
        match self {
            Self::Frame { path, layout } => {
                let frame = |path| Self::Frame {
                    path,
                    layout: *layout,
                };
                listing.frames = scan(path)?.into_iter().map(frame).collect();
            }
            Self::Views { left, right } => {
                let (lefts, rights) = (scan(left)?, scan(right)?);
                if !listing.pair_by_number(&lefts, &rights) {
                    if lefts.len() != rights.len() {
                        return Err(Error::Invalid(format!(
                            "{} has {} frames but {} has {}, and their names do not say which \
                             belong together; number them alike",
                            left.display(),
                            lefts.len(),
                            right.display(),
                            rights.len()
                        )));
                    }
                    let pairs = lefts.into_iter().zip(rights);
                    listing.frames = pairs
                        .map(|(left, right)| Self::Views { left, right })
                        .collect();
                }
            }
        }
        Ok(listing)
    }
}

impl Listing {
    /// Pairs files of equal number, provided that most of the shorter list has a partner.
    fn pair_by_number(&mut self, lefts: &[PathBuf], rights: &[PathBuf]) -> bool {
        let (Some(by_left), Some(mut by_right)) = (numbered(lefts), numbered(rights)) else {
            return false;
        };
        let shared = by_left
            .keys()
            .filter(|&number| by_right.contains_key(number));
        if 2 * shared.count() <= lefts.len().min(rights.len()) {
            return false;
        }
        for left in lefts.iter().cloned() {
            match number(&left).and_then(|number| by_right.remove(&number)) {
                Some(right) => self.frames.push(Source::Views { left, right }),
                None => self.unpaired.push(left),
            }
        }
        self.unpaired.extend(by_right.into_values());
        true
    }
}

/// The files by number, if each has its own.
fn numbered(paths: &[PathBuf]) -> Option<BTreeMap<u128, PathBuf>> {
    let entries = paths.iter().map(|path| Some((number(path)?, path.clone())));
    let numbered: BTreeMap<_, _> = entries.collect::<Option<_>>()?;
    (numbered.len() == paths.len()).then_some(numbered)
}

/// The last run of digits in a file's name, before the extension.
fn number(path: &Path) -> Option<u128> {
    let stem = path.file_stem()?.to_string_lossy();
    let mut runs = stem.rsplit(|letter: char| !letter.is_ascii_digit());
    runs.find(|run| !run.is_empty())?.parse().ok()
}

fn frames(folder: &Path, raw: bool, ignored: &mut Vec<PathBuf>) -> Result<Vec<PathBuf>> {
    if folder.is_file() {
        return Err(Error::file(
            folder,
            "this is a file, where a folder of frames is needed",
        ));
    }
    let entries = fs::read_dir(folder).and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|cause| Error::io(folder, &cause))?;
    let hidden = |name: &OsStr| name.as_encoded_bytes().starts_with(b".");
    files.retain(|path| !path.is_dir() && !path.file_name().is_some_and(hidden));
    alphanumeric_sort::sort_path_slice(&mut files);

    let mut counts = HashMap::new();
    for path in &files {
        *counts.entry(path.extension()).or_insert(0) += 1;
    }
    let commonest = files
        .iter()
        .map(|path| path.extension())
        .max_by_key(|ending| counts[ending]);
    let is_frame = |path: &PathBuf| {
        if raw {
            Some(path.extension()) == commonest
        } else {
            is_image(path)
        }
    };
    let (frames, others): (Vec<_>, Vec<_>) = files.iter().cloned().partition(is_frame);
    ignored.extend(others);
    if frames.is_empty() {
        let cause = "the folder holds no images; sensor dumps need --raw and --size";
        return Err(Error::file(
            folder,
            if files.is_empty() {
                "the folder holds no files"
            } else {
                cause
            },
        ));
    }
    Ok(frames)
}

fn is_image(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    let mut start = [0; 16];
    IMAGE_EXTENSIONS
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
        || path.is_file()
            && File::open(path)
                .and_then(|mut file| file.read_exact(&mut start))
                .is_ok()
            && raster::recognise(&start).is_some()
}
