//! Checking fixed point and float against the `f64` reference, stage by stage.

use std::fmt;
use std::path::Path;

use ndarray::{Array2, Array3, ArrayView2, Zip};
use serde::Serialize;

use crate::formats::{self, Batch};
use crate::matching::stages::{Stage, Stages};
use crate::matching::{check_same_size, hybrid_stages, stages};
use crate::{Numeric, Options, Result, picture};

const NUMERICS: [(&str, Numeric); 3] = [
    ("reference", Numeric::Reference),
    ("fixed", Numeric::Fixed),
    ("float", Numeric::Float),
];
const STAGES: [&str; 3] = ["filter", "energy", "pooling"];

/// What a number system must keep to. `docs/numerics.md` gives the reasons.
struct Tolerance {
    /// For each inner stage, the greatest RMS error as a share of the reference's RMS.
    relative_rms: [f64; 3],
    /// The distance in pixels within which two disparities agree.
    pixels: f64,
    /// The least percentage of pixels that must agree.
    agreement: f64,
}

impl Tolerance {
    fn of(numeric: Numeric, options: &Options) -> Self {
        let (relative_rms, pixels, agreement) = match (options.model, numeric) {
            (None, Numeric::Fixed) => ([0.02, 0.05, 0.15], 0.25, 85.0),
            (None, _) => ([1e-6, 1e-5, 0.01], 0.01, 97.0),
            (Some(_), _) => ([0.02, 0.02, 0.1], 0.25, 90.0),
        };
        Self {
            relative_rms,
            pixels,
            agreement,
        }
    }
}

/// How one stage in one number system differs from the reference's, in the stage's own units.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StageError {
    /// `fixed` or `float`.
    pub numeric: &'static str,
    /// `filter`, `energy`, `pooling` or `disparity`.
    pub stage: &'static str,
    /// Values compared: cells that both runs tuned alike, or pixels that both matched.
    pub compared: usize,
    /// The greatest size of an error.
    pub max_error: f64,
    /// The root of the mean squared error.
    pub rms_error: f64,
    /// The mean error.
    pub bias: f64,
    /// Values at the limit of their format.
    pub saturated: usize,
    /// The figure that is judged. For disparity it is the percentage of pixels that agree, among
    /// those that either run matched; otherwise the RMS error as a percentage of the reference's RMS.
    pub measure: f64,
    /// The least `measure` allowed for disparity, and the greatest otherwise.
    pub tolerance: f64,
    /// Whether `measure` is within the tolerance, and nothing saturated.
    pub holds: bool,
}

impl StageError {
    /// The statistics of pairs of a value and its reference, with the reference's RMS.
    fn new(
        numeric: &'static str,
        stage: &'static str,
        pairs: impl Iterator<Item = (f64, f64)>,
    ) -> (Self, f64) {
        let (mut compared, mut max_error, mut sums) = (0, 0.0_f64, [0.0; 3]);
        for (value, exact) in pairs {
            let error = value - exact;
            compared += 1;
            max_error = max_error.max(error.abs());
            sums = [
                sums[0] + error,
                sums[1] + error * error,
                sums[2] + exact * exact,
            ];
        }
        let [bias, square, power] = sums.map(|sum| sum / compared.max(1) as f64);
        let rms_error = square.sqrt();
        let error = Self {
            numeric,
            stage,
            compared,
            max_error,
            rms_error,
            bias,
            saturated: 0,
            measure: 0.0,
            tolerance: 0.0,
            holds: false,
        };
        (error, power.sqrt())
    }
}

/// The result of [`crosscheck`].
#[derive(Serialize)]
#[non_exhaustive]
pub struct Crosscheck {
    /// Every stage in fixed point, and then in float.
    pub stages: Vec<StageError>,
    /// Whether every stage holds.
    pub holds: bool,
    /// In the order of [`NUMERICS`].
    #[serde(skip)]
    runs: Vec<Stages>,
}

