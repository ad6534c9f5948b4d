//! Gaussian pooling over space.

use ndarray::{Array2, ArrayView2};

use super::gabor::radius;

/// The counterpart of [`horopter_core::Pool`]: `values` under a round Gaussian window of `sigma`
/// pixels and unit weight. Values beyond the edges count as zero.
pub fn pool(values: ArrayView2<'_, f64>, sigma: f64) -> Array2<f64> {
    pool_rows(values, sigma, 1)
}

/// As [`pool`], reading only the rows that are multiples of `stride`, each for that many.
pub(crate) fn pool_rows(values: ArrayView2<'_, f64>, sigma: f64, stride: usize) -> Array2<f64> {
    let (height, width) = values.dim();
    let reach = radius(sigma);
    let bell = |distance: usize| match distance {
        0 => 1.0,
        _ => (-0.5 * (distance as f64 / sigma).powi(2)).exp(),
    };
    let area: f64 = (0..=2 * reach).map(|i| bell(i.abs_diff(reach))).sum();
    let weights: Vec<f64> = (0..=reach).map(|distance| bell(distance) / area).collect();
    let near = |at: usize, end: usize| at.saturating_sub(reach)..end.min(at + reach + 1);

    let along = Array2::from_shape_fn((height.div_ceil(stride), width), |(row, x)| {
        let terms = near(x, width).map(|u| weights[u.abs_diff(x)] * values[[row * stride, u]]);
        terms.sum::<f64>()
    });
    let mut pooled = Array2::zeros((height, width));
    for (y, mut out) in pooled.outer_iter_mut().enumerate() {
        for v in near(y, height).filter(|v| v % stride == 0) {
            out.scaled_add(
                stride as f64 * weights[v.abs_diff(y)],
                &along.row(v / stride),
            );
        }
    }
    pooled
}
