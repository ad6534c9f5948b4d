//! Figs. 3, 7 and 8: the decoders, as `horopter disparity` runs them.

use std::ops::RangeInclusive;

use super::cells::{DOTS, LENGTH, histogram};
use crate::experiments::Published::{Value, Words};
use crate::experiments::maps::{decode, median, percent, picture, within};
use crate::experiments::{Accept, Claim, Experiment, Outcome, Run};
use crate::stimulus::{Pattern, Split, Stimulus, Surface};
use crate::{Method, Model, Numeric, Result};

const RANGE: RangeInclusive<i32> = -8..=8;

/// The scales of fig. 7.
const SCALES: usize = 5;

/// A disparity is "totally wrong" if it is further than this from every true one, in pixels.
const WILD: f32 = 1.0;

const IN_BIN: &str = "% of estimates within 0.25 px";
const PIXELS: &str = "% of pixels within 0.25 px";

pub(super) const FIG3: Experiment = Experiment {
    id: "chen04-fig3",
    title: "the iterative hybrid algorithm",
    claims: &[
        Claim {
            id: "chen04-fig3-first",
            measure: IN_BIN,
            published: Value(19.0),
            accept: Accept::Between(14.0, 24.0),
        },
        Claim {
            id: "chen04-fig3-last",
            measure: IN_BIN,
            published: Value(85.0),
            accept: Accept::Between(80.0, 90.0),
        },
    ],
    simulate: iterate,
};

pub(super) const FIG7: Experiment = Experiment {
    id: "chen04-fig7",
    title: "coarse-to-fine against scale averaging",
    claims: &[
        Claim {
            id: "chen04-fig7-coarsest",
            measure: "median disparity of the centre at the coarsest scale (px)",
            published: Words("underestimated"),
            accept: Accept::Between(2.5, 4.75),
        },
        Claim {
            id: "chen04-fig7-finest",
            measure: PIXELS,
            published: Words("accurate, with sharp edges"),
            accept: Accept::AtLeast(90.0),
        },
        Claim {
            id: "chen04-fig7-spots",
            measure: "% of pixels over 1 px outside the true range, coarse-to-fine",
            published: Words("none"),
            accept: Accept::Below("chen04-fig7-average-spots"),
        },
        Claim {
            id: "chen04-fig7-average-spots",
            measure: "the same, for scale averaging",
            published: Words("totally wrong spots"),
            accept: Accept::Between(0.01, 10.0),
        },
    ],
    simulate: square,
};

pub(super) const FIG8: Experiment = Experiment {
    id: "chen04-fig8",
    title: "a ramp and a Gabor surface",
    claims: &[
        Claim {
            id: "chen04-fig8-ramp",
            measure: PIXELS,
            published: Value(89.0),
            accept: Accept::AtLeast(86.0),
        },
        Claim {
            id: "chen04-fig8-ramp-fixed",
            measure: PIXELS,
            published: Value(89.0),
            accept: Accept::AtLeast(86.0),
        },
        Claim {
            id: "chen04-fig8-gabor",
            measure: PIXELS,
            published: Value(93.0),
            accept: Accept::AtLeast(90.0),
        },
        Claim {
            id: "chen04-fig8-gabor-fixed",
            measure: PIXELS,
            published: Value(93.0),
            accept: Accept::AtLeast(90.0),
        },
    ],
    simulate: surfaces,
};

