//! Letting clear matches outvote doubtful ones on the same surface.
//!
//! A running tally holds one disparity and its weight, as in a majority vote with one counter:
//! agreement adds, disagreement subtracts, and the heavier side keeps the tally. Weight fades with
//! distance, and quickly across an edge. Tallies run up, down, right and left, each over the
//! results of the last, so support spreads in two dimensions at a fixed cost per pixel.

use core::hint::select_unpredictable;

use super::tuning::{BLENDING_RATIO, TOLERANCE};
use crate::arch::{Lanes, Scalar, Tallies, Votes};

type Tally<N> = (<N as Scalar>::Wide, u32);

/// Whether a difference is at most `tolerance` either way.
#[inline(always)]
pub fn within<N: Scalar>(difference: N::Wide, tolerance: i32) -> bool {
    (difference <= N::wide(tolerance)) & (difference >= N::wide(-tolerance))
}

/// Fades a running tally by `carry` / 256 and adds it to a pixel's own. If they agree, `blend`
/// says how far the pixel's estimate moves towards the other, unless its own far outweighs it.
///
/// A vote weighs at most 100 and each of the four runs multiplies that by less than 5, so a weight
/// stays below 100 · 5⁴, which fits 16 bits.
#[inline(always)]
fn tally<L: Lanes<Number = N>, N: Scalar>(
    own: Tally<N>,
    running: Tally<N>,
    carry: u8,
    blend: impl Fn(N::Wide) -> N::Wide,
) -> Tally<N> {
    let (difference, weight) = (running.0 - own.0, (running.1 * u32::from(carry)) >> 8);
    let pull = || {
        select_unpredictable(
            BLENDING_RATIO * weight >= own.1,
            blend(difference),
            N::wide(0),
        )
    };
    let agreed = || (own.0 + pull(), own.1 + weight);
    let disputed = || {
        (
            select_unpredictable(weight > own.1, running.0, own.0),
            own.1.abs_diff(weight),
        )
    };
    match within::<N>(difference, TOLERANCE) {
        agree if L::WIDE => (
            select_unpredictable(agree, agreed().0, disputed().0),
            select_unpredictable(agree, agreed().1, disputed().1),
        ),
        true => agreed(),
        false => {
            core::hint::cold_path();
            disputed()
        }
    }
}

/// Moves tallies up or down to the row that `votes` is from.
#[inline(never)]
pub fn vertical<L: Lanes<Number = N>, N: Scalar>(
    lanes: L,
    votes: Votes<'_, N>,
    carries: &[u8],
    tallies: Tallies<'_, N>,
) {
    let Tallies { estimates, weights } = tallies;
    let done = L::LOOPS.map_or(0, |loops| {
        (loops.tally)(
            Votes { ..votes },
            carries,
            TOLERANCE,
            Tallies { estimates, weights },
        )
    });
    lanes.run(
        #[inline(always)]
        move || {
            let votes = votes.estimates[done..]
                .iter()
                .zip(&votes.weights[done..])
                .zip(&carries[done..]);
            for ((estimate, weight), ((&own, &vote), &carry)) in estimates[done..]
                .iter_mut()
                .zip(&mut weights[done..])
                .zip(votes)
            {
                // Blending here would drag a floor's disparity along: few rows count from below.
                let (value, total) = tally::<L, N>(
                    (own.into(), vote.into()),
                    ((*estimate).into(), (*weight).into()),
                    carry,
                    |_| N::wide(0),
                );
                (*estimate, *weight) = (N::narrow(value), total as u16);
            }
        },
    );
}

/// Runs a tally to the right and another back over its results, blending estimates that agree.
///
/// `carries` has the value on the left of each pixel, and one more.
#[inline(never)]
pub fn horizontal<L: Lanes<Number = N>, N: Scalar>(
    _: L,
    votes: Votes<'_, N>,
    carries: &[u8],
    out: Tallies<'_, N>,
) {
    if let Some(loops) = L::LOOPS {
        return (loops.tally_across)(votes, carries, out);
    }
    let width = out.estimates.len();
    let (estimates, weights) = (out.estimates, &mut out.weights[..width]);
    let mut running = (votes.estimates[0].into(), 0);
    let inputs = votes.estimates.iter().zip(votes.weights).zip(carries);
    for ((estimate, weight), ((&own, &vote), &carry)) in
        estimates.iter_mut().zip(&mut *weights).zip(inputs)
    {
        running = tally::<L, N>((own.into(), vote.into()), running, carry, N::three_quarters);
        (*estimate, *weight) = (N::narrow(running.0), running.1 as u16);
    }
    running.1 = 0;
    for ((estimate, weight), &carry) in estimates
        .iter_mut()
        .zip(weights)
        .zip(&carries[1..=width])
        .rev()
    {
        running = tally::<L, N>(
            ((*estimate).into(), (*weight).into()),
            running,
            carry,
            N::three_quarters,
        );
        (*estimate, *weight) = (N::narrow(running.0), running.1 as u16);
    }
}
