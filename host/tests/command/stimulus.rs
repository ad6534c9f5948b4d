//! `horopter stimulus`.

use horopter::formats::{read_grey, read_mask};
use horopter::ndarray::{Array2, s};

use crate::support::Sandbox;

fn view(sandbox: &Sandbox, name: &str) -> Array2<u8> {
    read_grey(sandbox.path(name)).unwrap()
}

#[test]
fn anticorrelated_square_matches_its_truth_inverted() {
    let sandbox = Sandbox::new();
    sandbox.succeeds("stimulus -o s --size 60x40 --surface square --disparity -3 --anticorrelated");
    let (left, right) = (view(&sandbox, "s/left.png"), view(&sandbox, "s/right.png"));
    let (truth, visible) = (
        sandbox.map("s/truth.pfm"),
        read_mask(sandbox.path("s/visible.png")).unwrap(),
    );
    assert_eq!((truth[[20, 30]], truth[[0, 0]]), (-3.0, -1.0));
    assert_eq!(
        visible.iter().filter(|&&visible| !visible).count(),
        40 + 2 * 20
    );
    for ((y, x), _) in visible.indexed_iter().filter(|pixel| *pixel.1) {
        let partner = right[[y, (x as f32 - truth[[y, x]]) as usize]];
        assert_eq!(u16::from(left[[y, x]]) + u16::from(partner), 256);
    }
}

#[test]
fn sequences_move_and_are_never_mixed_with_longer_ones() {
    let sandbox = Sandbox::new();
    sandbox.succeeds("stimulus -o s --size 30x20 --frames 3 --velocity -2,0 --overlay -4,-2,0");
    let (first, last) = (
        view(&sandbox, "s/left/0000.png"),
        view(&sandbox, "s/left/0002.png"),
    );
    assert_eq!(first.slice(s![.., 4..]), last.slice(s![.., ..26]));
    assert!(
        first.iter().any(|&pixel| pixel == 128),
        "two planes can cancel"
    );
    sandbox.refuses("stimulus -o s --frames 2", &["0002.png", "longer"]);
}

#[test]
fn senseless_stimuli_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.refuses("stimulus -o s --density 2", &["density", "0 to 1"]);
    sandbox.refuses("stimulus -o s --size 0x4", &["0x4"]);
    sandbox.refuses(
        "stimulus -o s --surface ramp --disparity 90",
        &["shallower"],
    );
    sandbox.refuses("stimulus -o s --velocity nan,0", &["velocity"]);
}
