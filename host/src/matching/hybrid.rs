//! Running the default matcher, on one thread or as a pipeline.

use std::sync::mpsc::{Receiver, Sender, channel};

use horopter_core::internals::{
    Dispatch, Finish, Finished, Search, Shifts, Stages, Survey, View, Votes,
};
use horopter_core::{Config, Fixed, Float, Image, Number};
use ndarray::{Array2, ArrayView2};

use super::{Numeric, Options, check_memory, check_planes};
use crate::{DisparityMap, Error, Result, reference};

/// Steps that a thread takes through one stage before it hands that stage on.
const STRIP: usize = 16;
/// There is one thread's work for each stage.
const MAX_THREADS: usize = 3;
/// Below this many pixels, starting a thread costs more than it saves.
const LEAST_THREADED_PIXELS: usize = 1 << 15;

pub(super) fn disparity(
    views: [ArrayView2<'_, u8>; 2],
    config: Config,
    options: &Options,
) -> Result<DisparityMap> {
    match options.numeric {
        Numeric::Fixed => run::<Fixed>(views, config, options),
        Numeric::Float => run::<Float>(views, config, options),
        Numeric::Reference => {
            check_planes(&config, reference::hybrid::planes(&config))?;
            Ok(reference::hybrid::disparity(views, &config).0)
        }
    }
}

fn run<N: Number + Dispatch>(
    views: [ArrayView2<'_, u8>; 2],
    config: Config,
    options: &Options,
) -> Result<DisparityMap> {
    with_stages::<N>(views, config, options, |mut stages, views, rows| {
        let steps = config.height() + config.latency_rows();
        match options.threads.get().min(MAX_THREADS) {
            threads @ 2.. if config.width() * config.height() >= LEAST_THREADED_PIXELS => {
                pipeline(stages, views, steps, threads, rows);
            }
            _ => (0..steps).for_each(|step| rows.push(stages.step(step, views))),
        }
    })
}

/// Sets the stages up for `body`, which must step them through the frame.
pub(super) fn with_stages<N: Number + Dispatch>(
    views: [ArrayView2<'_, u8>; 2],
    config: Config,
    options: &Options,
    body: impl FnOnce(Stages<'_, N>, [View<'_>; 2], &mut Rows<N>),
) -> Result<DisparityMap> {
    let (width, height) = (config.width(), config.height());
    let contiguous = views.each_ref().map(|view| view.as_standard_layout());
    let view = |side: usize| {
        Image::new(
            contiguous[side].as_slice().unwrap_or_default(),
            width,
            height,
        )
        .map(View::Whole)
    };
    check_memory(config.workspace_bytes::<N>() as f64)?;
    let mut workspace = vec![0; config.workspace_bytes::<N>()];
    let stages = Stages::new(config, &mut workspace, options.backend)?;

    let mut rows = Rows {
        disparity: Vec::with_capacity(width * height),
        confidence: Vec::with_capacity(width * height),
        number: std::marker::PhantomData,
    };
    body(stages, [view(0)?, view(1)?], &mut rows);
    let incomplete = |cause| Error::Invalid(format!("the map is incomplete: {cause}"));
    Ok(DisparityMap {
        disparity: Array2::from_shape_vec((height, width), rows.disparity).map_err(incomplete)?,
        confidence: Array2::from_shape_vec((height, width), rows.confidence).map_err(incomplete)?,
    })
}

/// A map, as far as it has got.
pub(super) struct Rows<N> {
    disparity: Vec<f32>,
    confidence: Vec<u8>,
    number: std::marker::PhantomData<N>,
}

impl<N: Number + Dispatch> Rows<N> {
    pub(super) fn push(&mut self, row: Option<Finished<'_, N>>) {
        if let Some(row) = row {
            let disparity: &[N::Disparity] = bytemuck::cast_slice(row.disparity);
            self.disparity
                .extend(disparity.iter().map(|&disparity| disparity.into()));
            self.confidence.extend(row.confidence);
        }
    }
}

/// One thread's place in a ring that a stage is passed around.
struct Relay<T> {
    from_previous: Receiver<T>,
    to_next: Sender<T>,
}

impl<T> Relay<T> {
    /// A ring of `threads` places, with `stage` waiting at the first.
    fn ring(stage: T, threads: usize) -> impl Iterator<Item = Self> {
        let (mut senders, receivers): (Vec<_>, Vec<_>) = (0..threads).map(|_| channel()).unzip();
        let _ = senders[0].send(stage);
        senders.rotate_left(1);
        receivers
            .into_iter()
            .zip(senders)
            .map(|(from_previous, to_next)| Self {
                from_previous,
                to_next,
            })
    }

    /// Waits for the stage, uses it and passes it on. `None` if the thread before has panicked.
    fn turn(&self, work: impl FnOnce(&mut T)) -> Option<()> {
        let mut stage = self.from_previous.recv().ok()?;
        work(&mut stage);
        // After the last strip, nobody is waiting.
        let _ = self.to_next.send(stage);
        Some(())
    }
}

/// Threads take strips of steps in turn, each through all three stages. A stage sees the steps in
/// their usual order, so the result is the same, and a strip's data stays in one core's cache.
fn pipeline<N: Number + Dispatch>(
    stages: Stages<'_, N>,
    views: [View<'_>; 2],
    steps: usize,
    threads: usize,
    rows: &mut Rows<N>,
) {
    type Relays<'w, 'r, N> = (
        (Relay<Survey<'w, N>>, Relay<Search<'w, N>>),
        Relay<(Finish<'w, N>, &'r mut Rows<N>)>,
    );
    let work = |thread: usize, ((survey, search), finish): Relays<'_, '_, N>| {
        let mut candidates: [Vec<Shifts>; STRIP] = Default::default();
        let mut votes: [(Vec<N::Estimate>, Vec<u16>); STRIP] = Default::default();
        for start in (0..steps).step_by(STRIP).skip(thread).step_by(threads) {
            let strip = || (start..steps.min(start + STRIP)).enumerate();
            survey.turn(|survey| {
                strip().for_each(|(slot, step)| {
                    survey.step(step, views).clone_into(&mut candidates[slot])
                });
            })?;
            search.turn(|search| {
                for (slot, step) in strip() {
                    let row = search.step(step, views, &candidates[slot], |_, _| ());
                    row.estimates.clone_into(&mut votes[slot].0);
                    row.weights.clone_into(&mut votes[slot].1);
                }
            })?;
            finish.turn(|(finish, rows)| {
                for ((_, step), (estimates, weights)) in strip().zip(&votes) {
                    rows.push(finish.step(step, views[0], Votes { estimates, weights }));
                }
            })?;
        }
        Some(())
    };
    let places = Relay::ring(stages.survey, threads)
        .zip(Relay::ring(stages.search, threads))
        .zip(Relay::ring((stages.finish, rows), threads));
    std::thread::scope(|scope| {
        for (thread, relays) in places.enumerate() {
            scope.spawn(move || work(thread, relays));
        }
    });
}
