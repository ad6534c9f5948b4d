//! Misaligned, swapped and calibrated rigs.

use std::fs;

use horopter::formats;
use horopter::ndarray::{Array2, s};
use horopter::rig::{Calibration, CalibrationOptions, Note, PrepareOptions, prepare};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Sandbox, plane, share_at};

const MIDDLEBURY: &str = "cam0=[100 0 48; 0 100 32; 0 0 1]\ncam1=[100 0 52; 0 100 32; 0 0 1]\n\
                          doffs=4\nbaseline=200\nwidth=96\nheight=64\n";

/// The right camera's principal point is three rows lower, and nothing states a size or a unit.
const OPENCV: &str = "M1: [100, 0, 48, 0, 100, 32, 0, 0, 1]\nD1: [0, 0, 0, 0, 0]\n\
                      M2: [100, 0, 48, 0, 100, 35, 0, 0, 1]\nD2: [0, 0, 0, 0, 0]\n\
                      R: [1, 0, 0, 0, 1, 0, 0, 0, 1]\nT: [-6, 0, 0]\n";

fn with_views(left: &Array2<u8>, right: &Array2<u8>) -> Sandbox {
    let sandbox = Sandbox::new();
    formats::write_grey(sandbox.path("left.png"), left.view()).unwrap();
    formats::write_grey(sandbox.path("right.png"), right.view()).unwrap();
    fs::write(sandbox.path("calib.txt"), MIDDLEBURY).unwrap();
    fs::write(sandbox.path("stereo.yml"), OPENCV).unwrap();
    sandbox
}

/// A plane that the right view shows `rows` too low.
fn rig(disparity: i32, rows: usize) -> Sandbox {
    let (left, right) = plane(disparity);
    let lowered = Array2::from_shape_fn(right.dim(), |(y, x)| right[[y.saturating_sub(rows), x]]);
    with_views(&left, &lowered)
}

/// Matches the pair into `map.pfm`, and gives what was said about it.
fn notes(sandbox: &Sandbox, options: &str) -> String {
    let output = sandbox.run(&format!(
        "disparity left.png right.png -o map.pfm {options}"
    ));
    let notes = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{notes}");
    notes
}

#[test]
fn misalignment_is_corrected_and_reported_unless_that_is_off() {
    let sandbox = rig(6, 3);
    assert!(notes(&sandbox, "").contains("vertical offset +3.00 px"));
    assert!(share_at(&sandbox.map("map.pfm"), 6.0) > 0.8);
    assert!(!notes(&sandbox, "--align off").contains("aligned"));
    assert!(share_at(&sandbox.map("map.pfm"), 6.0) < 0.5);
}

#[test]
fn an_aligned_pair_is_matched_untouched_and_in_silence() {
    let sandbox = rig(6, 0);
    let range = "--min-disparity 0 --max-disparity 15";
    assert_eq!(notes(&sandbox, range), "");
    let (left, right) = plane(6);
    let plain = horopter::disparity(left.view(), right.view(), &horopter::Options::new(0..=15));
    assert_eq!(sandbox.map("map.pfm"), plain.unwrap().disparity);
}

#[test]
fn the_range_is_found_whatever_its_sign_and_a_given_bound_is_kept() {
    for (disparity, options, chosen) in [
        (30, "", ""),
        (-4, "", ""),
        (9, "--min-disparity -2", "range -2 to"),
        (9, "--max-disparity 40", "to 40 from"),
    ] {
        let sandbox = rig(disparity, 0);
        let notes = notes(&sandbox, options);
        assert!(notes.contains("chose the disparity range"), "{notes}");
        assert!(
            notes.contains(chosen) && !notes.contains("warning"),
            "{notes}"
        );
        assert!(share_at(&sandbox.map("map.pfm"), disparity as f32) > 0.6);
    }
}

#[test]
fn the_range_of_fine_dots_is_found_at_an_odd_disparity() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let dots = Array2::from_shape_simple_fn((240, 407), || random.random::<u8>());
    let (left, right) = (dots.slice(s![.., ..400]), dots.slice(s![.., 7..]));
    let pair = prepare(left, right, &PrepareOptions::default()).unwrap();
    assert_eq!(pair.notes, [Note::RangeFound(pair.disparities.clone())]);
    assert!(pair.disparities.contains(&7) && pair.disparities.count() < 20);
}

#[test]
fn swapped_views_are_noticed() {
    let sandbox = rig(-12, 0);
    assert!(notes(&sandbox, "").contains("warning: the views look swapped"));
    assert!(notes(&sandbox, "--min-disparity 0 --max-disparity 31").contains("--swap"));
    assert!(!notes(&sandbox, "--swap").contains("warning"));
}

#[test]
fn a_clipped_range_is_noticed_and_the_advice_works() {
    let sandbox = rig(20, 0);
    let warning = notes(&sandbox, "--min-disparity 0 --max-disparity 15");
    assert!(warning.starts_with("warning: the range clips"), "{warning}");
    assert_eq!(notes(&sandbox, warning.split_once("use ").unwrap().1), "");
    assert!(share_at(&sandbox.map("map.pfm"), 20.0) > 0.7);
}

#[test]
fn blank_views_give_a_warning_and_no_depth() {
    for level in [0, 255] {
        let view = Array2::from_elem((40, 50), level);
        let sandbox = with_views(&view, &view);
        assert!(notes(&sandbox, "").contains("assumed the disparity range 0 to 63"));
        assert!(sandbox.map("map.pfm").iter().all(|d| d.is_infinite()));
    }
}