/// Matches a rectified pair in fixed point, in float and by the reference, whatever
/// [`Options::numeric`] says, and compares each stage.
///
/// ```
/// let (left, right) = horopter::demo::Scene::render(96, 72)?.grey();
/// let check = horopter::crosscheck(left.view(), right.view(), &horopter::Options::new(0..=15))?;
/// assert!(check.holds, "{check}");
/// # Ok::<(), horopter::Error>(())
/// ```
pub fn crosscheck(
    left: ArrayView2<'_, u8>,
    right: ArrayView2<'_, u8>,
    options: &Options,
) -> Result<Crosscheck> {
    check_same_size(left, right)?;
    let (views, config) = (
        [left.view(), right.view()],
        options.config(left.ncols(), left.nrows())?,
    );
    let run = |&(_, numeric): &(_, Numeric)| match options.model {
        Some(model) => stages::stages(views, config, model, numeric),
        None => hybrid_stages::stages(
            views,
            config,
            &Options {
                numeric,
                ..options.clone()
            },
        ),
    };
    let runs = NUMERICS.iter().map(run).collect::<Result<Vec<_>>>()?;
    let compare =
        |(&(name, numeric), run)| compare(name, run, &runs[0], &Tolerance::of(numeric, options));
    let stages = Vec::from_iter(NUMERICS.iter().zip(&runs).skip(1).flat_map(compare));
    Ok(Crosscheck {
        holds: stages.iter().all(|stage| stage.holds),
        stages,
        runs,
    })
}

fn inner(run: &Stages) -> [&Stage; 3] {
    [&run.filter, &run.energy, &run.pooling]
}

fn compare(
    numeric: &'static str,
    run: &Stages,
    exact: &Stages,
    tolerance: &Tolerance,
) -> Vec<StageError> {
    let mut errors = Vec::new();
    for (index, (ours, theirs)) in inner(run).into_iter().zip(inner(exact)).enumerate() {
        let alike = match (&run.shifts, &exact.shifts) {
            (Some(ours), Some(theirs)) if index > 0 => {
                Zip::from(ours).and(theirs).map_collect(|a, b| a == b)
            }
            _ => Array3::from_elem(ours.values.dim(), true),
        };
        let pairs = ours.values.iter().zip(&theirs.values).zip(&alike);
        let pairs = pairs.filter_map(|((&value, &exact), &alike)| alike.then_some((value, exact)));
        let (error, scale) = StageError::new(numeric, STAGES[index], pairs);
        // A stage that is all but silent is judged against one of its units.
        let (measure, tolerance) = (
            100.0 * error.rms_error / scale.max(1.0),
            100.0 * tolerance.relative_rms[index],
        );
        let holds = measure <= tolerance && ours.saturated == 0;
        errors.push(StageError {
            saturated: ours.saturated,
            measure,
            tolerance,
            holds,
            ..error
        });
    }

    let pixels = run
        .map
        .disparity
        .iter()
        .zip(&exact.map.disparity)
        .map(|(&a, &b)| (f64::from(a), f64::from(b)));
    let either = pixels.filter(|(a, b)| a.is_finite() || b.is_finite());
    let both = either
        .clone()
        .filter(|(a, b)| a.is_finite() && b.is_finite());
    let apart = either.clone().count()
        - both
            .clone()
            .filter(|(a, b)| (a - b).abs() <= tolerance.pixels)
            .count();
    let measure = 100.0 - 100.0 * apart as f64 / either.count().max(1) as f64;
    let (error, _) = StageError::new(numeric, "disparity", both);
    errors.push(StageError {
        measure,
        tolerance: tolerance.agreement,
        holds: measure >= tolerance.agreement,
        ..error
    });
    errors
}

impl Crosscheck {
    /// How far the map in `numeric` is from the reference's, in pixels: +∞ where only one has a
    /// match, and NaN where neither has.
    pub fn differences(&self, numeric: Numeric) -> Array2<f32> {
        let run = NUMERICS
            .iter()
            .position(|&(_, listed)| listed == numeric)
            .unwrap_or(0);
        (&self.runs[run].map.disparity - &self.runs[0].map.disparity).abs()
    }

