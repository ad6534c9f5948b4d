//! What the matcher asks of an instruction set.

use super::{Backend, Block, LANES, Loops, QUAD, QUADS, Scalar};
use crate::Fixed;

type Level<L> = <<L as Lanes>::Number as Scalar>::Level;
type Quad<L> = <<L as Lanes>::Number as Scalar>::Quad;

/// Operations on 16 levels at once. Holding a value proves that the processor can run them.
pub trait Lanes: Copy + Send + Sync + 'static {
    /// The number system.
    type Number: Scalar;
    /// A [`Block`], in registers.
    type Vector: Copy;

    /// Whether the compiler turns plain loops into vector code, and has registers to spare. A few
    /// loops are shaped differently for that.
    const WIDE: bool = false;

    /// Hand-written loops, if any.
    const LOOPS: Option<Loops<Self::Number>> = None;

    /// Runs `body`, which must be `#[inline(always)]`, compiled for this instruction set.
    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    /// Reads a block.
    fn load(self, block: &Block<Self::Number>) -> Self::Vector;

    /// The inverse of [`load`](Self::load).
    fn block(self, vector: Self::Vector) -> Block<Self::Number>;

    /// `level` in every lane.
    fn splat(self, level: u8) -> Self::Vector;

    /// [`Scalar::add`] in each lane.
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// [`Scalar::sub`] in each lane.
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// [`Scalar::mean`] in each lane.
    fn mean(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// The greater in each lane.
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// For each lane of `here`, the greater of the lanes on either side of it.
    fn flanks(self, before: Self::Vector, here: Self::Vector, after: Self::Vector) -> Self::Vector;

    /// The greatest lane, in every lane.
    fn peak(self, vector: Self::Vector) -> Self::Vector;

    /// Lane 0.
    fn first(self, vector: Self::Vector) -> Level<Self>;

    /// The first lane that [ties](Scalar::ties) with `peak`; [`LANES`] or more if none does.
    fn find(self, vector: Self::Vector, peak: Self::Vector) -> usize;

    /// [`Scalar::mismatch`] of `left` with four runs of right pixels, each taken from its end.
    fn mismatch(self, left: Quad<Self>, right: [&[Quad<Self>; QUAD]; QUADS]) -> Self::Vector;

    /// Half of each lane, as [`mean`](Self::mean) rounds it.
    #[inline(always)]
    fn half(self, vector: Self::Vector) -> Self::Vector {
        self.mean(vector, self.splat(0))
    }

    /// `numerator / denominator`, rounded down, for operands below 2^23. The result is
    /// arbitrary if either is negative or the second is zero.
    #[inline(always)]
    fn divide(self, numerator: i32, denominator: i32) -> i32 {
        (numerator as u32)
            .checked_div(denominator as u32)
            .unwrap_or(0) as i32
    }

    /// Zeroes the lanes from `lane - 1` to `lane + 1`, as far as the vector has them.
    #[inline(always)]
    fn notch(self, vector: Self::Vector, lane: isize) -> Self::Vector {
        let notch = Self::Number::NOTCHES[((lane + 1) as usize).min(LANES + 2)];
        self.sub(vector, self.load(&bytemuck::cast(notch)))
    }
}

/// The fixed-point back end that is tuned for the target.
pub trait Native: Lanes<Number = Fixed> {
    /// Its public name.
    const BACKEND: Backend;

    /// The back end, if this processor can run it.
    fn detect() -> Option<&'static Self>;
}
