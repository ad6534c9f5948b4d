//! What pooling over time gains on a still scene and costs on a moving one.

use std::path::Path;

use horopter::{Holes, Options, TimePool, formats};
use horopter_tests::data;
use ndarray::{Array1, Array2, ArrayView2};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const FRAMES: usize = 12;
/// Sensor noise, in grey levels RMS.
const NOISE: f32 = 5.0;
/// How fast the cameras pan, in pixels a frame.
const SPEEDS: [f32; 3] = [0.0, 0.5, 2.0];
/// In frames. The first is so short that frames pass unchanged.
const TIME_CONSTANTS: [f32; 3] = [0.01, 1.0, 2.0];

/// The last of a run of noisy frames that pan until they show `view`, through each filter.
fn film(view: &Array2<u8>, speed: f32, noise: &[f32], random: &mut ChaCha8Rng) -> Vec<Array2<u8>> {
    let mut pools = TIME_CONSTANTS.map(|frames| TimePool::new(frames).unwrap());
    let mut pooled = Vec::new();
    for age in (0..FRAMES).rev() {
        let (shift, width) = (speed * age as f32, view.ncols());
        let (whole, part) = (shift as usize, shift.fract());
        let noise = &noise[random.random_range(0..noise.len() - view.len())..];
        let frame = Array2::from_shape_fn(view.dim(), |(y, x)| {
            let at = |x: usize| f32::from(view[[y, (x + whole).min(width - 1)]]);
            (at(x) + part * (at(x + 1) - at(x)) + noise[y * width + x] + 0.5) as u8
        });
        pooled = vec![frame; pools.len()];
        for (pool, frame) in pools.iter_mut().zip(&mut pooled) {
            pool.apply(frame).unwrap();
        }
    }
    pooled
}

/// Bad-1 for each speed and time constant.
fn errors(scene: &Path, noise: &[f32], random: &mut ChaCha8Rng) -> Array2<f64> {
    let views = ["left.png", "right.png"].map(|name| formats::read_grey(scene.join(name)).unwrap());
    let truth = formats::read_disparity(scene.join("truth.png"), None).unwrap();
    let mask = formats::read_mask(scene.join("nonocc.png")).unwrap();
    let about = std::fs::read(scene.join("scene.json")).unwrap();
    let about: serde_json::Value = serde_json::from_slice(&about).unwrap();
    let options = Options::new(0..=about["shifts"].as_i64().unwrap() as i32 - 1);
    let bad1 = |left: ArrayView2<'_, u8>, right: ArrayView2<'_, u8>| {
        let map = horopter::disparity(left, right, &options)
            .unwrap()
            .disparity;
        let score = horopter::evaluate(map.view(), truth.view(), Some(mask.view()), Holes::Fill);
        score.unwrap().bad1
    };
    let mut table = Array2::zeros((SPEEDS.len(), TIME_CONSTANTS.len()));
    for (mut row, speed) in table.rows_mut().into_iter().zip(SPEEDS) {
        let [left, right] = views
            .each_ref()
            .map(|view| film(view, speed, noise, random));
        let pairs = left.iter().zip(&right);
        row.assign(&Array1::from_iter(
            pairs.map(|(left, right)| bad1(left.view(), right.view())),
        ));
    }
    table
}

#[test]
#[cfg_attr(not(real_data), ignore = "set HOROPTER_DATA")]
fn pooling_cuts_bad1_on_still_noisy_scenes_by_a_third() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let normal = rand_distr::Normal::new(0.0, NOISE).unwrap();
    let noise: Vec<f32> = (&mut random).sample_iter(normal).take(1 << 21).collect();
    let scenes = std::fs::read_dir(data("scenes")).unwrap();
    let mut scenes: Vec<_> = scenes.map(|entry| entry.unwrap().path()).collect();
    scenes.sort();
    let sample = scenes.iter().step_by(5);
    let count = sample.len() as f64;
    let tables = sample.map(|scene| errors(scene, &noise, &mut random));
    let mean: Array2<f64> = tables.reduce(|sum, table| sum + table).unwrap() / count;
    println!("bad-1 by speed {SPEEDS:?} (rows) and time constant {TIME_CONSTANTS:?}:\n{mean:.1}");
    let still = mean.row(0);
    assert!(
        still[2] < still[1] && still[2] <= still[0] * 2.0 / 3.0,
        "{still}"
    );
}
