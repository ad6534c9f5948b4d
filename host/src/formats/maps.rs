//! Disparity maps and masks in files.

use std::path::Path;

use image::ImageFormat;
use ndarray::{Array2, ArrayView2};

use super::{npy, pfm, raster, read_with, write_file};
use crate::{Error, Result, picture};

/// What a KITTI file stores for one pixel of disparity.
const KITTI_SCALE: f32 = 256.0;

/// A way to store a disparity map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MapFormat {
    /// Portable float map, in pixels, with +∞ for no match.
    Pfm,
    /// NumPy `float32`, in pixels, with +∞ for no match.
    Npy,
    /// 16-bit PNG in 1/256 pixel, with 0 for no match. It holds 0 to 255.99 pixels; as in KITTI's
    /// own tools, a disparity of zero is stored as 1.
    Kitti,
    /// Colour PNG with a scale, to look at. It cannot be read back.
    Picture,
}

impl MapFormat {
    /// The format that a name ending in `.pfm`, `.npy` or `.png` (a picture) asks for.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let extension = path.as_ref().extension().unwrap_or_default();
        [Self::Pfm, Self::Npy, Self::Picture]
            .into_iter()
            .find(|format| extension.eq_ignore_ascii_case(format.extension()))
            .ok_or_else(|| Error::file(path, "the name must end in .pfm, .npy or .png"))
    }

    /// The usual ending of a file's name, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Pfm => "pfm",
            Self::Npy => "npy",
            Self::Kitti | Self::Picture => "png",
        }
    }

    /// The content of a file that holds `disparity`. Values that do not fit are refused.
    pub fn encode(self, disparity: ArrayView2<'_, f32>) -> Result<Vec<u8>> {
        match self {
            Self::Pfm => Ok(pfm::encode(disparity)),
            Self::Npy => Ok(npy::encode_npy(disparity)),
            Self::Picture => raster::encode_picture(picture::disparity(disparity, None).view()),
            Self::Kitti => {
                let levels = quantise(disparity, KITTI_SCALE).map_err(|value| {
                    Error::Invalid(format!(
                        "a KITTI PNG holds disparities of 0 to 255.99 but the map has {value:.2}; \
                         write .pfm or .npy instead"
                    ))
                })?;
                raster::encode_deep(levels.view())
            }
        }
    }
}

/// `values * scale` in 16 bits, with 0 kept for what is not finite; or the value that fits worst.
pub(super) fn quantise(
    values: ArrayView2<'_, f32>,
    scale: f32,
) -> std::result::Result<Array2<u16>, f32> {
    let level = |value: f32| (value * scale).round();
    let fits = |value: f32| !value.is_finite() || (0.0..=65535.0).contains(&level(value));
    let misfits = values.iter().copied().filter(|&value| !fits(value));
    match misfits.max_by(|a, b| a.abs().total_cmp(&b.abs())) {
        Some(worst) => Err(worst),
        None => Ok(values.mapv(|value| {
            if value.is_finite() {
                (level(value) as u16).max(1)
            } else {
                0
            }
        })),
    }
}

/// Writes a disparity map, whole or not at all.
pub fn write_disparity(
    path: impl AsRef<Path>,
    disparity: ArrayView2<'_, f32>,
    format: MapFormat,
) -> Result<()> {
    let content = format.encode(disparity);
    write_file(&path, content.map_err(|error| error.in_file(&path))?)
}

/// Reads a disparity map in pixels, with +∞ where it has no value.
///
/// The file is PFM, NumPy or a grey image, in which 0 means no value. `scale` is what it stores
/// for one pixel of disparity. That defaults to 1 for floats and to KITTI's 256 for 16-bit PNG;
/// other integers follow no one convention, and are refused without it.
pub fn read_disparity(path: impl AsRef<Path>, scale: Option<f32>) -> Result<Array2<f32>> {
    read_with(path.as_ref(), |bytes| decode_disparity(bytes, scale))
}

/// As [`read_disparity`], for the content of a file.
pub fn decode_disparity(bytes: &[u8], scale: Option<f32>) -> Result<Array2<f32>> {
    let (stored, usual_scale) = if pfm::recognises(bytes) {
        (pfm::decode(bytes)?, Some(1.0))
    } else if npy::recognises(bytes) {
        let (values, integers) = npy::decode(bytes)?;
        (values, (!integers).then_some(1.0))
    } else if raster::recognise(bytes).is_some() {
        decode_levels(bytes)?
    } else {
        return Err(Error::invalid("this is not a PFM, .npy or grey image file"));
    };
    match scale.or(usual_scale) {
        Some(scale) if scale.is_finite() && scale > 0.0 => Ok(stored.mapv_into(|value| {
            Some(value / scale)
                .filter(|pixels| pixels.is_finite())
                .unwrap_or(f32::INFINITY)
        })),
        Some(scale) => Err(Error::Invalid(format!(
            "the scale is {scale}; it must be above zero"
        ))),
        None => Err(Error::invalid(
            "the file holds integers and does not say how many make a pixel of disparity; \
             if it is a disparity map, give that with --truth-scale or --estimate-scale",
        )),
    }
}

/// The integers in a grey image, and their scale if the format implies one.
fn decode_levels(bytes: &[u8]) -> Result<(Array2<f32>, Option<f32>)> {
    let raster = raster::decode(bytes)?;
    if raster.coloured {
        return Err(Error::invalid(
            "this is a colour picture, which holds no disparities; use PFM, .npy or KITTI PNG",
        ));
    }
    let stored = raster.grey.mapv(|level| match level {
        0 => f32::INFINITY,
        _ => (f32::from(level) / raster.gain).round(),
    });
    let is_kitti = raster.deep && raster.format == ImageFormat::Png;
    Ok((stored, is_kitti.then_some(KITTI_SCALE)))
}

/// Reads which pixels to score: the white ones of an image, so not Middlebury's grey occlusions,
/// or the ones of an image or NumPy array that holds only zeros and ones.
pub fn read_mask(path: impl AsRef<Path>) -> Result<Array2<bool>> {
    let (levels, white) = read_with(path.as_ref(), |bytes| {
        if npy::recognises(bytes) {
            return Ok((npy::decode(bytes)?.0, 255.0));
        }
        let raster = raster::decode(bytes)?;
        let white = if raster.deep { 65535.0 } else { 255.0 };
        Ok((raster.grey.mapv(f32::from), white))
    })?;
    let binary = levels.iter().all(|&level| level <= 1.0);
    Ok(levels.mapv(|level| level == if binary { 1.0 } else { white }))
}
