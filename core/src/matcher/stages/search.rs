//! The second stage: the search at the finest scale that the preset uses, and its read-out.

use crate::arch::Scalar;
use crate::arena::{Arena, Budget};
use crate::matcher::candidates::Candidates;
use crate::matcher::coarse::Coarse;
use crate::matcher::kernels::Kernels;
use crate::matcher::level::{Level, Pooled};
use crate::matcher::memory::{View, buffers};
use crate::matcher::plan::Plan;
use crate::matcher::vote::Votes;
use crate::matcher::{pyramid, winner};

buffers! {
    struct Buffers(plan: Plan);
    rings {}
    rows {
        winners: [i16; plan.width],
        claims: [u32; plan.width],
        estimates: [N::Estimate; plan.width],
        weights: [u8; plan.width],
    }
}

enum Scale<'w, N: Scalar> {
    Half(Coarse<'w, N>),
    Full(Level<'w, N>),
}

/// Estimates each pixel's disparity.
pub struct Search<'w, N: Scalar> {
    plan: Plan,
    kernels: &'static dyn Kernels<N>,
    scale: Scale<'w, N>,
    buffers: Buffers<'w, N>,
}

impl<'w, N: Scalar> Search<'w, N> {
    pub(super) const fn budget(budget: Budget, plan: &Plan) -> Budget {
        let budget = Buffers::<N>::budget(budget, plan);
        match &plan.fine {
            Some(fine) => Level::<N>::budget(budget, fine),
            None => Coarse::<N>::budget(budget, plan),
        }
    }

    pub(super) fn new(
        arena: &mut Arena<'w>,
        plan: &Plan,
        kernels: &'static dyn Kernels<N>,
    ) -> Self {
        let scale = match plan.fine {
            Some(fine) => Scale::Full(Level::new(arena, fine, kernels)),
            None => Scale::Half(Coarse::new(arena, plan, kernels)),
        };
        Self {
            plan: *plan,
            kernels,
            scale,
            buffers: Buffers::new(arena, plan),
        }
    }

    /// Gives the estimates that [`Finish`](super::Finish) takes in at this step. `observe` sees
    /// each pooled row, with its number at its own scale.
    pub fn step(
        &mut self,
        step: usize,
        views: [View<'_>; 2],
        candidates: Candidates<'_, N>,
        observe: impl FnOnce(usize, Pooled<'_, N>),
    ) -> Votes<'_, N> {
        let Self {
            plan,
            kernels,
            scale,
            buffers,
        } = self;
        let y = plan.row_at(step, plan.estimate_delay());
        let (pooled, scale) = match scale {
            Scale::Half(coarse) => (coarse.step(step, views), 2),
            Scale::Full(level) => {
                if let Some(y) = plan.row_at(step, plan.candidate_delay()) {
                    level.admit(y, views, candidates);
                }
                (y.map(|y| level.pool(y, views[0])), 1)
            }
        };
        if let (Some(y), Some(row)) = (y, pooled) {
            observe(y / scale, row);
            let width = row.grid.width;
            let (winners, weights) = (&mut buffers.winners[..width], &mut buffers.weights[..width]);
            kernels.winners(row, winners, weights);
            winner::weigh(
                plan.tuning,
                row,
                winners,
                &mut buffers.claims[..width],
                weights,
            );
            kernels.phase(row, winners, scale as i32, plan.range, buffers.estimates);
            if scale == 2 {
                pyramid::double(buffers.estimates);
                pyramid::double(buffers.weights);
            }
        }
        Votes {
            estimates: buffers.estimates,
            weights: buffers.weights,
        }
    }
}
