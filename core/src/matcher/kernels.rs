//! The loops over a row, compiled for each back end and chosen once.

use super::candidates::Candidates;
use super::facilitate::{self, Cells};
use super::level::Pooled;
use super::plan::Grid;
use super::population::{self, Responses};
use super::smooth::{self, TAPS};
use super::tuning::Tuning;
use super::vote::{self, Tallies, Votes};
use super::{filter, phase, select, winner};
use crate::arch::{Block, Lanes, Native, Portable, Scalar, Tuned};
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
    filter(rows: [&[u8]; 3], semisaturation: i32, out: &mut [N::Quad]) = filter::row;
    drive(grid: &Grid, responses: Responses<'_, N>, candidates: Candidates<'_, N>, out: &mut [Block<N>]) = population::row;
    vertical(grid: &Grid, from: Cells<'_, N>, to: Cells<'_, N>, activity: &mut [Block<N>]) = facilitate::vertical;
    horizontal(grid: &Grid, row: Cells<'_, N>, vertical: [&[Block<N>]; 2], scratch: &mut [Block<N>], out: &mut [Block<N>]) = facilitate::horizontal;
    score(row: Pooled<'_, N>, scores: &mut [Block<N>]) = select::score;
    winners(row: Pooled<'_, N>, winners: &mut [i16], leads: &mut [u8]) = winner::row;
    phase(row: Pooled<'_, N>, winners: &[i16], scale: i32, range: (i32, i32), out: &mut [N::Estimate]) = phase::row;
    descend(tuning: &Tuning, votes: Votes<'_, N>, carries: &[u8], tallies: Tallies<'_, N>) = vote::descend;
    ascend(tuning: &Tuning, votes: Votes<'_, N>, carries: &[u8], tallies: Tallies<'_, N>) = vote::ascend;
    count(tuning: &Tuning, above: Votes<'_, N, u16>, below: Tallies<'_, N>, grey: &[u8], own: &[u8], out: Tallies<'_, N>, confidence: &mut [u8]) = vote::count;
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