    /// Writes every stage of every run into `folder` as `NUMERIC-STAGE.npy`, all or none.
    pub fn write_stages(&self, folder: impl AsRef<Path>) -> Result<()> {
        formats::create_folder(&folder)?;
        let mut batch = Batch::default();
        for ((numeric, _), run) in NUMERICS.iter().zip(&self.runs) {
            let path = |stage: &str| folder.as_ref().join(format!("{numeric}-{stage}.npy"));
            let arrays = STAGES
                .into_iter()
                .zip(inner(run).map(|stage| &stage.values));
            for (stage, values) in arrays.chain(run.shifts.iter().map(|shifts| ("shifts", shifts)))
            {
                batch.add(
                    path(stage),
                    formats::encode_npy(values.mapv(|value| value as f32).view()),
                )?;
            }
            batch.add(
                path("disparity"),
                formats::encode_npy(run.map.disparity.view()),
            )?;
        }
        batch.commit()
    }

    /// Draws the [`differences`](Self::differences) of fixed point above those of float, as PNG.
    pub fn write_picture(&self, path: impl AsRef<Path>) -> Result<()> {
        let [fixed, float] = [Numeric::Fixed, Numeric::Float]
            .map(|numeric| picture::errors(self.differences(numeric).view()));
        formats::write_picture(
            path,
            ndarray::concatenate![ndarray::Axis(0), fixed, float].view(),
        )
    }
}

impl fmt::Debug for Crosscheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.stages).finish()
    }
}

impl fmt::Display for Crosscheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "numeric  stage      max error  RMS error       bias  saturated  verdict"
        )?;
        for error in &self.stages {
            let StageError {
                numeric,
                stage,
                max_error,
                rms_error,
                bias,
                saturated,
                measure,
                tolerance,
                ..
            } = *error;
            write!(
                f,
                "\n{numeric:8} {stage:9} {max_error:10.2e} {rms_error:10.2e} {bias:10.2e} {saturated:10}  "
            )?;
            f.write_str(if error.holds { "holds" } else { "FAILS" })?;
            match stage {
                "disparity" => write!(f, ": {measure:.2} % agree, of {tolerance} needed")?,
                _ => write!(f, ": {measure:.4} % RMS, of {tolerance:.4} allowed")?,
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::DisparityMap;

    fn run(level: f64, limit: f64, disparity: [f32; 4]) -> Stages {
        let stage = || Stage::new(Array3::from_elem((1, 1, 4), level), limit);
        let map = DisparityMap {
            disparity: ndarray::arr2(&[disparity]),
            confidence: Array2::ones((1, 4)),
        };
        Stages {
            filter: stage(),
            energy: stage(),
            pooling: stage(),
            shifts: None,
            map,
        }
    }

    #[test]
    fn errors_saturation_and_lost_matches_each_fail() {
        let tolerance = Tolerance::of(Numeric::Fixed, &Options::new(0..=1));
        let verdicts = |ours| {
            let errors = compare("fixed", &ours, &run(100.0, 255.0, [1.0; 4]), &tolerance);
            Vec::from_iter(errors.iter().map(|error| error.holds))
        };
        assert_eq!(verdicts(run(101.0, 255.0, [1.25; 4])), [true; 4]);
        assert_eq!(
            verdicts(run(104.0, 255.0, [1.0, 1.0, 1.0, 1.3])),
            [false, true, true, false]
        );
        assert_eq!(
            verdicts(run(100.0, 100.0, [1.0, 1.0, 1.0, f32::INFINITY])),
            [false; 4]
        );
    }

    #[test]
    fn statistics_are_those_of_the_differences() {
        let (error, scale) =
            StageError::new("fixed", "filter", [(8.0, 5.0), (-9.0, -5.0)].into_iter());
        assert_eq!(
            (error.max_error, error.rms_error, error.bias, scale),
            (4.0, 12.5_f64.sqrt(), -0.5, 5.0)
        );
    }
}
