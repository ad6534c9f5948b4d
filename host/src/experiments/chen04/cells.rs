//! The complex cells, stimuli and curves of figs. 1 to 5.

use horopter_core::{Binocular, Complex, Gabor};
use ndarray::{Array1, Array2};

use crate::experiments::Run;
use crate::experiments::maps::{Sweep, highest};
use crate::plot::Panel;
use crate::stimulus::{Eye, Pattern, Polarity, Stimulus};
use crate::{Result, Shift};

/// Disparities and preferences go this far either way, in steps of a pixel.
const REACH: i32 = 8;

/// The rows of a vertical field, and the length of a bar.
pub(super) const LENGTH: usize = 97;

/// The side of a stimulus, which holds any field at any of the shifts.
const SIDE: usize = 2 * (LENGTH / 2 + 2 * REACH as usize) + 1;

pub(super) const DOTS: Pattern = Pattern::Dots {
    size: 2,
    density: 0.5,
    polarity: Polarity::WhiteOnBlack,
};

pub(super) const SHIFTS: [(Shift, &str); 2] =
    [(Shift::Phase, "phase"), (Shift::Position, "position")];

pub(super) fn trial_count(run: &Run) -> usize {
    run.count(1000, 100)
}

/// What a trial shows.
#[derive(Clone, Copy)]
pub(super) enum Scene {
    /// A bar 8 pixels wide at this many degrees, within 8 pixels of the fields' centre.
    Bar(f64),
    Dots,
}

impl Scene {
    pub fn draw(self, seed: u64) -> Result<Array2<f64>> {
        let Self::Bar(degrees) = self else {
            return Stimulus {
                seed,
                ..Stimulus::new(SIDE, SIDE, DOTS)
            }
            .draw(0, Eye::Left);
        };
        let position = 16.0 * (seed as f64 / u64::MAX as f64) - 8.0;
        let (sin, cos) = degrees.to_radians().sin_cos();
        let inside = |offset: f64, extent: f64| (extent / 2.0 + 0.5 - offset.abs()).clamp(0.0, 1.0);
        Ok(Array2::from_shape_fn((SIDE, SIDE), |(y, x)| {
            let (x, y) = (
                x as f64 - (SIDE / 2) as f64 - position,
                y as f64 - (SIDE / 2) as f64,
            );
            inside(x * sin + y * cos, 8.0) * inside(x * cos - y * sin, LENGTH as f64)
        }))
    }
}

/// The cells of one orientation, looking at one image.
pub(super) struct Cells {
    sweep: Sweep,
    frequency: f32,
}

impl Cells {
    pub fn new(degrees: f32, image: &Array2<f64>) -> Result<Self> {
        let gabor = Gabor::new(8.0, 16.0)
            .with_aspect(2.0)
            .with_orientation(degrees);
        Ok(Self {
            sweep: Sweep::new(gabor, image, 2 * REACH as usize)?,
            frequency: gabor.frequency().0,
        })
    }

    /// One cell's response. Each eye's image takes half of the disparity.
    fn energy(&self, shift: Shift, preference: f64, disparity: f64) -> f64 {
        let (position, phase) = match shift {
            Shift::Phase => (0.0, self.frequency * preference as f32),
            _ => (preference, 0.0),
        };
        let (left, right) = (
            self.sweep.at(-disparity / 2.0),
            self.sweep.at(disparity / 2.0 - position),
        );
        Binocular::new(left, right)
            .energy(Complex::unit(phase))
            .into()
    }

    /// One cell's responses to every disparity.
    pub fn tuning(&self, shift: Shift, preference: f64) -> Curve {
        Curve::new(|disparity| self.energy(shift, preference, disparity))
    }

    /// Every cell's response to one disparity, added over `families`.
    pub fn population(families: &[Self], shift: Shift, disparity: f64) -> Curve {
        Curve::new(|preference| {
            families
                .iter()
                .map(|cells| cells.energy(shift, preference, disparity))
                .sum()
        })
    }
}

pub(super) struct Curve(Vec<(f64, f64)>);

impl Curve {
    fn new(response: impl Fn(f64) -> f64) -> Self {
        Self(
            (-REACH..=REACH)
                .map(f64::from)
                .map(|at| (at, response(at)))
                .collect(),
        )
    }

    /// The top of a parabola through the three points about the greatest, if it is not at an end.
    fn peak(&self) -> f64 {
        let index = highest(&self.0);
        if index == 0 || index + 1 == self.0.len() {
            return self.0[index].0;
        }
        let points = Array1::from_iter(self.0[index - 1..=index + 1].iter().map(|point| point.1));
        self.0[index].0 + crate::reference::peak(points.view()).1
    }
}

/// One condition's curves over all trials.
pub(super) struct Curves<'a> {
    curves: Vec<&'a Curve>,
    peaks: Array1<f64>,
}

impl<'a> Curves<'a> {
    /// Takes curve number `condition` from each trial.
    pub fn new(trials: &'a [Vec<Curve>], condition: usize) -> Self {
        let curves: Vec<_> = trials.iter().map(|trial| &trial[condition]).collect();
        let peaks = curves.iter().map(|curve| curve.peak()).collect();
        Self { curves, peaks }
    }

    /// The mean location of the peaks.
    pub fn mean(&self) -> f64 {
        self.peaks.mean().unwrap_or(f64::NAN)
    }

    /// The standard deviation of their location.
    pub fn spread(&self) -> f64 {
        self.peaks.std(0.0)
    }

    /// The greatest response of all.
    pub fn strongest(&self) -> f64 {
        let points = self.curves.iter().flat_map(|curve| &curve.0);
        points.fold(0.0, |strongest, point| point.1.max(strongest))
    }

    /// Thirty of the curves.
    pub fn examples(&self, title: &str, x_label: &str, truth: f64) -> Panel {
        let (panel, strongest) = (
            Panel::new(title, x_label, "response").marker(truth),
            self.strongest(),
        );
        self.curves.iter().take(30).fold(panel, |panel, curve| {
            panel.curve(
                "",
                curve
                    .0
                    .iter()
                    .map(|&(at, response)| (at, response / strongest)),
            )
        })
    }

    pub fn histogram(&self, title: &str, truth: f64) -> Panel {
        histogram(
            &format!("{title}m = {:.2}, s = {:.2}", self.mean(), self.spread()),
            &self.peaks.to_vec(),
            truth,
        )
    }
}

pub(super) fn histogram(title: &str, peaks: &[f64], truth: f64) -> Panel {
    let reach = f64::from(REACH);
    Panel::new(title, "peak (px)", "% of trials")
        .histogram("", peaks, -reach..=reach, 0.5)
        .marker(truth)
}
