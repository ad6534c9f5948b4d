//! Running the default matcher.

use horopter_core::{Config, Fixed, Float, Image, Matcher, Number};
use ndarray::ArrayView2;

use super::{Numeric, Options};
use crate::{DisparityMap, Result};

pub(super) fn disparity(
    left: ArrayView2<'_, u8>,
    right: ArrayView2<'_, u8>,
    config: Config,
    options: &Options,
) -> Result<DisparityMap> {
    match options.numeric {
        Numeric::Fixed => run::<Fixed>(left, right, config, options),
        Numeric::Float | Numeric::Reference => run::<Float>(left, right, config, options),
    }
}

fn run<N: Number>(
    left: ArrayView2<'_, u8>,
    right: ArrayView2<'_, u8>,
    config: Config,
    options: &Options,
) -> Result<DisparityMap> {
    let mut map = DisparityMap::unmatched(left.dim());
    let (left, right): (Vec<u8>, Vec<u8>) = (
        left.iter().copied().collect(),
        right.iter().copied().collect(),
    );
    let view = |pixels| Image::new(pixels, config.width(), config.height());
    let mut workspace = vec![0; config.workspace_bytes::<N>()];
    Matcher::<N>::with_backend(config, &mut workspace, options.backend)?.match_frame(
        view(&left)?,
        view(&right)?,
        |row| {
            for x in 0..config.width() {
                map.disparity[[row.y, x]] = row.disparity[x].into();
                map.confidence[[row.y, x]] = row.confidence[x];
            }
        },
    )?;
    Ok(map)
}
