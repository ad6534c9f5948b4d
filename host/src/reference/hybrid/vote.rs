//! Voting, validity, confidence and smoothing.
//!
//! Weights are whole numbers by definition, in every number system.

use horopter_core::internals::tuning::{
    BLENDING_RATIO, CARRY, LEAST_CONFIDENCE, SMOOTHING, Smoothing, TOLERANCE, Tuning,
    WEIGHT_PER_CONFIDENCE,
};
use ndarray::{Array2, ArrayView2};

use super::{falloff, sweep_start};
use crate::DisparityMap;

/// Rows either side that an estimate is smoothed over.
const RADIUS: usize = 3;
/// How far ahead the running means of the confidence look.
const LAG: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Vote {
    /// In pixels.
    pub disparity: f64,
    pub weight: f64,
}

/// The running tally at each pixel of a path. An estimate that agrees with the tally before it
/// moves `blend` of the way there.
fn run(
    votes: &Array2<Vote>,
    grey: ArrayView2<'_, u8>,
    blend: f64,
    path: impl Iterator<Item = [usize; 2]>,
) -> Vec<([usize; 2], Vote)> {
    let mut tallies: Vec<([usize; 2], Vote)> = Vec::new();
    for at in path {
        let mut own = votes[at];
        if let Some(&(before, running)) = tallies.last() {
            let carried =
                (running.weight * falloff(CARRY.curve, grey[before], grey[at]) / 256.0).floor();
            let difference = running.disparity - own.disparity;
            if difference.abs() <= f64::from(TOLERANCE) / 32.0 {
                if f64::from(BLENDING_RATIO) * carried >= own.weight {
                    own.disparity += blend * difference;
                }
                own.weight += carried;
            } else {
                if carried > own.weight {
                    own.disparity = running.disparity;
                }
                own.weight = (own.weight - carried).abs();
            }
        }
        tallies.push((at, own));
    }
    tallies
}

/// Tallies upwards, downwards, rightwards and leftwards, each over the results of the last.
fn count(votes: &Array2<Vote>, grey: ArrayView2<'_, u8>, band: usize) -> Array2<Vote> {
    let (height, width) = votes.dim();
    let mut counted = votes.clone();
    let store = |counted: &mut Array2<Vote>, tallies: Vec<_>| {
        tallies
            .into_iter()
            .for_each(|(at, tally): ([usize; 2], _)| counted[at] = tally);
    };
    for x in 0..width {
        // Each sweep also passes through the next band, which then writes its own results.
        for top in (0..height).step_by(band) {
            let upwards = (top..=sweep_start(top, band, height)).rev().map(|y| [y, x]);
            store(&mut counted, run(votes, grey, 0.0, upwards));
        }
        let downwards = run(&counted, grey, 0.0, (0..height).map(|y| [y, x]));
        store(&mut counted, downwards);
    }
    for y in 0..height {
        let rightwards = run(&counted, grey, 0.75, (0..width).map(|x| [y, x]));
        store(&mut counted, rightwards);
        let leftwards = run(&counted, grey, 0.75, (0..width).rev().map(|x| [y, x]));
        store(&mut counted, leftwards);
    }
    counted
}

/// The next value of a running mean that keeps 3/4 at each step, and is held times 4.
fn running(sum: &mut f64, value: f64) -> f64 {
    *sum = (0.75 * *sum).ceil() + value;
    *sum
}

/// The mean vote around each pixel, by running means that look [`LAG`] ahead.
fn clarity(votes: &Array2<Vote>) -> Array2<f64> {
    let (height, width) = votes.dim();
    let mut columns = votes.row(0).mapv(|vote| 4.0 * vote.weight);
    let mut means = Array2::zeros((height, width));
    for y in 0..height {
        columns.zip_mut_with(&votes.row((y + LAG).min(height - 1)), |sum, vote| {
            _ = running(sum, vote.weight)
        });
        let first = LAG.min(width - 1);
        let mut sum = 4.0 * columns[first];
        for x in 0..width {
            means[[y, x]] = columns
                .get(first + x)
                .map_or(sum, |&value| running(&mut sum, value))
                / 16.0;
        }
    }
    means
}

/// Averages down the columns. A row that is beyond the gate counts as a copy of the centre.
fn smooth(map: Array2<f64>, pass: Smoothing) -> Array2<f64> {
    Array2::from_shape_fn(map.dim(), |(y, x)| {
        let rows = (0..=2 * RADIUS)
            .map(|tap| (y + tap * pass.spacing).saturating_sub(RADIUS * pass.spacing));
        let differences = rows.map(|row| map[[row.min(map.nrows() - 1), x]] - map[[y, x]]);
        let pull: f64 = differences
            .filter(|d| d.abs() <= f64::from(pass.gate) / 32.0)
            .sum();
        map[[y, x]] + pull / (2 * RADIUS + 1) as f64
    })
}

pub(super) fn finish(
    votes: &Array2<Vote>,
    grey: ArrayView2<'_, u8>,
    tuning: &Tuning,
) -> DisparityMap {
    let (height, width) = votes.dim();
    let (counted, clarity) = (count(votes, grey, tuning.voting_rows), clarity(votes));
    let passes = [SMOOTHING].into_iter().chain(tuning.wide_smoothing);
    let smoothed = passes.fold(counted.mapv(|vote| vote.disparity), smooth);
    let mut map = DisparityMap::unmatched((height, width));
    for y in 0..height {
        // Where the nearest pixel to the right that has a vote lands in the right view.
        let mut limit = (width - 1) as f64;
        for x in (0..width).rev() {
            let Vote { disparity, weight } = counted[[y, x]];
            let seen_at = x as f64 - disparity.floor();
            if votes[[y, x]].weight > 0.0 {
                limit = seen_at;
            } else if !(0.0..=limit).contains(&seen_at) {
                continue;
            }
            let support = (weight / f64::from(WEIGHT_PER_CONFIDENCE)).floor();
            let confidence = 1.0 + clarity[[y, x]] + support;
            if weight == 0.0 || confidence < f64::from(LEAST_CONFIDENCE) {
                continue;
            }
            map.disparity[[y, x]] = smoothed[[y, x]] as f32;
            map.confidence[[y, x]] = confidence as u8;
        }
    }
    map
}
