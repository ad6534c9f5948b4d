//! What the programs run. The runner compiles this too, to learn what they should write.

use horopter_core::{Config, Error, Image, Matcher, Number, Preset, Row};

/// Does a task, and returns how many bytes of the workspace it needed.
pub type Method = fn(Task<'_>) -> Result<usize, Error>;

/// Takes a method's results.
pub type Sink<'a> = &'a mut dyn FnMut(&[u8]);

/// Runs the part of a method that is to be counted.
pub type Meter<'a> = &'a mut dyn FnMut(&mut dyn FnMut(Sink<'_>));

/// A pair, and all that is needed to match it.
pub struct Task<'a> {
    /// The size and range.
    pub config: Config,
    /// Which of the method's presets or models to use.
    pub variant: usize,
    /// The left view.
    pub left: Image<'a>,
    /// The right view.
    pub right: Image<'a>,
    /// All the memory that is left.
    pub workspace: &'a mut [u8],
    /// To be called once.
    pub meter: Meter<'a>,
}

/// The default matcher, counted from its making to its last row.
pub fn hybrid<N: Number>(task: Task<'_>) -> Result<usize, Error> {
    let config = task.config.with_preset(Preset::ALL[task.variant]);
    metered(task.meter, |sink| {
        let mut matcher = Matcher::<N>::new(config, task.workspace)?;
        matcher.match_frame(task.left, task.right, |row| write(sink, row))
    })?;
    Ok(config.workspace_bytes::<N>())
}

fn metered(
    meter: Meter<'_>,
    mut work: impl FnMut(Sink<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut outcome = Ok(());
    meter(&mut |sink| outcome = work(sink));
    outcome
}

fn write<N: Number>(sink: Sink<'_>, row: Row<'_, N>) {
    sink(bytemuck::cast_slice(row.disparity));
    sink(row.confidence);
}
