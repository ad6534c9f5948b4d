//! Pairs to test and measure with.

use std::ops::RangeInclusive;

use horopter::formats::read_grey;
use horopter::ndarray::Array2;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Result;

/// The left and right views.
pub type Pair = (Array2<u8>, Array2<u8>);

/// Noisy views of textured blocks, of differing contrast, at disparities drawn from `range`.
///
/// It uses integers only, so the recorded budget is measured on the same pixels everywhere.
pub fn blocks(seed: u64, width: usize, height: usize, range: RangeInclusive<i32>) -> Pair {
    const SIDE: usize = 24;
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let shape = (height, width);
    let grain = Array2::from_shape_simple_fn((height + 1, width + 1), || rng.random_range(-32..32));
    let texture =
        |y, x| grain[[y, x]] + grain[[y, x + 1]] + grain[[y + 1, x]] + grain[[y + 1, x + 1]];
    let grid = (height.div_ceil(SIDE), width.div_ceil(SIDE));
    let disparity = Array2::from_shape_simple_fn(grid, || rng.random_range(range.clone()));
    let contrast = Array2::from_shape_simple_fn(grid, || rng.random_range(1..=8));
    let scene = |y: usize, x: usize| 128 + texture(y, x) * contrast[[y / SIDE, x / SIDE]] / 8;
    let mut sense = |level: i32| (level + rng.random_range(-2..=2)).clamp(0, 255) as u8;

    let right = Array2::from_shape_fn(shape, |(y, x)| sense(scene(y, x)));
    let left = Array2::from_shape_fn(shape, |(y, x)| {
        let source = (x as i32 - disparity[[y / SIDE, x / SIDE]]).rem_euclid(width as i32);
        sense(scene(y, source as usize))
    });
    (left, right)
}

/// The real 128x96 pairs, by name, if `HOROPTER_DATA` is set.
pub fn rig() -> Result<Option<Vec<(String, Pair)>>> {
    let Some(data) = std::env::var_os("HOROPTER_DATA") else {
        return Ok(None);
    };
    let rig = std::path::Path::new(&data).join("rig");
    let mut pairs = Vec::new();
    for entry in (rig.read_dir()).map_err(|cause| format!("{}: {cause}", rig.display()))? {
        let folder = entry?.path();
        if folder.is_dir() {
            let view = |name| read_grey(folder.join(name));
            let pair = (view("left.png")?, view("right.png")?);
            pairs.push((folder.display().to_string(), pair));
        }
    }
    if pairs.is_empty() {
        return Err(format!("{} holds no pairs", rig.display()).into());
    }
    pairs.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(Some(pairs))
}
