//! Which pixels have a match, and how far to trust each.

use super::tuning::{LEAST_CONFIDENCE, WEIGHT_PER_CONFIDENCE};
use crate::arch::{Lanes, Scalar};

/// How far ahead a running mean that keeps 3/4 at each step must be fed, to be centred.
pub const LAG: usize = 3;

/// Takes the weight from pixels that had no vote of their own, and that by the disparity they were
/// given lie outside the right view or behind the next match to their right.
#[inline(never)]
pub fn occlude<N: Scalar>(estimates: &[N::Estimate], own: &[u16], weights: &mut [u16]) {
    let seen_at = |x: usize| x as i32 - N::pixels(estimates[x]);
    let mut end = own.len();
    while let Some(last) = own[..end].iter().rposition(|&vote| vote == 0) {
        let limit = if last + 1 < own.len() {
            seen_at(last + 1)
        } else {
            last as i32
        };
        end = last + 1;
        while end > 0 && own[end - 1] == 0 {
            end -= 1;
            if !(0..=limit).contains(&seen_at(end)) {
                weights[end] = 0;
            }
        }
    }
}

/// Starts each column's running mean, which is kept times 4, at the top row's votes.
pub fn start(own: &[u16], clarity: &mut [u16]) {
    for (clarity, &vote) in clarity.iter_mut().zip(own) {
        *clarity = 4 * vote;
    }
}

/// Rates a row by the mean lead of the winners around each pixel, and by its tally's weight.
///
/// `ahead` holds the votes of the row [`LAG`] below.
#[inline(never)]
pub fn row<L: Lanes>(
    lanes: L,
    ahead: &[u16],
    clarity: &mut [u16],
    weights: &[u16],
    out: &mut [u8],
) {
    lanes.run(
        #[inline(always)]
        move || {
            for (clarity, &vote) in clarity.iter_mut().zip(ahead) {
                *clarity = *clarity - *clarity / 4 + vote;
            }
            // Times 16, so at most 16 · 101. The columns at either end, where filters overhang and
            // leads are low, count only once.
            let ahead = &clarity[LAG.min(clarity.len() - 1)..];
            let mut mean = 4 * u32::from(ahead[0]);
            let (inner, end) = out.split_at_mut(ahead.len());
            for ((out, &weight), &ahead) in inner.iter_mut().zip(weights).zip(ahead) {
                mean = mean - mean / 4 + u32::from(ahead);
                // A wide back end rates the row afterwards, in a loop that vectorises.
                *out = if L::WIDE {
                    (mean / 16) as u8
                } else {
                    rate(mean / 16, weight)
                };
            }
            let rated = if L::WIDE { 0 } else { ahead.len() };
            end.fill((mean / 16) as u8);
            for (out, &weight) in out[rated..].iter_mut().zip(&weights[rated..]) {
                *out = rate((*out).into(), weight);
            }
        },
    );
}

#[inline(always)]
fn rate(lead: u32, weight: u16) -> u8 {
    let level = (1 + lead + u32::from(weight / WEIGHT_PER_CONFIDENCE)) as i32;
    let matched = (weight > 0) & (level >= LEAST_CONFIDENCE as i32);
    core::hint::select_unpredictable(matched, level.clamp(0, 255) as u8, 0)
}
