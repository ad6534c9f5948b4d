//! The kinds of TIFF that the `image` crate refuses: palette, grey with alpha, and YCbCr.
//! In each, the first band alone gives the grey.

use std::borrow::Cow;
use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, GrayImage, ImageBuffer, RgbImage};
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use super::check_size;

// Values of the photometric interpretation.
const BLACK_IS_ZERO: u8 = 1;
const PALETTE: usize = 3;

/// The image, if the file is a sound one of these kinds.
pub(super) fn decode(bytes: &[u8]) -> Option<DynamicImage> {
    let bytes = indices_as_grey(bytes).map_or(Cow::Borrowed(bytes), Cow::Owned);
    let mut decoder = Decoder::new(Cursor::new(&*bytes)).ok()?;
    let (width, height) = decoder.dimensions().ok()?;
    check_size(width as usize, height as usize).ok()?;
    let bands = |samples: usize| (samples / (width * height) as usize).max(1);
    let mut image: DynamicImage = match (decoder.colortype().ok()?, &bytes) {
        (ColorType::Gray(bits @ (1 | 2 | 4 | 8)), Cow::Owned(_)) => {
            let palette = decoder.get_tag_u16_vec(Tag::ColorMap).ok()?;
            let DecodingResult::U8(indices) = decoder.read_image().ok()? else {
                return None;
            };
            paint(&indices, bits.into(), &palette, width, height)?.into()
        }
        (
            ColorType::Multiband {
                bit_depth: 8 | 16,
                num_samples: 2,
            }
            | ColorType::YCbCr(8),
            Cow::Borrowed(_),
        ) => match decoder.read_image().ok()? {
            DecodingResult::U8(all) => {
                let first = all.iter().copied().step_by(bands(all.len()));
                GrayImage::from_raw(width, height, first.collect())?.into()
            }
            DecodingResult::U16(all) => {
                let first = all.iter().copied().step_by(bands(all.len()));
                DynamicImage::ImageLuma16(ImageBuffer::from_raw(width, height, first.collect())?)
            }
            _ => return None,
        },
        _ => return None,
    };
    let orientation = decoder.get_tag_unsigned(Tag::Orientation).ok();
    image.apply_orientation(
        orientation
            .and_then(Orientation::from_exif)
            .unwrap_or(Orientation::NoTransforms),
    );
    Some(image)
}

/// A copy of a palette TIFF relabelled as grey, since the decoder gives out indices no other way.
fn indices_as_grey(bytes: &[u8]) -> Option<Vec<u8>> {
    let big_endian = bytes.starts_with(b"MM");
    let number = |at: usize, length: usize| {
        let field = bytes.get(at..)?.get(..length)?.iter();
        let append = |number, &byte| number << 8 | usize::from(byte);
        Some(if big_endian {
            field.fold(0, append)
        } else {
            field.rfold(0, append)
        })
    };
    // A directory is a count, then entries of a tag (2 bytes), type (2), count (4) and value (4).
    let directory = number(4, 4)?;
    let mut entries = (0..number(directory, 2)?).map(|index| directory + 2 + 12 * index);
    let tag = Tag::PhotometricInterpretation.to_u16().into();
    let value = entries.find(|&entry| number(entry, 2) == Some(tag))? + 8;
    (number(value, 2)? == PALETTE).then(|| {
        let mut copy = bytes.to_vec();
        copy[value + usize::from(big_endian)] = BLACK_IS_ZERO;
        copy
    })
}

/// Looks up packed indices, whose rows start on whole bytes, in a palette of all reds, then all
/// greens, then all blues.
fn paint(
    indices: &[u8],
    bits: usize,
    palette: &[u16],
    width: u32,
    height: u32,
) -> Option<RgbImage> {
    let (colours, stride) = (1 << bits, (width as usize * bits).div_ceil(8));
    if palette.len() != 3 * colours || indices.len() < stride * height as usize {
        return None;
    }
    Some(RgbImage::from_fn(width, height, |x, y| {
        let bit = 8 * stride * y as usize + bits * x as usize;
        let index = usize::from(indices[bit / 8] >> (8 - bits - bit % 8)) % colours;
        [0, 1, 2]
            .map(|channel| (palette[channel * colours + index] >> 8) as u8)
            .into()
    }))
}
