//! The streaming interface, for now over a one-row block search.

use crate::{Backend, Config, Error, Image, Number};

/// One finished row of a map.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Row<'a, N: Number> {
    /// Which row this is, from the top.
    pub y: usize,
    /// The disparity of each pixel of the left view.
    pub disparity: &'a [N::Disparity],
    /// From 1 (a guess) to 255 (certain); 0 where there is no match.
    pub confidence: &'a [u8],
}

/// Matches rectified pairs, row by row, in a borrowed workspace.
pub struct Matcher<'w, N: Number> {
    config: Config,
    backend: Backend,
    next: usize,
    disparity: &'w mut [N::Disparity],
    confidence: &'w mut [u8],
}

impl<'w, N: Number> Matcher<'w, N> {
    /// A matcher on the fastest back end, in at least [`Config::workspace_bytes`] of workspace.
    pub fn new(config: Config, workspace: &'w mut [u8]) -> Result<Self, Error> {
        Self::with_backend(config, workspace, Backend::best())
    }

    /// A matcher on a chosen back end.
    pub fn with_backend(
        config: Config,
        workspace: &'w mut [u8],
        backend: Backend,
    ) -> Result<Self, Error> {
        let (expected, actual) = (config.workspace_bytes::<N>(), workspace.len());
        if actual < expected {
            return Err(Error::Workspace { expected, actual });
        }
        if !backend.is_available() {
            return Err(Error::Backend(backend));
        }
        let (confidence, rest) = workspace.split_at_mut(config.width());
        let disparity = &mut bytemuck::pod_align_to_mut(rest).1[..config.width()];
        Ok(Self {
            config,
            backend,
            next: 0,
            disparity,
            confidence,
        })
    }

    /// The configuration it was made with.
    pub fn config(&self) -> Config {
        self.config
    }

    /// The back end in use.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// Takes row `y` of both views, and gives the row [`Config::latency_rows`] above it, if any.
    pub fn push(
        &mut self,
        y: usize,
        left: &[u8],
        right: &[u8],
    ) -> Result<Option<Row<'_, N>>, Error> {
        let width = self.config.width();
        if y != self.next || y == self.config.height() {
            return Err(Error::RowOrder {
                expected: self.next,
                actual: y,
            });
        }
        if let Some(row) = [left, right].iter().find(|row| row.len() != width) {
            return Err(Error::Length {
                expected: width,
                actual: row.len(),
            });
        }
        let (low, high) = self.config.visible().unwrap_or((1, 0));
        let at = |row: &[u8], x: i32| row[x.clamp(0, width as i32 - 1) as usize];
        for x in 0..width as i32 {
            let cost = |d: &i32| {
                (x - 5..=x + 5)
                    .map(|i| u32::from(at(left, i).abs_diff(at(right, i - d))))
                    .sum::<u32>()
            };
            let best = (low..=high).min_by_key(cost);
            self.disparity[x as usize] = best.map_or(N::NO_MATCH, N::whole);
            self.confidence[x as usize] = u8::from(best.is_some());
        }
        self.next += 1;
        Ok(Some(Row {
            y,
            disparity: self.disparity,
            confidence: self.confidence,
        }))
    }

    /// After a frame's last row, gives the remaining rows, one a call. `None` ends the frame, and
    /// the next may then start.
    pub fn flush(&mut self) -> Result<Option<Row<'_, N>>, Error> {
        if self.next != self.config.height() {
            return Err(Error::RowOrder {
                expected: self.next,
                actual: self.config.height(),
            });
        }
        self.reset();
        Ok(None)
    }

    /// Abandons the frame in progress.
    pub fn reset(&mut self) {
        self.next = 0;
    }

    /// Matches a whole frame, abandoning any in progress, and hands each row to `sink` in order.
    pub fn match_frame(
        &mut self,
        left: Image<'_>,
        right: Image<'_>,
        mut sink: impl FnMut(Row<'_, N>),
    ) -> Result<(), Error> {
        let expected = (self.config.width(), self.config.height());
        for actual in [left, right].map(|view| (view.width(), view.height())) {
            if actual != expected {
                return Err(Error::Shape { expected, actual });
            }
        }
        self.reset();
        for (y, (left, right)) in left.rows().zip(right.rows()).enumerate() {
            if let Some(row) = self.push(y, left, right)? {
                sink(row);
            }
        }
        while let Some(row) = self.flush()? {
            sink(row);
        }
        Ok(())
    }
}
