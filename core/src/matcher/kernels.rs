//! The loops over a row, compiled for each back end and chosen once.

use super::candidates::Shifts;
use super::facilitate::{self, Across, Cells};
use super::level::Pooled;
use super::plan::Grid;
use super::population::{self, Responses};
use super::{confidence, filter, phase, pyramid, select, smooth, vote, winner};
use crate::arch::{Block, Lanes, Native, Portable, Scalar, TAPS, Tallies, Tuned, Votes, Winner};
use crate::{Backend, Fixed, Float};

/// Makes each function that is generic over [`Lanes`] a method of one trait object.
macro_rules! kernels {
    ($($name:ident($($argument:ident: $type:ty),*) = $function:path;)*) => {
        pub trait Kernels<N: Scalar>: Sync {
            $(fn $name(&self, $($argument: $type),*);)*
        }

        impl<N: Scalar, L: Lanes<Number = N>> Kernels<N> for L {
            $(fn $name(&self, $($argument: $type),*) {
                $function(*self, $($argument),*)
            })*
        }
    };
}

kernels! {
    halve(upper: &[u8], lower: &[u8], out: &mut [u8]) = pyramid::halve;
    filter(rows: [&[u8]; 3], semisaturation: i32, out: &mut [N::Quad]) = filter::row;
    drive(
        grid: &Grid, responses: Responses<'_, N>, shifts: &[Shifts], ceilings: &[N::Quad],
        out: &mut [Block<N>]
    ) = population::row;
    vertical(
        grid: &Grid, from: &[Shifts], to: Cells<'_, N>, jumps: &[u8], activity: &mut [Block<N>]
    ) = facilitate::vertical;
    horizontal(
        grid: &Grid, row: Across<'_, N>, scratch: &mut [Block<N>], out: &mut [Block<N>]
    ) = facilitate::horizontal;
    score(row: Pooled<'_, N>, scores: &mut [Block<N>]) = select::score;
    winners(row: Pooled<'_, N>, winners: &mut [Winner]) = winner::row;
    weigh(
        left: &[N::Quad], winners: &[Winner], claims: &mut [u32], weights: &mut [u16]
    ) = winner::weigh;
    phase(
        row: Pooled<'_, N>, winners: &[Winner], limits: (i32, i32), out: &mut [N::Estimate]
    ) = phase::row;
    vote_vertical(
        votes: Votes<'_, N>, carries: &[u8], tallies: Tallies<'_, N>
    ) = vote::vertical;
    vote_horizontal(
        votes: Votes<'_, N>, carries: &[u8], out: Tallies<'_, N>
    ) = vote::horizontal;
    rate(ahead: &[u16], clarity: &mut [u16], weights: &[u16], out: &mut [u8]) = confidence::row;
    smooth(rows: [&[N::Estimate]; TAPS], gate: i32, out: &mut [N::Estimate]) = smooth::row;
}

/// Leads from a public [`Number`](crate::Number) to the matcher's arithmetic, whose items so stay
/// out of its namespace.
pub trait Sealed {
    /// The same type.
    #[doc(hidden)]
    type Matching: Dispatch;
}

impl Sealed for Fixed {
    type Matching = Self;
}

impl Sealed for Float {
    type Matching = Self;
}

/// The back ends of a number system.
pub trait Dispatch: Scalar {
    /// The loops for an available back end, and the back end that they really use.
    fn kernels(backend: Backend) -> (&'static dyn Kernels<Self>, Backend);
}

impl Dispatch for Fixed {
    fn kernels(backend: Backend) -> (&'static dyn Kernels<Self>, Backend) {
        match Tuned::detect() {
            Some(tuned) if backend == Tuned::BACKEND => (tuned, backend),
            _ => (&Portable::NEW, Backend::Portable),
        }
    }
}

impl Dispatch for Float {
    fn kernels(_: Backend) -> (&'static dyn Kernels<Self>, Backend) {
        (&Portable::NEW, Backend::Portable)
    }
}
