//! From a pooled population to each pixel's vote.

use horopter_core::internals::tuning::{
    FREQUENCY_FLOOR, GREATEST_RESIDUAL, GREATEST_VOTE, LEAST_VOTE,
};
use ndarray::{Array2, ArrayView1, s};
use num_complex::Complex64;

use super::vote::Vote;
use super::{Search, whole};

/// Activities closer than this are equal but for the order in which they were added up.
const TIE: f64 = 1.0 / 1024.0;

/// The first most active cell, and its lead over any that is not its neighbour.
fn winner(cells: ArrayView1<'_, f64>) -> (usize, f64) {
    let peak = cells.fold(0.0, |peak: f64, &level| peak.max(level));
    let best = cells
        .iter()
        .position(|&level| level >= peak - TIE)
        .unwrap_or(0);
    let rivals = cells
        .indexed_iter()
        .filter(|(cell, _)| cell.abs_diff(best) > 1);
    (
        best,
        whole(peak - rivals.fold(0.0, |rival: f64, (_, &level)| rival.max(level))),
    )
}

/// Where the sine of the interocular phase difference crosses zero, relative to `shift`.
fn residual(search: &Search, y: usize, x: i32, shift: i32) -> f64 {
    let pairs = |[a, b, c, d]: [f64; 4]| [Complex64::new(a, b), Complex64::new(c, d)];
    let sine = |shift: i32| {
        let (left, right) = (
            pairs(search.response(0, y, x)),
            pairs(search.response(1, y, x - shift)),
        );
        (left[0].conj() * right[0] + left[1].conj() * right[1]).im
    };
    let frequency = if sine(shift) > 0.0 {
        sine(shift) - sine(shift - 1)
    } else {
        sine(shift + 1) - sine(shift)
    };
    let most = f64::from(GREATEST_RESIDUAL) / 32.0;
    let curvature = (frequency - 2.0 * sine(shift).abs()) / 8.0;
    let frequency = frequency + curvature + f64::from(FREQUENCY_FLOOR);
    if frequency > 0.0 {
        (-sine(shift) / frequency).clamp(-most, most)
    } else {
        0.0
    }
}

pub(super) fn votes(search: &Search) -> Array2<Vote> {
    let (height, width, _) = search.pooled.dim();
    let winners = Array2::from_shape_fn((height, width), |(y, x)| {
        let (cell, lead) = winner(search.pooled.slice(s![y, x, ..]));
        (search.shifts[[y, x, cell]], lead)
    });
    // Each right pixel goes to its clearest claimant, and of equals to the nearest surface.
    let seen_at = |y: usize, x: usize| [y, (x as i32 - winners[[y, x]].0) as usize];
    let mut claims = Array2::from_elem((height, width), (0.0, 0));
    for ((y, x), &(_, lead)) in winners.indexed_iter() {
        if let Some(claim) = claims
            .get_mut(seen_at(y, x))
            .filter(|claim| lead >= claim.0)
        {
            *claim = (lead, x);
        }
    }
    Array2::from_shape_fn((height, width), |(y, x)| {
        let (shift, lead) = winners[[y, x]];
        let unopposed = claims
            .get(seen_at(y, x))
            .is_some_and(|claim| claim.1.abs_diff(x) <= 1);
        let has_contrast = search.response(0, y, x as i32) != [0.0; 4];
        let weight = (lead + f64::from(LEAST_VOTE)).min(GREATEST_VOTE.into());
        Vote {
            disparity: f64::from(shift) + residual(search, y, x as i32, shift),
            weight: if unopposed && has_contrast {
                weight
            } else {
                0.0
            },
        }
    })
}
