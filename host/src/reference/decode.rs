//! The published decoders, over whole images.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use ndarray::{Array2, Array3, ArrayView2, Zip, s};
use num_complex::Complex64;

use super::fields::{PhaseCells, Window, binocular, confidence, orientations, peak, reach};
use super::{Gabor, pool};
use crate::{DisparityMap, Form, Model, Readout, Shift};

/// A map, and what [`horopter_core::Probe`] names, as `[plane, row, x]`.
pub(crate) struct Decoded {
    pub map: DisparityMap,
    pub probes: [Array3<f64>; 3],
}

/// Decodes a pair of equal size by a model that has passed its check.
pub(crate) fn decode(
    views: [ArrayView2<'_, u8>; 2],
    disparities: &RangeInclusive<i32>,
    model: &Model,
) -> Decoded {
    let shape = views[0].dim();
    let visible = reach(disparities, shape.1);
    let (low, middle, high) = visible.unwrap_or_default();
    let growth = |scale: usize| f64::from(model.scale_ratio).powi(scale as i32);
    let reaches = |scales: &usize| {
        f64::from(model.wavelength) * growth(scales - 1) / 2.0 >= f64::from(high - middle) - 0.01
    };
    let count = model
        .scales
        .or_else(|| (5..=16).find(reaches))
        .unwrap_or(16);
    let scale = |scale: usize| Scale::new(views, model, growth(scale));

    let mut estimate = Estimate {
        model,
        range: (low, high),
        disparity: Array2::from_elem(shape, f64::from(middle)),
        confidence: Array2::zeros(shape),
    };
    let mut population = None;
    if model.method.tracks() {
        for scale in (0..count).rev().map(scale) {
            for _ in 0..model.iterations {
                let responses = estimate.track(&scale);
                population.get_or_insert(responses);
            }
        }
    } else {
        population = Some(estimate.search((0..count).map(scale), middle));
    }
    if visible.is_none() {
        estimate.confidence.fill(0);
    }
    let [filter, energy] = scale(0).probes();
    Decoded {
        map: estimate.smooth(),
        probes: [
            filter,
            energy,
            population.unwrap_or_default().permuted_axes([2, 0, 1]),
        ],
    }
}

/// The fields of one scale.
struct Scale {
    wavelength: f64,
    window: Window,
    /// Each orientation's horizontal frequency, and its responses to each view.
    members: Vec<(f64, [Array2<Complex64>; 2])>,
    /// Each view's energy, added over orientation.
    energies: [Array2<f64>; 2],
    /// The same, pooled and averaged.
    pooled: [Array2<f64>; 2],
}

impl Scale {
    fn new(views: [ArrayView2<'_, u8>; 2], model: &Model, growth: f64) -> Self {
        let mut gabor = Gabor::new(
            f64::from(model.sigma) * growth,
            f64::from(model.wavelength) * growth,
        );
        (gabor.aspect, gabor.dc_free) = (model.aspect.into(), model.dc_free);
        let narrowest = if model.every_row {
            0.0
        } else {
            gabor.sigma * gabor.aspect.min(1.0)
        };
        let window = Window::new(gabor.sigma * f64::from(model.pooling), narrowest);
        let members: Vec<_> = orientations(gabor, model.orientations)
            .map(|gabor| {
                (
                    gabor.frequency().0,
                    views.map(|view| gabor.filter_rows(view, window.stride)),
                )
            })
            .collect();
        let energies = [0, 1].map(|view| {
            Array2::from_shape_fn(views[0].dim(), |at| {
                members
                    .iter()
                    .map(|(_, responses)| responses[view][at].norm_sqr())
                    .sum()
            })
        });
        Self {
            wavelength: gabor.wavelength,
            window,
            pooled: energies
                .each_ref()
                .map(|energy| window.pool(energy) / members.len() as f64),
            members,
            energies,
        }
    }

    /// Each orientation's frequency and its share of the pooled cross term, at a whole shift.
    fn cross(&self, shift: i32) -> Vec<(f64, Array2<Complex64>)> {
        let count = self.members.len() as f64;
        let members = self.members.iter();
        members
            .map(|(frequency, responses)| (*frequency, self.window.cross(responses, shift) / count))
            .collect()
    }

    /// The monocular term at a position shift, with the right field kept inside its view.
    fn monocular(&self, (y, x): (usize, usize), position: f64) -> f64 {
        let [left, right] = &self.pooled;
        let column = |shift: i32| {
            x.saturating_add_signed(-shift as isize)
                .min(right.ncols() - 1)
        };
        let blended =
            whole_shifts(position).map(|shift| share(position, shift) * right[[y, column(shift)]]);
        left[[y, x]] + blended.sum::<f64>()
    }

    fn probes(&self) -> [Array3<f64>; 2] {
        let (height, width) = self.energies[0].dim();
        let (stride, rows) = (self.window.stride, height.div_ceil(self.window.stride));
        let filter =
            Array3::from_shape_fn((4 * self.members.len(), rows, width), |(plane, row, x)| {
                let response = self.members[plane / 4].1[plane / 2 % 2][[row * stride, x]];
                [response.re, response.im][plane % 2]
            });
        let energy = |(view, row, x): (usize, usize, usize)| self.energies[view][[row * stride, x]];
        [filter, Array3::from_shape_fn((2, rows, width), energy)]
    }
}

/// The whole shifts that a position shift blends.
fn whole_shifts(position: f64) -> RangeInclusive<i32> {
    position.floor() as i32..=position.ceil() as i32
}

fn share(position: f64, shift: i32) -> f64 {
    (1.0 - (position - f64::from(shift)).abs()).max(0.0)
}

/// The binocular term, over all orientations, of the cell that prefers `residual` pixels more
/// than the shift of `cross`.
fn response(cross: &[(f64, Array2<Complex64>)], at: (usize, usize), residual: f64) -> f64 {
    let terms = cross
        .iter()
        .map(|(frequency, cross)| binocular(cross[at], *frequency, residual));
    terms.sum()
}

struct Estimate<'a> {
    model: &'a Model,
    range: (i32, i32),
    disparity: Array2<f64>,
    confidence: Array2<u8>,
}

impl Estimate<'_> {
    fn within_range(&self, disparity: f64) -> f64 {
        disparity.clamp(self.range.0.into(), self.range.1.into())
    }

    /// One step of Chen and Qian 2004, fig. 6. It gives the population as `[y, x, cell]`.
    fn track(&mut self, scale: &Scale) -> Array3<f64> {
        let (height, width) = self.disparity.dim();
        let per_pixel = self.model.shifts_per_pixel as f64;
        let positions = self
            .disparity
            .mapv(|last| self.within_range((last * per_pixel + 0.5).floor() / per_pixel));
        let cells = PhaseCells::new(self.model.phases, self.model.orientations, scale.wavelength);

        let mut population = Array3::zeros((height, width, cells.preferences.len()));
        for shift in positions
            .iter()
            .copied()
            .flat_map(whole_shifts)
            .collect::<BTreeSet<_>>()
        {
            let cross = scale.cross(shift);
            for ((y, x), &position) in positions
                .indexed_iter()
                .filter(|&(_, &position)| share(position, shift) > 0.0)
            {
                for (cell, preference) in cells.preferences.iter().enumerate() {
                    let residual = position + preference - f64::from(shift);
                    population[[y, x, cell]] +=
                        share(position, shift) * response(&cross, (y, x), residual);
                }
            }
        }
        for ((y, x), &position) in positions.indexed_iter() {
            let (residual, binocular) =
                cells.read(population.slice(s![y, x, ..]), self.model.readout);
            let confidence = confidence(binocular, scale.monocular((y, x), position));
            if confidence > 0 {
                (self.disparity[[y, x]], self.confidence[[y, x]]) =
                    (position + residual, confidence);
            }
        }
        population
    }

    /// Fleet et al. 1996, section 6. It gives the population as `[y, x, cell]`.
    fn search(&mut self, scales: impl ExactSizeIterator<Item = Scale>, middle: i32) -> Array3<f64> {
        let (model, (low, high), count) = (self.model, self.range, scales.len() as f64);
        let per_pixel = model.shifts_per_pixel as i32;
        let steps = low * per_pixel - 1..=high * per_pixel + 1;
        let preferences: Vec<_> = steps
            .map(|step| f64::from(step) / f64::from(per_pixel))
            .collect();
        let position = |cell: usize| match model.shift {
            Shift::Phase => f64::from(middle),
            _ => preferences[cell],
        };

        let shape = (
            self.disparity.nrows(),
            self.disparity.ncols(),
            preferences.len(),
        );
        let [mut population, mut binocular, mut monocular] =
            [(); 3].map(|()| Array3::<f64>::zeros(shape));
        for scale in scales {
            for shift in (0..shape.2)
                .map(position)
                .flat_map(whole_shifts)
                .collect::<BTreeSet<_>>()
            {
                let cross = scale.cross(shift);
                for cell in (0..shape.2).filter(|&cell| share(position(cell), shift) > 0.0) {
                    let (share, residual) = (
                        share(position(cell), shift),
                        preferences[cell] - f64::from(shift),
                    );
                    for (y, x) in ndarray::indices(self.disparity.dim()) {
                        let (both, each) = (
                            response(&cross, (y, x), residual),
                            scale.monocular((y, x), position(cell)),
                        );
                        let divisor = each + f64::from(model.semisaturation).powi(2);
                        binocular[[y, x, cell]] += share * both / count;
                        monocular[[y, x, cell]] += share * each / count;
                        population[[y, x, cell]] += share
                            * match model.form {
                                Form::CrossCorrelation => both / count,
                                Form::Normalised => both / divisor.max(f64::MIN_POSITIVE),
                                _ => (each + both) / count,
                            };
                    }
                }
            }
        }
        for (y, x) in ndarray::indices(self.disparity.dim()) {
            let (cell, offset) = peak(population.slice(s![y, x, ..]));
            let offset = if model.readout == Readout::Parabola {
                offset
            } else {
                0.0
            };
            self.disparity[[y, x]] = preferences[cell] + offset / f64::from(per_pixel);
            self.confidence[[y, x]] = confidence(binocular[[y, x, cell]], monocular[[y, x, cell]]);
        }
        population
    }

    /// Each matched pixel's Gaussian average over the matched pixels.
    fn smooth(self) -> DisparityMap {
        let matched = self.confidence.mapv(|confidence| f64::from(confidence > 0));
        let weighted = self
            .disparity
            .mapv(|disparity| self.within_range(disparity))
            * &matched;
        let [weighted, weights] =
            [weighted, matched].map(|plane| pool(plane.view(), self.model.smoothing.into()));
        let disparity = Zip::from(&weighted).and(&weights).and(&self.confidence);
        DisparityMap {
            disparity: disparity.map_collect(|sum, weight, &confidence| match confidence {
                0 => f32::INFINITY,
                _ => (sum / weight) as f32,
            }),
            confidence: self.confidence,
        }
    }
}
