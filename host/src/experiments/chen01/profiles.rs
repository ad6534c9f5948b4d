//! Figs. 1 and 2: responses to a flash.

use std::f64::consts::{PI, TAU};

use horopter_core::{Float, temporal::GammaCosine};
use num_complex::Complex64;

use crate::Result;
use crate::experiments::Published::{Value, Words};
use crate::experiments::{Accept, Claim, Experiment, Outcome, Run};
use crate::plot::Panel;

pub(super) const FIG1: Experiment = Experiment {
    id: "chen01-fig1",
    title: "temporal responses and their spectra",
    claims: &[
        Claim {
            id: "chen01-fig1-transient",
            measure: "gain at 0 Hz over peak gain, for a phase of 0.1 pi",
            published: Words("band-pass"),
            accept: Accept::AtMost(0.5),
        },
        Claim {
            id: "chen01-fig1-sustained",
            measure: "gain at 0 Hz over peak gain, for a phase of -0.4 pi",
            published: Words("low-pass"),
            accept: Accept::AtLeast(0.95),
        },
        Claim {
            id: "chen01-fig1-spectrum",
            measure: "greatest gap between the recursive filter's gain and eq. 4",
            published: Value(0.0),
            accept: Accept::AtMost(0.001),
        },
    ],
    simulate: temporal_responses,
};

fn temporal_responses(_: &Run) -> Result<Outcome> {
    const STEP: f64 = 0.001;
    let (tau, hertz) = (0.016, 7.2);
    let mut courses = Panel::new("A: impulse response", "time (s)", "response (1/s)");
    let mut spectra = Panel::new(
        "B: amplitude spectrum",
        "log10 frequency (Hz)",
        "log10 gain",
    );
    let (mut measured, mut gap) = (Vec::new(), 0.0f64);
    for (label, phase) in [("φ = 0.1π", 0.1 * PI), ("φ = -0.4π", -0.4 * PI)] {
        let filter =
            GammaCosine::<Float>::new((tau / STEP) as f32, (hertz * STEP) as f32, phase as f32)?;
        let (mut state, mut output) = ([Default::default()], [[0.0; 2]]);
        let mut course = vec![(0.0, 0.0)];
        for step in 1..=300 {
            filter.filter_row(&mut state, &[f32::from(step == 1)], &mut output)?;
            course.push((f64::from(step) * STEP, f64::from(output[0][0]) / STEP));
        }
        let gain = |f: f64| {
            let term = |&(t, h): &(f64, f64)| Complex64::from_polar(h * STEP, -TAU * f * t);
            course.iter().map(term).sum::<Complex64>().norm()
        };
        let equation_4 = |f: f64| {
            let side = |sign: f64| {
                Complex64::cis(sign * phase)
                    / Complex64::new(1.0, TAU * tau * (f - sign * hertz)).powi(2)
            };
            (side(1.0) + side(-1.0)).norm() / 2.0
        };
        let frequencies = (-20..=34).map(|step| 10f64.powf(f64::from(step) / 20.0));
        let gains: Vec<_> = frequencies.map(|f| (f, gain(f))).collect();
        let peak = gains
            .iter()
            .fold(gain(0.0), |peak, point| peak.max(point.1));
        measured.push(gain(0.0) / peak);
        gap = gains
            .iter()
            .fold(gap, |gap, &(f, g)| gap.max((g - equation_4(f)).abs()));
        spectra = spectra.curve(label, gains.iter().map(|(f, g)| (f.log10(), g.log10())));
        courses = courses.curve(label, course.iter().copied().take(200));
    }
    measured.push(gap);
    Ok(Outcome {
        measured,
        columns: 2,
        panels: vec![courses, spectra],
    })
}
