//! The search at one scale: filter, population and facilitation.

use std::ops::RangeInclusive;

use horopter_core::internals::tuning::LevelTuning;
use ndarray::{Array3, ArrayView2, s};

use super::{falloff, sweep_start};

/// Two quadrature pairs: even, odd, even, odd.
const KERNELS: [[[f64; 3]; 3]; 4] = [
    [[-1.0, 0.0, -1.0], [0.0, 4.0, 0.0], [-1.0, 0.0, -1.0]],
    [[-1.0, 0.0, 1.0], [-2.0, 0.0, 2.0], [-1.0, 0.0, 1.0]],
    [[-1.0, -2.0, -1.0], [0.0, 0.0, 0.0], [1.0, 2.0, 1.0]],
    [[1.0, 0.0, -1.0], [0.0, 0.0, 0.0], [-1.0, 0.0, 1.0]],
];

/// What the sizes of a pixel's responses add up to at full contrast.
const AMPLITUDE: f64 = 120.0;

/// Every array is indexed `[y, x, _]`.
pub(crate) struct Search {
    /// The normalised responses of the left and the right view.
    pub responses: [Array3<f64>; 2],
    /// Each cell's position shift.
    pub shifts: Array3<i32>,
    pub drive: Array3<f64>,
    /// The mean of the activities from four directions, any that is absent counting as zero.
    pub pooled: Array3<f64>,
}

fn filter(view: ArrayView2<'_, u8>, semisaturation: f64) -> Array3<f64> {
    let (height, width) = view.dim();
    let mut responses = Array3::from_shape_fn((height, width, 4), |(y, x, field)| {
        let mut sum = 0.0;
        for (v, row) in KERNELS[field].iter().enumerate() {
            for (u, weight) in row.iter().enumerate() {
                let at = [(y + v).clamp(1, height) - 1, (x + u).clamp(1, width) - 1];
                sum += weight * f64::from(view[at]);
            }
        }
        sum
    });
    for mut pixel in responses.rows_mut() {
        let pool: f64 = pixel.iter().map(|response| response.abs()).sum();
        pixel *= AMPLITUDE / (pool + semisaturation);
    }
    responses
}

impl Search {
    pub(super) fn new(
        views: [ArrayView2<'_, u8>; 2],
        shifts: Array3<i32>,
        range: RangeInclusive<i32>,
        tuning: &LevelTuning,
    ) -> Self {
        let mut search = Self {
            responses: views.map(|view| filter(view, tuning.semisaturation.into())),
            drive: Array3::zeros(shifts.dim()),
            pooled: Array3::zeros(shifts.dim()),
            shifts,
        };
        for ((y, x, cell), &shift) in search.shifts.indexed_iter() {
            let (left, right) = (
                search.response(0, y, x as i32),
                search.response(1, y, x as i32 - shift),
            );
            let mismatch: f64 = left.iter().zip(right).map(|(l, r)| (l - r).abs()).sum();
            if range.contains(&shift) {
                search.drive[[y, x, cell]] = (f64::from(tuning.ceiling) - mismatch / 4.0).max(0.0);
            }
        }

        let (height, width) = views[0].dim();
        let mut along = |step: u8, path: Vec<(usize, usize)>, skip: usize| {
            search.facilitate(views[0], tuning, step.into(), &path, skip);
        };
        for y in 0..height {
            along(tuning.step_across, (0..width).map(|x| (y, x)).collect(), 0);
            along(
                tuning.step_across,
                (0..width).rev().map(|x| (y, x)).collect(),
                0,
            );
        }
        for x in 0..width {
            along(tuning.step_down, (0..height).map(|y| (y, x)).collect(), 0);
            let band = tuning.rows_below;
            for top in (0..height).filter(|y| y.checked_rem(band) == Some(0)) {
                let path =
                    Vec::from_iter((top..=sweep_start(top, band, height)).rev().map(|y| (y, x)));
                let run_up = path.len().saturating_sub(band);
                along(tuning.step_down, path, run_up);
            }
        }
        search
    }

    /// The responses of the left (0) or right (1) view, which are zero beyond its edges.
    pub(super) fn response(&self, view: usize, y: usize, x: i32) -> [f64; 4] {
        std::array::from_fn(|field| {
            *self.responses[view]
                .get([y, x as usize, field])
                .unwrap_or(&0.0)
        })
    }

    /// Runs the recurrence along a path, and pools all but its first `skip` pixels.
    fn facilitate(
        &mut self,
        grey: ArrayView2<'_, u8>,
        tuning: &LevelTuning,
        step: f64,
        path: &[(usize, usize)],
        skip: usize,
    ) {
        let mut activity = vec![0.0; self.shifts.dim().2];
        for (index, &(y, x)) in path.iter().enumerate() {
            let before = path[index.saturating_sub(1)];
            let (old, new) = (
                self.shifts.slice(s![before.0, before.1, ..]),
                self.shifts.slice(s![y, x, ..]),
            );
            let inherited = |shift| {
                old.iter()
                    .position(|old| old == shift)
                    .map_or(0.0, |cell| activity[cell])
            };
            let last = if old == new {
                activity.clone()
            } else {
                new.iter().map(inherited).collect()
            };

            let peak = last.iter().copied().fold(0.0, f64::max);
            let floor = (peak - falloff(tuning.jump.curve, grey[before], grey[[y, x]])).max(0.0);
            let at = |cell: usize| *last.get(cell).unwrap_or(&0.0);
            for (cell, activity) in activity.iter_mut().enumerate() {
                let offer = at(cell).max(at(cell.wrapping_sub(1)).max(at(cell + 1)) - step);
                *activity = self.drive[[y, x, cell]] + (offer - floor).max(0.0);
                if index >= skip {
                    self.pooled[[y, x, cell]] += *activity / 4.0;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::KERNELS;
    use crate::reference::Gabor;

    #[test]
    fn the_kernels_are_sums_and_differences_of_oblique_gabor_pairs() {
        let kernel = |orientation| {
            let (radius, dc_free) = (Some((1, 1)), true);
            Gabor {
                orientation,
                radius,
                dc_free,
                ..Gabor::new(1.11, 6.15)
            }
            .kernel()
        };
        let (rising, falling) = (kernel(45.0), kernel(135.0));
        let parts: [fn(Complex64, Complex64) -> f64; 4] = [
            |a, b| (a + b).re,
            |a, b| -(a + b).im,
            |a, b| -(a - b).im,
            |a, b| -(a - b).re,
        ];
        for (taps, part) in KERNELS.iter().zip(parts) {
            let exact = rising.iter().zip(&falling).map(|(a, b)| part(a.2, b.2));
            let pairs = exact.zip(taps.as_flattened());
            let [dot, ours, theirs] = pairs.fold([0.0; 3], |[ab, aa, bb], (b, a)| {
                [ab + a * b, aa + a * a, bb + b * b]
            });
            let cosine = dot / (ours * theirs).sqrt();
            assert!(cosine > 0.995, "{taps:?} correlates by {cosine}");
        }
    }
}
