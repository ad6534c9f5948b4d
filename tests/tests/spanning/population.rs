//! The core's population and temporal filter against their `f64` counterparts.

use horopter::cells::spike_counts;
use horopter::reference::{gamma_cosine, pearson, population_activity, population_templates};
use horopter::stimulus::{Pattern, Stimulus, Surface};
use horopter_core::population::{Population, TemplateDecoder};
use horopter_core::temporal::GammaCosine;
use horopter_core::{Fixed, Float, Image, Number, Real};
use ndarray::{Array1, aview1};

/// Small enough that the core takes its mean luminance over the whole image.
const SIDE: usize = 39;

fn agrees_with_the_reference<N: Number>(population: Population) {
    let mut stimulus = Stimulus::new(SIDE, SIDE, Pattern::NOISE);
    (stimulus.surface, stimulus.vertical_disparity) = (Surface::Plane { disparity: -3.0 }, 1.0);
    let (left, right) = stimulus.frame(0).unwrap().to_grey();
    let point = (SIDE / 2, SIDE / 2);

    let mut workspace = vec![0; population.workspace_bytes::<N>()];
    let mut decoder = TemplateDecoder::<N>::new(population, &mut workspace).unwrap();
    let mut activity = vec![N::Value::ZERO; population.cells()];
    let views =
        [&left, &right].map(|view| Image::new(view.as_slice().unwrap(), SIDE, SIDE).unwrap());
    decoder
        .encode(views[0], views[1], point, &mut activity)
        .unwrap();

    let [left, right] = [&left, &right].map(|view| {
        let view = view.mapv(f64::from);
        &view - view.mean().unwrap().round()
    });
    let exact = population_activity(&population, left.view(), right.view(), point);
    let errors = Array1::from_iter(activity.iter().map(|value| f64::from(value.to_f32()))) - &exact;
    let rms = errors.pow2().mean().unwrap().sqrt();
    assert!(rms < 0.02 && errors.mean().unwrap().abs() < 0.002, "{rms}");

    let templates = population_templates(&population);
    let score = |index: usize| pearson(exact.view(), templates.row(index));
    let best = (0..population.templates()).max_by(|&a, &b| score(a).total_cmp(&score(b)));
    let (x, y) = decoder.decode(&activity).unwrap().disparity.unwrap();
    let (reach_x, reach_y) = (i32::from(population.reach_x), i32::from(population.reach_y));
    assert_eq!(
        best,
        Some(((y + reach_y) * (2 * reach_x + 1) + x + reach_x) as usize)
    );

    let spikes = spike_counts(exact, 8.0, 0);
    let counts: Vec<N::Value> = spikes
        .iter()
        .map(|&count| Real::from_int(count as i32))
        .collect();
    let scores = decoder.decode(&counts).unwrap().scores;
    for (score, template) in scores.iter().zip(templates.outer_iter()) {
        assert!((f64::from(score.to_f32()) - pearson(aview1(&spikes), template)).abs() < 0.001);
    }
}

#[test]
fn populations_agree_with_the_reference() {
    let mut finer_half = Population::PUBLISHED;
    finer_half.wavelengths = &finer_half.wavelengths[..3];
    for population in [Population::REDUCED, finer_half] {
        agrees_with_the_reference::<Fixed>(population);
        agrees_with_the_reference::<Float>(population);
    }
}

#[test]
fn temporal_filter_agrees_with_the_reference() {
    let frames: Vec<i16> = (0..200).map(|t: i32| (t * t * 331) as i16).collect();
    let exact = gamma_cosine(
        &frames.iter().map(|&x| x.into()).collect::<Vec<_>>(),
        4.0,
        0.125,
        0.5,
    );
    let filter = GammaCosine::<Fixed>::new(4.0, 0.125, 0.5).unwrap();
    let (mut state, mut output) = ([Default::default()], [[0; 2]]);
    for (&frame, exact) in frames.iter().zip(exact) {
        filter
            .filter_row(&mut state, &[frame], &mut output)
            .unwrap();
        for (part, exact) in output[0].into_iter().zip([exact.re, exact.im]) {
            assert!((f64::from(part) - exact).abs() <= 0.51);
        }
    }
}
