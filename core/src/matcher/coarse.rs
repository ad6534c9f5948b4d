//! The search over the whole range, at half size.

use super::candidates::{self, Candidates, Shifts};
use super::kernels::Kernels;
use super::level::{Level, Pooled};
use super::memory::{View, buffers};
use super::plan::{Grid, Plan};
use super::pyramid;
use crate::arch::{Block, Scalar};
use crate::arena::{Arena, Budget};

buffers! {
    struct Buffers(grid: Grid);
    rings {
        /// The filter's three rows, and those that wait to be pooled.
        left: [u8; 3 + grid.lookahead().delay(), grid.width],
        right: [u8; 3, grid.width],
    }
    rows {
        shifts: [Shifts; grid.tile_blocks()],
        ceilings: [Block<N>; grid.tile_blocks()],
    }
}

pub struct Coarse<'w, N: Scalar> {
    grid: Grid,
    level: Level<'w, N>,
    buffers: Buffers<'w, N>,
}

impl<'w, N: Scalar> Coarse<'w, N> {
    pub(crate) const fn budget(budget: Budget, plan: &Plan) -> Budget {
        Buffers::<N>::budget(Level::<N>::budget(budget, &plan.coarse), &plan.coarse)
    }

    pub(crate) fn new(
        arena: &mut Arena<'w>,
        plan: &Plan,
        kernels: &'static dyn Kernels<N>,
    ) -> Self {
        let grid = plan.coarse;
        let buffers = Buffers::new(arena, &grid);
        candidates::everything::<N>(&grid, buffers.shifts, buffers.ceilings);
        Self {
            grid,
            level: Level::new(arena, grid, kernels),
            buffers,
        }
    }

    /// At every other step, gives the half-size row that is [`Plan::coarse_delay`] behind.
    pub fn step(&mut self, step: usize, [left, right]: [View<'_>; 2]) -> Option<Pooled<'_, N>> {
        let Self {
            grid,
            level,
            buffers,
        } = self;
        if step.is_multiple_of(2) {
            return None;
        }
        let behind = |rows: usize| (step / 2).checked_sub(rows).filter(|&y| y < grid.height);
        if let Some(y) = behind(0) {
            pyramid::halve(left.row(step - 1), left.row(step), buffers.left.row_mut(y));
            pyramid::halve(
                right.row(step - 1),
                right.row(step),
                buffers.right.row_mut(y),
            );
        }
        let views = [
            buffers.left.view(grid.height),
            buffers.right.view(grid.height),
        ];
        if let Some(y) = behind(1) {
            level.admit(
                y,
                views,
                Candidates {
                    shifts: buffers.shifts,
                    ceilings: buffers.ceilings,
                },
            );
        }
        behind(1 + grid.lookahead().delay()).map(|y| level.pool(y, views[0]))
    }
}