#[test]
fn black_borders_and_saturated_areas_have_no_match() {
    let (mut left, mut right) = plane(6);
    left.slice_mut(s![20..40, 40..66]).fill(255);
    right.slice_mut(s![20..40, 34..60]).fill(255);
    left.slice_mut(s![..3, ..]).fill(0);
    right.slice_mut(s![60.., ..]).fill(0);
    let sandbox = with_views(&left, &right);
    notes(&sandbox, "");
    let map = sandbox.map("map.pfm");
    for area in [s![20..40, 40..66], s![..3, ..], s![60.., 16..90]] {
        assert!(map.slice(area).iter().all(|d| d.is_infinite()));
    }
    assert!(share_at(&map.slice(s![44..56, 8..]).to_owned(), 6.0) > 0.9);
}

#[test]
fn depth_respects_the_principal_point_offset_and_the_unit() {
    for (rows, calibration, metres) in [
        (0, "calib.txt", 100.0 * 0.2 / (6.0 + 4.0)),
        (3, "stereo.yml --calibration-unit cm", 100.0 * 0.06 / 6.0),
    ] {
        let sandbox = rig(6, rows);
        let notes = notes(
            &sandbox,
            &format!("--depth z.pfm --calibration {calibration}"),
        );
        assert_eq!(notes.contains("rectified"), rows > 0);
        assert!(!notes.contains("aligned"));
        let depth = sandbox.map("z.pfm");
        let near = depth.iter().filter(|&z| (z / metres - 1.0).abs() < 0.02);
        assert!(near.count() > depth.len() * 3 / 4);
    }
}

#[test]
fn what_a_calibration_lacks_is_named() {
    let sandbox = rig(6, 0);
    fs::write(sandbox.path("big.txt"), MIDDLEBURY.replace("96", "192")).unwrap();
    for (options, words) in [
        ("--depth z.pfm", &["--calibration"][..]),
        (
            "--cloud c.ply --calibration stereo.yml",
            &["--calibration-unit"],
        ),
        ("--calibration big.txt", &["big.txt", "192x64", "96x64"]),
        ("--calibration left.png", &["left.png", "not a text file"]),
        ("--calibration gone.yml", &["gone.yml", "no such file"]),
        ("--calibration stereo.yml --cameras 1,0", &["wrong sign"]),
    ] {
        sandbox.refuses(
            &format!("disparity left.png right.png -o map.pfm {options}"),
            words,
        );
    }
    sandbox.refuses(
        "rectify --calibration stereo.yml --table t.rs",
        &["--view-size"],
    );
    sandbox.refuses("rectify left.png right.png --table t.py", &["t.py", ".rs"]);
    sandbox.refuses("rectify left.png right.png -o .", &["also an input"]);
}

#[test]
fn rectified_views_and_their_calibration_give_the_same_depth() {
    let sandbox = rig(6, 3);
    let rig = "--calibration stereo.yml --calibration-unit cm";
    notes(&sandbox, &format!("--depth direct.pfm {rig}"));
    sandbox.succeeds(&format!("rectify left.png right.png -o out {rig}"));
    sandbox.succeeds(
        "disparity out/left.png out/right.png -o map.pfm --depth z.pfm --calibration out/calib.txt",
    );
    assert_eq!(sandbox.map("z.pfm"), sandbox.map("direct.pfm"));
}

#[test]
fn tables_in_either_language_rectify_as_the_command_does() {
    let sandbox = rig(6, 3);
    let calibration = Calibration::read(
        &[sandbox.path("stereo.yml")],
        &CalibrationOptions::default(),
    );
    let expected = calibration.unwrap().rectification(96, 64).unwrap();
    for (name, open, close) in [("rig.rs", "= [\n", "];"), ("rig.h", "= {\n", "};")] {
        sandbox.succeeds(&format!(
            "rectify --calibration stereo.yml --view-size 96x64 --table {name}"
        ));
        let source = fs::read_to_string(sandbox.path(name)).unwrap();
        let arrays: Vec<_> = source.split(open).skip(1).collect();
        assert_eq!(arrays.len(), 2);
        for (array, expected) in arrays.iter().zip(expected.tables()) {
            let words = array
                .split_once(close)
                .unwrap()
                .0
                .trim_end()
                .split_terminator(',');
            let words: Vec<i16> = words.map(|word| word.trim().parse().unwrap()).collect();
            assert_eq!(horopter_core::RectifyTable::new(&words), Ok(expected));
        }
    }
}

#[test]
fn a_sequence_keeps_its_alignment_and_only_widens_its_range() {
    let [near, far] = [rig(20, 2), rig(5, 2)].map(|sandbox| {
        ["left.png", "right.png"].map(|name| formats::read_grey(sandbox.path(name)).unwrap())
    });
    let mut pair = prepare(near[0].view(), near[1].view(), &PrepareOptions::default()).unwrap();
    let first = pair.clone();
    pair.advance(far[0].view(), far[1].view()).unwrap();
    assert_eq!(pair.rectification, first.rectification);
    assert!(!first.disparities.contains(&5));
    assert!(pair.disparities.contains(&5) && pair.disparities.contains(&20));
    let small = far[0].slice(s![1.., ..]);
    assert!(pair.advance(small, small).is_err());
}
