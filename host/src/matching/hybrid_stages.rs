//! The values inside the default matcher, at its finest scale, as `[plane, y, x]`.
//!
//! | Stage | Planes | Unit |
//! |---|---|---|
//! | filter | the left view's four normalised responses, then the right's | 1/120 of full contrast |
//! | energy | each cell's drive | levels |
//! | pooling | each cell's pooled activity | levels |

use horopter_core::internals::{Block, Dispatch, Scalar};
use horopter_core::{Config, Fixed, Float, Number};
use ndarray::{Array3, ArrayView2, Axis, concatenate};

use super::stages::{Stage, Stages};
use super::{Numeric, Options, check_planes, hybrid};
use crate::{DisparityMap, Error, Result, reference};

/// The greatest size of a response and of an activity that their bytes hold.
const LIMITS: [f64; 3] = [127.0, 255.0, 255.0];

/// Matches two views of the size in `config`, and keeps each stage.
pub(crate) fn stages(
    views: [ArrayView2<'_, u8>; 2],
    config: Config,
    options: &Options,
) -> Result<Stages> {
    check_planes(&config, 2 * reference::hybrid::planes(&config))?;
    let no_overlap = || Error::invalid("the views do not overlap at any disparity in the range");
    let (map, [filter, energy, pooling, shifts]) = match options.numeric {
        Numeric::Fixed => in_core::<Fixed>(views, config, options)?,
        Numeric::Float => in_core::<Float>(views, config, options)?,
        Numeric::Reference => {
            let (map, search) = reference::hybrid::disparity(views, &config);
            let search = search.ok_or_else(no_overlap)?;
            let both = search.responses.each_ref().map(|view| view.view());
            let filter =
                concatenate(Axis(2), &both).map_err(|cause| Error::Invalid(cause.to_string()))?;
            (
                map,
                [
                    filter,
                    search.drive,
                    search.pooled,
                    search.shifts.mapv(f64::from),
                ],
            )
        }
    };
    let planes_first = |values: Array3<f64>| values.permuted_axes([2, 0, 1]);
    Ok(Stages {
        filter: Stage::new(planes_first(filter), LIMITS[0]),
        energy: Stage::new(planes_first(energy), LIMITS[1]),
        pooling: Stage::new(planes_first(pooling), LIMITS[2]),
        shifts: Some(planes_first(shifts)),
        map,
    })
}

/// The map, and the responses, drives, activities and shifts as `[y, x, _]`.
fn in_core<N: Number + Dispatch>(
    views: [ArrayView2<'_, u8>; 2],
    config: Config,
    options: &Options,
) -> Result<(DisparityMap, [Array3<f64>; 4])> {
    let mut kept: [Vec<f64>; 4] = Default::default();
    let mut size = (0, 0);
    let map = hybrid::with_stages::<N>(views, config, options, |mut stages, views, rows| {
        for step in 0..config.height() + config.latency_rows() {
            let candidates = stages.survey.step(step, views);
            let votes = stages.search.step(step, views, candidates, |y, row| {
                let (width, blocks) = (row.grid.width, row.grid.blocks);
                size = (y + 1, width);
                let levels = |blocks: &[Block<N>]| {
                    let levels: &[<N as Scalar>::Level] = bytemuck::cast_slice(blocks);
                    Vec::from_iter(levels.iter().map(|&level| f64::from(level.into())))
                };
                kept[1].extend(levels(&row.cells.drive[..width * blocks]));
                kept[2].extend(levels(&row.activity[..width * blocks]));
                for x in 0..width {
                    let quads = [
                        row.responses.left[x],
                        row.responses.right[row.grid.right_margin() + x],
                    ];
                    kept[0].extend(quads.into_iter().flat_map(N::responses).map(Into::into));
                    let list = row.cells.shifts
                        [x / horopter_core::internals::tuning::TILE_WIDTH * blocks..][..blocks]
                        .as_flattened();
                    kept[3].extend(
                        list.iter()
                            .flat_map(|&first| (first..first + 4).map(f64::from)),
                    );
                }
            });
            rows.push(stages.finish.step(step, views[0], votes));
        }
    })?;
    let arrays = kept.map(|values| {
        let planes = values.len() / (size.0 * size.1);
        Array3::from_shape_fn((size.0, size.1, planes), |(y, x, plane)| {
            values[(y * size.1 + x) * planes + plane]
        })
    });
    Ok((map, arrays))
}
