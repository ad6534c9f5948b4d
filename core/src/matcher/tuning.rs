//! The constants that were chosen by measurement. `docs/benchmarks.md` names the scenes.
//!
//! A cell's activity is in levels. One level is a mismatch of 4 between normalised responses,
//! whose sizes add up to 120 at full contrast.

use super::falloff::{Curve, Falloff};
use crate::Preset;

/// Columns that share their candidates.
pub const TILE_WIDTH: usize = 16;
/// Rows that share their candidates.
pub const TILE_HEIGHT: usize = 4;
/// The most that [`Tuning::candidate_blocks`] may be.
pub const MAX_CANDIDATE_BLOCKS: usize = 2;

/// Added to the frequency that a phase is divided by, so that where both are next to nothing the
/// residual is too. Both are products of two responses, so at most 120².
pub const FREQUENCY_FLOOR: i32 = 64;

/// The greatest residual, in 1/32 pixel. It passes a half, or estimates would shun half pixels.
pub const GREATEST_RESIDUAL: i32 = 20;

/// The weight of a winner with no lead. Each level of lead adds one.
pub const LEAST_VOTE: u16 = 3;
/// The weight beyond which a lead counts no more.
pub const GREATEST_VOTE: u16 = 100;
/// The share of a tally's weight that reaches the next pixel, in 1/256.
pub static CARRY: Falloff = Falloff::new(Curve {
    peak: 204,
    floor: 0,
    half: 14,
    power: 2,
});
/// How far apart two estimates may be and still agree, in 1/32 pixel.
pub const TOLERANCE: i32 = 48;
/// An estimate that outweighs its neighbours by more than this is not blended with them.
pub const BLENDING_RATIO: u32 = 4;
/// The least confidence that makes a match.
pub const LEAST_CONFIDENCE: u32 = 13;
/// The weight that adds one to a confidence.
pub const WEIGHT_PER_CONFIDENCE: u16 = 256;

/// A pass of smoothing down the columns, over three rows either side.
#[derive(Clone, Copy)]
pub struct Smoothing {
    /// Rows from one tap to the next.
    pub spacing: usize,
    /// How far from an estimate another may be and still count, in 1/32 pixel.
    pub gate: i32,
}

/// Every preset's first pass.
pub const SMOOTHING: Smoothing = Smoothing {
    spacing: 1,
    gate: 64,
};

/// The search at one scale.
#[derive(Clone, Copy)]
pub struct LevelTuning {
    /// Added to the pool that normalises a pixel, in the units of the filter's raw responses.
    pub semisaturation: i32,
    /// The drive of a perfect match, in levels. A mismatch this large gives none.
    pub ceiling: u8,
    /// Support lost in moving one shift between pixels of a row, in levels.
    pub step_across: u8,
    /// The same between rows, where floors and ceilings slant.
    pub step_down: u8,
    /// The most that a neighbour's support is worth, in levels: the price of any larger jump.
    pub jump: &'static Falloff,
    /// Support also comes from below, from at least this many rows. Zero for none, which the coarse
    /// search must have.
    pub rows_below: usize,
}

/// A preset.
pub struct Tuning {
    /// The search at half size, over the whole range.
    pub coarse: LevelTuning,
    /// Rows of the views to one row of the coarse search: 2, or 4 to search only every other one.
    pub coarse_rows: usize,
    /// The search at full size, among candidates, if there is one.
    pub fine: Option<LevelTuning>,
    /// Blocks of 16 candidates for each pixel of the fine search.
    pub candidate_blocks: usize,
    /// Votes come from at least this many rows below.
    pub voting_rows: usize,
    /// A second, wider pass of smoothing.
    pub wide_smoothing: Option<Smoothing>,
}

/// A search that only proposes candidates can afford to be stiff.
const SURVEY: LevelTuning = LevelTuning {
    semisaturation: 14,
    ceiling: 34,
    step_across: 18,
    step_down: 30,
    jump: &Falloff::new(Curve {
        peak: 220,
        floor: 45,
        half: 6,
        power: 1,
    }),
    rows_below: 0,
};

const FULL_SIZE: LevelTuning = LevelTuning {
    semisaturation: 10,
    ceiling: 40,
    step_across: 29,
    step_down: 19,
    jump: &Falloff::new(Curve {
        peak: 210,
        floor: 18,
        half: 4,
        power: 1,
    }),
    rows_below: 0,
};

static FAST: Tuning = Tuning {
    coarse: LevelTuning {
        semisaturation: 9,
        step_across: 40,
        step_down: 21,
        jump: &Falloff::new(Curve {
            peak: 160,
            floor: 14,
            half: 6,
            power: 1,
        }),
        ..SURVEY
    },
    coarse_rows: 2,
    fine: None,
    candidate_blocks: 0,
    voting_rows: 4,
    wide_smoothing: None,
};

static BALANCED: Tuning = Tuning {
    coarse: SURVEY,
    coarse_rows: 4,
    fine: Some(FULL_SIZE),
    candidate_blocks: 1,
    voting_rows: 4,
    wide_smoothing: None,
};

static ACCURATE: Tuning = Tuning {
    coarse: SURVEY,
    coarse_rows: 2,
    fine: Some(LevelTuning {
        ceiling: 30,
        rows_below: 16,
        ..FULL_SIZE
    }),
    candidate_blocks: 2,
    voting_rows: 16,
    wide_smoothing: Some(Smoothing {
        spacing: 3,
        gate: 20,
    }),
};

impl Tuning {
    pub const fn of(preset: Preset) -> &'static Self {
        match preset {
            Preset::Fast => &FAST,
            Preset::Balanced => &BALANCED,
            Preset::Accurate => &ACCURATE,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_activity_can_exceed_a_byte() {
        for tuning in Preset::ALL.iter().map(|&preset| Tuning::of(preset)) {
            assert_eq!(tuning.coarse.rows_below, 0);
            for level in tuning.fine.iter().chain([&tuning.coarse]) {
                assert!(
                    level
                        .ceiling
                        .checked_add(level.jump.curve.peak)
                        .is_some_and(|sum| sum < 255)
                );
            }
        }
    }

    #[test]
    fn no_tally_can_exceed_its_halfword() {
        let gain = 256.0 / (256.0 - f64::from(CARRY.curve.peak));
        assert!(f64::from(GREATEST_VOTE) * gain.powi(2) < f64::from(i16::MAX));
        assert!(f64::from(GREATEST_VOTE) * gain.powi(4) < f64::from(u16::MAX));
    }
}
