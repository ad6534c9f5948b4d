//! `horopter eval`, and `horopter demo`, whose files it must agree with.

use std::fs;

use horopter::formats::{MapFormat, write_disparity, write_grey};
use horopter::ndarray::{Array2, array};

use crate::support::Sandbox;

/// An estimate with errors of 0, 0.75, 1.5, a hole and 6, against a truth of 10.
fn maps() -> Sandbox {
    let sandbox = Sandbox::new();
    let estimate = array![[10.0, 10.75, 8.5, f32::INFINITY, 16.0]];
    let truth = Array2::from_elem((1, 5), 10.0);
    for (name, map, format) in [
        ("estimate.npy", &estimate, MapFormat::Npy),
        ("truth.pfm", &truth, MapFormat::Pfm),
        ("truth.png", &truth, MapFormat::Kitti),
        ("picture.png", &estimate, MapFormat::Picture),
    ] {
        write_disparity(sandbox.path(name), map.view(), format).unwrap();
    }
    fs::write(sandbox.path("truth.pgm"), "P2 5 1 255 80 80 80 80 80\n").unwrap();
    sandbox
}

#[test]
fn every_format_of_truth_gives_the_same_score() {
    let sandbox = maps();
    for truth in ["truth.pfm", "truth.png", "truth.pgm --truth-scale 8"] {
        assert_eq!(
            sandbox.json(&format!("eval estimate.npy {truth} --json")),
            serde_json::json!({
                "version": 1, "bad05": 75.0, "bad1": 50.0, "bad2": 25.0,
                "mean_error": 2.0625, "median_error": 1.125, "density": 80.0, "pixels": 5,
            })
        );
    }
}

#[test]
fn a_mask_keeps_white_or_ones_and_fill_scores_the_holes() {
    let sandbox = maps();
    for mask in [array![[255, 128, 0, 255, 0]], array![[1, 0, 0, 1, 0]]] {
        write_grey(sandbox.path("mask.png"), mask.view()).unwrap();
        let score = sandbox.json("eval estimate.npy truth.pfm --mask mask.png --fill --json");
        assert_eq!([&score["mean_error"], &score["density"]], [0.75, 50.0]);
    }
}

#[test]
fn the_error_picture_darkens_with_the_error() {
    let sandbox = maps();
    sandbox.succeeds("eval estimate.npy truth.pfm --error-picture errors.png");
    let picture = image::open(sandbox.path("errors.png"))
        .unwrap()
        .into_luma8();
    let shades = [3, 4, 2, 1, 0].map(|x| picture[(x * picture.width() / 5, 0)].0);
    assert!(shades.is_sorted_by(|a, b| a < b), "{shades:?}");
}

#[test]
fn what_cannot_be_scored_is_refused() {
    let sandbox = maps();
    fs::write(sandbox.path("small.pgm"), "P2 1 1 255 255\n").unwrap();
    fs::write(sandbox.path("black.pgm"), "P2 5 1 255 0 0 0 0 0\n").unwrap();
    for (arguments, words) in [
        ("picture.png truth.pfm", ["picture.png", "colour picture"]),
        ("estimate.npy truth.pgm", ["truth.pgm", "--truth-scale"]),
        (
            "estimate.npy truth.pgm --truth-scale 0",
            ["truth.pgm", "above zero"],
        ),
        (
            "small.pgm truth.pfm --estimate-scale 1",
            ["small.pgm", "1x1"],
        ),
        (
            "estimate.npy truth.pfm --mask small.pgm",
            ["small.pgm", "5x1"],
        ),
        (
            "estimate.npy truth.pfm --mask black.pgm",
            ["black.pgm", "nothing to score"],
        ),
        (
            "estimate.npy truth.png --error-picture truth.png",
            ["truth.png", "also an input"],
        ),
    ] {
        sandbox.refuses(&format!("eval {arguments}"), &words);
    }
}

#[test]
fn the_demo_needs_no_data_and_its_files_bear_out_its_score() {
    let sandbox = Sandbox::new();
    let score = sandbox.json("demo --size 256x160 --json");
    assert!(score["bad1"].as_f64().unwrap() < 10.0, "{score}");
    let [map, truth, mask] =
        ["disparity.pfm", "truth.pfm", "mask.png"].map(|name| format!("horopter-demo/{name}"));
    assert_eq!(
        sandbox.json(&format!("eval {map} {truth} --mask {mask} --fill --json")),
        score
    );
    let overview = image::open(sandbox.path("horopter-demo/overview.png")).unwrap();
    assert!(overview.width() > 2 * 256);
}
