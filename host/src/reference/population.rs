//! The population and template decoder of Read 2010.
//!
//! Cells and templates are in the order of [`horopter_core::population`].

use std::f64::consts::{FRAC_PI_2, TAU};

use horopter_core::population::Population;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

/// One correlation detector. Pairs are `[x, y]`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Detector {
    pub sigma: f64,
    /// Radians per pixel.
    pub carrier: [f64; 2],
    pub phase_shift: f64,
    /// The left field's centre less the right one's (eq. 1).
    pub position_shift: [f64; 2],
}

pub(crate) fn detectors(population: &Population) -> Vec<Detector> {
    let mut cells = Vec::new();
    for &wavelength in population.wavelengths {
        let omega = TAU / f64::from(wavelength);
        for &degrees in population.orientations {
            let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
            for phase_shift in population.phase_shifts.iter().copied().map(f64::from) {
                let offset = phase_shift / omega;
                cells.extend(either_way(population.reach_x).map(|preferred| Detector {
                    sigma: f64::from(population.envelope) * f64::from(wavelength),
                    carrier: [omega * cos, omega * sin],
                    phase_shift,
                    position_shift: [preferred - offset * cos, -offset * sin],
                }));
            }
        }
    }
    cells
}

/// Each cell's binocular correlation (eqs. 2 to 4) at the cyclopean point `(x, y)` of two images
/// of contrast.
pub fn population_activity(
    population: &Population,
    left: ArrayView2<'_, f64>,
    right: ArrayView2<'_, f64>,
    (x, y): (usize, usize),
) -> Array1<f64> {
    let correlation = |cell: Detector| {
        let response = |image: ArrayView2<'_, f64>, side: f64, phase: f64| -> f64 {
            let weighted = image.indexed_iter().map(|((row, column), contrast)| {
                let u = column as f64 - x as f64 - side * cell.position_shift[0];
                let v = row as f64 - y as f64 - side * cell.position_shift[1];
                let envelope = (-(u * u + v * v) / (2.0 * cell.sigma.powi(2))).exp();
                let angle = cell.carrier[0] * u + cell.carrier[1] * v;
                contrast * envelope * (angle + phase - side * cell.phase_shift).cos()
            });
            weighted.sum()
        };
        let (mut binocular, mut monocular) = (0.0, 0.0);
        for phase in [0.0, FRAC_PI_2] {
            let (left, right) = (response(left, 0.5, phase), response(right, -0.5, phase));
            binocular += 2.0 * left * right;
            monocular += left * left + right * right;
        }
        if monocular > 0.0 {
            binocular / monocular
        } else {
            0.0
        }
    };
    detectors(population).into_iter().map(correlation).collect()
}

/// Each cell's mean correlation over all white-noise stereograms (eq. 5), indexed
/// `[template, cell]`.
///
/// The responses are taken to be circular complex Gaussians with correlation ρ. The squared
/// lengths of their sum and difference are then independent exponentials with means `1 ± ρ`, and
/// eq. 4 is the difference of those over their sum.
pub fn population_templates(population: &Population) -> Array2<f64> {
    let cells = detectors(population);
    let disparities: Vec<[f64; 2]> = either_way(population.reach_y)
        .flat_map(|y| either_way(population.reach_x).map(move |x| [x, y]))
        .collect();
    Array2::from_shape_fn((disparities.len(), cells.len()), |(template, cell)| {
        let cell = cells[cell];
        let [u, v] = [0, 1].map(|axis| disparities[template][axis] - cell.position_shift[axis]);
        let rho = (-(u * u + v * v) / (4.0 * cell.sigma.powi(2))).exp();
        let mean = match rho {
            ..1e-4 => 2.0 * rho / 3.0,
            ..1.0 => 1.0 / rho - (rho.powi(-2) - 1.0) * rho.atanh(),
            _ => 1.0,
        };
        mean * (cell.carrier[0] * u + cell.carrier[1] * v - cell.phase_shift).cos()
    })
}

/// The Pearson correlation (eq. 6) of activity with a template; 0 if either is constant.
pub fn pearson(activity: ArrayView1<'_, f64>, template: ArrayView1<'_, f64>) -> f64 {
    let (a, b) = (
        activity.mean().unwrap_or(0.0),
        template.mean().unwrap_or(0.0),
    );
    let (mut product, mut a_squared, mut b_squared) = (0.0, 0.0, 0.0);
    for (x, y) in activity.iter().zip(template) {
        product += (x - a) * (y - b);
        a_squared += (x - a) * (x - a);
        b_squared += (y - b) * (y - b);
    }
    let length = (a_squared * b_squared).sqrt();
    if length > 0.0 { product / length } else { 0.0 }
}

fn either_way(reach: u8) -> impl Iterator<Item = f64> {
    (-i16::from(reach)..=i16::from(reach)).map(f64::from)
}
