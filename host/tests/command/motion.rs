//! `horopter motion`

use horopter::stimulus::{Pattern, Stimulus, Surface};
use horopter::{MotionOptions, formats};

use crate::support::{Sandbox, share_at};

/// A plane at a disparity of 11 that moves 1 pixel right and 1 up a frame, in `left` and `right`.
fn sequence(frames: usize) -> Sandbox {
    let (sandbox, mut stimulus) = (Sandbox::new(), Stimulus::new(80, 40, Pattern::DOTS));
    (stimulus.surface, stimulus.velocity) = (Surface::Plane { disparity: 11.0 }, [1.0, -1.0]);
    for index in 0..frames {
        let (left, right) = stimulus.frame(index).unwrap().to_grey();
        for (folder, view) in [("left", left), ("right", right)] {
            formats::create_folder(sandbox.path(folder)).unwrap();
            formats::write_grey(sandbox.path(&format!("{folder}/{index}.png")), view.view())
                .unwrap();
        }
    }
    sandbox
}

#[test]
fn each_frame_gets_the_velocity_and_disparity_of_its_own_window() {
    let sandbox = sequence(13);
    sandbox.succeeds("motion left right -o out --min-disparity 6");
    let read = |path: String| formats::read_grey(sandbox.path(&path)).unwrap();
    let frames: Vec<_> = (0..13)
        .map(|index| ["left", "right"].map(|folder| read(format!("{folder}/{index}.png"))))
        .collect();
    let views: Vec<_> = frames
        .iter()
        .map(|[left, right]| [left.view(), right.view()])
        .collect();
    for now in [0, 6, 7, 12] {
        let maps = ["disparity", "velocity-x", "velocity-y"]
            .map(|name| sandbox.map(&format!("out/{now}-{name}.pfm")));
        for (map, truth) in maps.iter().zip([11.0, 1.0, -1.0]) {
            assert!(
                share_at(map, truth) > 0.8,
                "frame {now}: {}",
                share_at(map, truth)
            );
        }
        let expected = horopter::motion(&views, now, &MotionOptions::new(6..=14)).unwrap();
        assert!(
            maps == [
                expected.map.disparity,
                expected.velocity_x,
                expected.velocity_y
            ]
        );
    }
    sandbox.succeeds("motion left right -o one --max-disparity 14 --frame 7 --format npy");
    assert_eq!(std::fs::read_dir(sandbox.path("one")).unwrap().count(), 3);
    assert!(sandbox.map("one/7-velocity-x.npy") == sandbox.map("out/7-velocity-x.pfm"));
}

#[test]
fn a_broken_sequence_or_setting_is_refused() {
    sequence(1).refuses("motion left right -o out", &["two frames"]);
    let sandbox = sequence(4);
    sandbox.refuses("motion left right -o out --frame 4", &["no frame 4"]);
    sandbox.refuses(
        "motion left right -o out --max-speed 4",
        &["half the wavelength"],
    );
    sandbox.refuses(
        "motion left right -o out --hold-disparity -9",
        &["held disparity"],
    );
    sandbox.refuses("motion left right -o out --wavelength nan", &["sigma"]);
    for folder in ["left", "right"] {
        let small = horopter::ndarray::Array2::zeros((4, 4));
        formats::write_grey(sandbox.path(&format!("{folder}/3.png")), small.view()).unwrap();
    }
    sandbox.refuses("motion left right -o out", &["3.png", "size"]);
    std::fs::remove_file(sandbox.path("right/2.png")).unwrap();
    sandbox.refuses("motion left right -o out", &["2.png", "missing"]);
}
