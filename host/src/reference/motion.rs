//! The joint model of motion and stereo (Qian 1994, section 3), over whole images.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use ndarray::{Array1, Array2, ArrayView2};
use num_complex::Complex64;

use super::Gabor;
use super::fields::{PhaseCells, Window, binocular, confidence, orientations, peak, reach};
use super::gabor::radius;
use crate::{MotionMap, MotionModel, Readout};

/// The pooled terms of the cells at one orientation and speed.
struct Family {
    monocular: Array2<f64>,
    cross: Array2<Complex64>,
}

/// Decodes `frames[now]` by a model that has passed its check.
pub(crate) fn motion(
    frames: &[[ArrayView2<'_, u8>; 2]],
    now: usize,
    disparities: &RangeInclusive<i32>,
    model: &MotionModel,
) -> MotionMap {
    let shape = frames[now][0].dim();
    let mut out = MotionMap::unmatched(shape);
    let Some((low, middle, high)) = reach(disparities, shape.1) else {
        return out;
    };
    let step = 2.0 * f64::from(model.max_speed) / (model.speeds - 1) as f64;
    let speeds: Vec<_> = (0..model.speeds + 2)
        .map(|cell| (cell as f64 - 1.0) * step - f64::from(model.max_speed))
        .collect();
    let mut gabor = Gabor::new(model.sigma.into(), model.wavelength.into());
    gabor.dc_free = true;
    let members: Vec<_> = orientations(gabor, model.orientations)
        .map(|gabor| (gabor, families(frames, now, gabor, &speeds, middle, model)))
        .collect();
    let cells = PhaseCells::new(model.phases, model.orientations, gabor.wavelength);

    for (y, x) in ndarray::indices(shape) {
        let (mut constraints, mut monocular) = (Vec::new(), 0.0);
        let mut population = Array1::zeros(cells.preferences.len());
        for (gabor, families) in &members {
            let frequency = gabor.frequency().0;
            let energies = Array1::from_iter(families.iter().map(|family| {
                let cross = family.cross[[y, x]];
                let held =
                    |held: f32| binocular(cross, frequency, f64::from(held) - f64::from(middle));
                family.monocular[[y, x]] + model.held_disparity.map_or(2.0 * cross.norm(), held)
            }));
            let (cell, offset) = peak(energies.view());
            let (sin, cos) = gabor.orientation.to_radians().sin_cos();
            constraints.push(([sin, cos], speeds[cell] + offset * step, energies[cell]));
            monocular += families[cell].monocular[[y, x]];
            for (response, &preference) in population.iter_mut().zip(&cells.preferences) {
                *response += binocular(families[cell].cross[[y, x]], frequency, preference);
            }
        }
        let (residual, binocular) = cells.read(population.view(), Readout::Parabola);
        if let confidence @ 1.. = confidence(binocular, monocular) {
            let disparity = (f64::from(middle) + residual).clamp(low.into(), high.into());
            out.set(
                (y, x),
                disparity as f32,
                intersect(&constraints).map(|part| part as f32),
                confidence,
            );
        }
    }
    out
}

/// Eqs. 3.1 and 3.2 at one orientation, for each speed across the bars.
fn families(
    frames: &[[ArrayView2<'_, u8>; 2]],
    now: usize,
    gabor: Gabor,
    speeds: &[f64],
    shift: i32,
    model: &MotionModel,
) -> Vec<Family> {
    let window = Window::new(gabor.sigma * f64::from(model.pooling), gabor.sigma);
    let sigma = f64::from(model.sigma_frames);
    let times = -(radius(sigma) as isize)..=radius(sigma) as isize;
    let envelope = |time: isize| (-0.5 * (time as f64 / sigma).powi(2)).exp();
    let area: f64 = times.clone().map(envelope).sum();
    let spatial: Vec<_> = times
        .filter_map(|time| Some((time, frames.get(now.checked_add_signed(time)?)?)))
        .map(|(time, views)| {
            (
                time,
                views.map(|view| gabor.filter_rows(view, window.stride)),
            )
        })
        .collect();

    let family = |speed: &f64| {
        let responses = [0, 1].map(|view| {
            let mut sum = Array2::zeros(frames[now][0].dim());
            for (time, responses) in &spatial {
                let phase = TAU / gabor.wavelength * speed * *time as f64;
                sum.scaled_add(
                    Complex64::from_polar(envelope(*time) / area, phase),
                    &responses[view],
                );
            }
            sum
        });
        let count = model.orientations as f64;
        Family {
            monocular: window.pool_pairs(&responses, shift, |left, right| {
                left.norm_sqr() + right.norm_sqr()
            }) / count,
            cross: window.cross(&responses, shift) / count,
        }
    };
    speeds.iter().map(family).collect()
}

/// The velocity whose component along each normal best fits its speed, weighted by energy; or, if
/// the normals are as good as parallel, the velocity along them.
fn intersect(constraints: &[([f64; 2], f64, f64)]) -> [f64; 2] {
    let total: f64 = constraints.iter().map(|(.., energy)| energy).sum();
    let mean = |term: &dyn Fn([f64; 2], f64) -> f64| {
        let terms = constraints
            .iter()
            .map(|&(normal, speed, energy)| energy * term(normal, speed));
        terms.sum::<f64>() / total.max(f64::MIN_POSITIVE)
    };
    let [xx, xy, yy] =
        [(0, 0), (0, 1), (1, 1)].map(|(i, j)| mean(&|normal, _| normal[i] * normal[j]));
    let [x, y] = [0, 1].map(|axis| mean(&|normal, speed| normal[axis] * speed));
    match xx * yy - xy * xy {
        ..0.01 => [x, y],
        determinant => [
            (yy * x - xy * y) / determinant,
            (xx * y - xy * x) / determinant,
        ],
    }
}