fn iterate(run: &Run) -> Result<Outcome> {
    const DISPARITY: f64 = 5.0;
    // Wide enough for the middle pixel's fields at every position shift.
    const WIDTH: usize = 49 + 2 * 8;
    let published = Model::new(Method::Iterative);
    let trials = run.trials(0, run.count(1000, 40), |seed| {
        let mut stimulus = Stimulus::new(WIDTH, LENGTH, DOTS);
        (stimulus.surface, stimulus.seed) = (
            Surface::Plane {
                disparity: DISPARITY,
            },
            seed,
        );
        let stereogram = stimulus.frame(0)?;
        let after = |iterations| {
            let mut model = published;
            model.iterations = iterations;
            Ok(decode(&stereogram, RANGE, model, Numeric::Float)?[[LENGTH / 2, WIDTH / 2]].into())
        };
        (1..=published.iterations)
            .map(after)
            .collect::<Result<Vec<f64>>>()
    })?;
    let (mut shares, mut panels) = (Vec::new(), Vec::new());
    for iteration in 0..published.iterations {
        let estimates: Vec<_> = trials.iter().map(|trial| trial[iteration]).collect();
        let share = percent(
            estimates
                .iter()
                .map(|estimate| (estimate - DISPARITY).abs() <= 0.25),
        );
        panels.push(
            histogram(
                &format!("iteration {iteration}: {share:.0} %"),
                &estimates,
                DISPARITY,
            )
            .y_range(0.0..=100.0),
        );
        shares.push(share);
    }
    Ok(Outcome {
        measured: vec![shares[0], shares[shares.len() - 1]],
        columns: 3,
        panels,
    })
}

fn square(run: &Run) -> Result<Outcome> {
    let mut stimulus = Stimulus::new(200, 200, Pattern::DOTS);
    (stimulus.surface, stimulus.seed) = (Surface::SQUARE, run.seed(0));
    let stereogram = stimulus.frame(0)?;
    let methods = [Method::CoarseToFine, Method::ScaleAverage];
    let maps = run.each(methods.len() * SCALES, |index| {
        // The coarsest few scales alone.
        let (mut model, scales) = (Model::new(methods[index / SCALES]), index % SCALES + 1);
        let growth = model.scale_ratio.powi((SCALES - scales) as i32);
        (model.sigma, model.wavelength) = (model.sigma * growth, model.wavelength * growth);
        model.scales = Some(scales);
        Ok((model, decode(&stereogram, RANGE, model, Numeric::Float)?))
    })?;
    let (coarsest, finest, average) = (&maps[0].1, &maps[SCALES - 1].1, &maps[2 * SCALES - 1].1);
    let centre = coarsest
        .iter()
        .zip(&stereogram.disparity)
        .filter(|&(_, &truth)| truth > 0.0);
    let [spots, average_spots] = [finest, average].map(|map| {
        percent(
            map.iter()
                .map(|found| !(-1.0 - WILD..=5.0 + WILD).contains(found)),
        )
    });
    let title = |model: &Model| format!("{} to σ = {:.1}", model.method.name(), model.sigma);
    Ok(Outcome {
        measured: vec![
            median(centre.map(|(found, _)| found)),
            within(finest, &stereogram.disparity, 0.25),
            spots,
            average_spots,
        ],
        columns: SCALES,
        panels: maps
            .iter()
            .map(|(model, map)| picture(title(model), map, 8.0))
            .collect(),
    })
}

fn surfaces(run: &Run) -> Result<Outcome> {
    let runs = [
        (
            "coarse-to-fine, float",
            Method::CoarseToFine,
            Numeric::Float,
        ),
        (
            "coarse-to-fine, fixed",
            Method::CoarseToFine,
            Numeric::Fixed,
        ),
        ("scale-average", Method::ScaleAverage, Numeric::Float),
    ];
    let (mut measured, mut panels) = (Vec::new(), Vec::new());
    for (stream, surface) in (0..).zip([Surface::RAMP, Surface::GABOR]) {
        let mut stimulus = Stimulus::new(200, 200, Pattern::GreyDots);
        (stimulus.surface, stimulus.split, stimulus.seed) =
            (surface, Split::Even, run.seed(stream));
        let stereogram = stimulus.frame(0)?;
        let maps = run.each(runs.len(), |index| {
            decode(&stereogram, RANGE, Model::new(runs[index].1), runs[index].2)
        })?;
        panels.push(picture("truth", &stereogram.disparity, 6.0));
        for (map, (name, method, _)) in maps.iter().zip(runs) {
            let share = within(map, &stereogram.disparity, 0.25);
            panels.push(picture(format!("{name}: {share:.1} %"), map, 6.0));
            measured.extend((method == Method::CoarseToFine).then_some(share));
        }
    }
    Ok(Outcome {
        measured,
        columns: 1 + runs.len(),
        panels,
    })
}
