//! What the reference decoders share: pooled terms of the energy, and reading a population.

use std::ops::RangeInclusive;

use ndarray::{Array2, ArrayView1};
use num_complex::Complex64;

use super::Gabor;
use super::pool::pool_rows;
use crate::Readout;

/// The range that the views can show, as `(low, middle, high)`.
pub(super) fn reach(disparities: &RangeInclusive<i32>, width: usize) -> Option<(i32, i32, i32)> {
    let overlap = width as i32 - 1;
    let (low, high) = (
        *disparities.start().max(&-overlap),
        *disparities.end().min(&overlap),
    );
    (low <= high).then_some((low, (low + high).div_euclid(2), high))
}

/// `count` copies of `gabor` at orientations evenly between 0° and 180°.
pub(super) fn orientations(gabor: Gabor, count: usize) -> impl Iterator<Item = Gabor> {
    (1..=count).map(move |index| Gabor {
        orientation: 180.0 * index as f64 / (count + 1) as f64,
        ..gabor
    })
}

/// A pooling window, and the rows whose fields it reads.
#[derive(Clone, Copy)]
pub(super) struct Window {
    sigma: f64,
    pub stride: usize,
}

impl Window {
    /// For energies that vary no faster than a Gaussian of `field_sigma`; 0 reads every row.
    pub fn new(sigma: f64, field_sigma: f64) -> Self {
        let stride = ((0.9 * sigma.min(field_sigma) + 0.01) as usize).max(1);
        Self { sigma, stride }
    }

    pub fn pool(&self, values: &Array2<f64>) -> Array2<f64> {
        pool_rows(values.view(), self.sigma, self.stride)
    }

    /// Pools `term(L(x), R(x - shift))`, which is 0 where that is outside the right view.
    pub fn pool_pairs(
        &self,
        [left, right]: &[Array2<Complex64>; 2],
        shift: i32,
        term: impl Fn(Complex64, Complex64) -> f64,
    ) -> Array2<f64> {
        self.pool(&Array2::from_shape_fn(left.dim(), |(y, x)| {
            let partner = right.get([y, x.wrapping_add_signed(-shift as isize)]);
            partner.map_or(0.0, |&right| term(left[[y, x]], right))
        }))
    }

    /// Pools `R(x - shift) L*(x)`.
    pub fn cross(&self, responses: &[Array2<Complex64>; 2], shift: i32) -> Array2<Complex64> {
        let re = self.pool_pairs(responses, shift, |left, right| (right * left.conj()).re);
        let im = self.pool_pairs(responses, shift, |left, right| (right * left.conj()).im);
        ndarray::Zip::from(&re)
            .and(&im)
            .map_collect(|&re, &im| Complex64::new(re, im))
    }
}

/// The binocular term of the cell that prefers `residual` pixels more than its position shift.
pub(super) fn binocular(cross: Complex64, frequency: f64, residual: f64) -> f64 {
    2.0 * (cross * Complex64::cis(-frequency * residual)).re
}

/// Binocular correlation on a scale of 1 to 255, or 0 without evidence.
pub(super) fn confidence(binocular: f64, monocular: f64) -> u8 {
    match binocular > 1.0 / 1024.0 {
        true => (255.0 * binocular / monocular).round().clamp(1.0, 255.0) as u8,
        false => 0,
    }
}

/// The first index but the two at the ends with the greatest value.
fn winner(cells: usize, value: impl Fn(usize) -> f64) -> usize {
    (2..cells - 1).fold(1, |best, cell| {
        if value(cell) > value(best) {
            cell
        } else {
            best
        }
    })
}

/// The most active cell but the two at the ends, and how far beyond it a parabola peaks.
pub(super) fn peak(population: ArrayView1<'_, f64>) -> (usize, f64) {
    let cell = winner(population.len(), |cell| population[cell]);
    let [before, top, after] = [cell - 1, cell, cell + 1].map(|cell| population[cell]);
    let curvature = before - 2.0 * top + after;
    let offset = if curvature < 0.0 {
        0.5 * (before - after) / curvature
    } else {
        0.0
    };
    (cell, offset.clamp(-0.5, 0.5))
}

/// Phase-shift cells whose preferences span a wavelength, and one more at each end.
pub(super) struct PhaseCells {
    pub preferences: Vec<f64>,
    wavelength: f64,
    periodic: bool,
}

impl PhaseCells {
    pub fn new(phases: usize, orientations: usize, wavelength: f64) -> Self {
        let (periodic, half) = (orientations == 1, phases as i32 / 2);
        let cells = -half - 1..=if periodic { half } else { half + 1 };
        Self {
            preferences: cells
                .map(|cell| wavelength * f64::from(cell) / phases as f64)
                .collect(),
            wavelength,
            periodic,
        }
    }

    /// The disparity less the position shift, and the most active cell's response.
    pub fn read(&self, population: ArrayView1<'_, f64>, readout: Readout) -> (f64, f64) {
        let (cell, offset) = peak(population);
        let residual = match readout {
            Readout::Peak => self.preferences[cell],
            Readout::Slope => {
                let slope = |cell: usize| population[cell + 1] - population[cell - 1];
                self.preferences[winner(population.len(), slope)] + self.wavelength / 4.0
            }
            _ => self.preferences[cell] + offset * (self.preferences[1] - self.preferences[0]),
        };
        let turns = if self.periodic {
            (residual / self.wavelength + 0.5).floor()
        } else {
            0.0
        };
        (residual - turns * self.wavelength, population[cell])
    }
}
