//! From a captured frame to the nearest obstacles. Nothing here touches hardware.

use horopter_core::{Disparity, Error, Fixed, Matcher, Obstacles, Row, raw};

use crate::CONFIG;

const WIDTH: usize = CONFIG.width();
const SECTORS: usize = 5;
/// An obstacle covers at least 2 % of its sector.
const MIN_PIXELS: usize = WIDTH * CONFIG.height() / SECTORS / 50;

const MATCHER_BYTES: usize = CONFIG.workspace_bytes::<Fixed>();
pub const WORKSPACE_BYTES: usize = MATCHER_BYTES + Obstacles::workspace_bytes(SECTORS, MIN_PIXELS);

/// How a row of the frame holds both views, the left first.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "a rig has one layout")]
pub enum Layout {
    SideBySide,
    /// Their pixels alternate.
    Interleaved,
}

pub struct Pipeline<'w> {
    matcher: Matcher<'w, Fixed>,
    obstacles: Obstacles<'w>,
}

impl<'w> Pipeline<'w> {
    pub fn new(workspace: &'w mut [u8; WORKSPACE_BYTES]) -> Result<Self, Error> {
        let (for_matcher, rest) = workspace.split_at_mut(MATCHER_BYTES);
        Ok(Self {
            matcher: Matcher::new(CONFIG, for_matcher)?,
            obstacles: Obstacles::new(WIDTH, SECTORS, MIN_PIXELS, rest)?,
        })
    }

    /// The disparity of the nearest obstacle in each sector, from the left.
    pub fn run(&mut self, frame: &[u8], layout: Layout) -> Result<[Disparity; SECTORS], Error> {
        self.matcher.reset();
        self.obstacles.reset();
        // Every row of the map passes through here, once and in order.
        let mut take = |row: Row<'_, Fixed>| self.obstacles.push(row.disparity);

        let [mut left, mut right] = [[0; WIDTH]; 2];
        for (y, row) in frame.chunks_exact(2 * WIDTH).enumerate() {
            let (left, right) = match layout {
                Layout::SideBySide => row.split_at(WIDTH),
                Layout::Interleaved => {
                    raw::deinterleave(row, &mut left, &mut right)?;
                    (&left[..], &right[..])
                }
            };
            if let Some(row) = self.matcher.push(y, left, right)? {
                take(row)?;
            }
        }
        while let Some(row) = self.matcher.flush()? {
            take(row)?;
        }

        let mut nearest = self.obstacles.nearest();
        Ok([(); SECTORS].map(|()| nearest.next().unwrap_or(Disparity::NO_MATCH)))
    }
}
