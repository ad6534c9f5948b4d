//! Every constant that was chosen by measurement.
//!
//! Activities are in levels: a perfect match drives a cell to [`LevelTuning::ceiling`].

use crate::Preset;

/// A value that falls as the grey levels of two neighbours differ more.
#[derive(Clone, Copy)]
pub struct Falloff([u8; 511]);

impl Falloff {
    /// `peak / (1 + (difference / half)^power)`, rounded down, and at least `floor`.
    pub const fn new(peak: u8, floor: u8, half: u32, power: u32) -> Self {
        let mut table = [0; 511];
        let mut index = 0;
        while index < table.len() {
            let (half, difference) = (half.pow(power), (index.abs_diff(255) as u32).pow(power));
            let value = (peak as u32 * half / (half + difference)) as u8;
            table[index] = if value > floor { value } else { floor };
            index += 1;
        }
        Self(table)
    }

    #[inline(always)]
    pub fn between(&self, a: u8, b: u8) -> u8 {
        self.0[255 + usize::from(a) - usize::from(b)]
    }
}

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
    pub jump: Falloff,
    /// Support also comes from below, from at least this many rows. Zero for none.
    pub rows_below: usize,
}

/// A preset.
#[derive(Clone, Copy)]
pub struct Tuning {
    /// The search at half size, over the whole range.
    pub coarse: LevelTuning,
    /// The search at full size, among candidates.
    pub fine: LevelTuning,
    /// Blocks of 16 candidates for each pixel of the fine search. Zero skips that search.
    pub candidate_blocks: usize,
    /// The most that the coarse search adds to a candidate's ceiling, in levels.
    pub prior: u8,
    /// The share of a vote that reaches the next pixel, in 1/256.
    pub carry: Falloff,
    /// Votes come from at least this many rows below.
    pub voting_rows: usize,
    pub k: [i32; 16],
}

/// Columns that share their candidates.
pub const TILE_WIDTH: usize = 16;
/// Rows that share their candidates.
pub const TILE_HEIGHT: usize = 4;
/// The most that [`Tuning::candidate_blocks`] may be.
pub const MAX_CANDIDATE_BLOCKS: usize = 4;

/// Rows and columns either side that an estimate is smoothed over.
pub const SMOOTHING_RADIUS: usize = 3;

const BALANCED: Tuning = Tuning {
    coarse: LevelTuning {
        semisaturation: 22,
        ceiling: 32,
        step_across: 40,
        step_down: 30,
        jump: Falloff::new(220, 27, 6, 1),
        rows_below: 0,
    },
    fine: LevelTuning {
        semisaturation: 33,
        ceiling: 38,
        step_across: 29,
        step_down: 25,
        jump: Falloff::new(210, 18, 4, 1),
        rows_below: 0,
    },
    candidate_blocks: 1,
    prior: 4,
    carry: Falloff::new(230, 0, 10, 2),
    voting_rows: 4,
    k: [48, 64, 5, 3, 16, 5, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0],
};

const FAST: Tuning = Tuning {
    candidate_blocks: 0,
    ..BALANCED
};

const ACCURATE: Tuning = Tuning {
    coarse: LevelTuning {
        rows_below: 8,
        ..BALANCED.coarse
    },
    fine: LevelTuning {
        rows_below: 16,
        ..BALANCED.fine
    },
    candidate_blocks: 2,
    voting_rows: 16,
    ..BALANCED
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
