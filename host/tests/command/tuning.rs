//! `horopter tuning`.

use crate::support::Sandbox;

/// The settings of the row with the greatest response.
fn peak(csv: &str) -> &str {
    let rows = csv
        .lines()
        .skip(1)
        .map(|line| line.rsplit_once(',').unwrap());
    let response = |row: &(&str, &str)| row.1.parse::<f64>().unwrap();
    rows.max_by(|a, b| response(a).total_cmp(&response(b)))
        .unwrap()
        .0
}

#[test]
fn curves_peak_where_the_cell_is_tuned() {
    let sandbox = Sandbox::new();
    let moving = "--pattern grating --time-constant 4 --temporal-phase 0";
    for (options, expected) in [
        ("--position-shift -5 --phase-shift 90", "-3"),
        ("--anticorrelated --phase-shift 180 --position-shift 2", "2"),
        (
            &format!("{moving} --vary path=0:330:30 --velocity 0.4,0"),
            "180",
        ),
        (
            &format!("{moving} --vary speed=-0.4:0.4:0.4 --temporal-frequency -0.03"),
            "0.4",
        ),
        (
            "--profile 8 --position-shift 3 --time-constant 4 --directionality 1",
            "3,3",
        ),
    ] {
        assert_eq!(
            peak(&sandbox.succeeds(&format!("tuning {options}"))),
            expected,
            "{options}"
        );
    }
}

#[test]
fn surface_is_written_as_csv_and_picture() {
    let sandbox = Sandbox::new();
    sandbox.succeeds(
        "tuning --orientation 45 --position-shift 2 --vary disparity=-4:4:2 \
         --vary vertical-disparity=-4:4:2 -o t.csv -o t.png",
    );
    let csv = std::fs::read_to_string(sandbox.path("t.csv")).unwrap();
    assert!(csv.starts_with("disparity,vertical-disparity,response\n-4,-4,"));
    assert_eq!((csv.lines().count(), peak(&csv)), (26, "2,0"));
    assert!(image::open(sandbox.path("t.png")).is_ok());
}

#[test]
fn grating_curves_reveal_both_shifts() {
    let output = Sandbox::new().run(
        "tuning --position-shift 4 --phase-shift -60 --pattern grating \
         --vary disparity=-8:8 --vary frequency=0.1:0.15:0.01",
    );
    let notes = String::from_utf8(output.stderr).unwrap();
    assert!(
        notes.contains("position shift of 4.0") && notes.contains("phase shift of -60."),
        "{notes}"
    );
}

#[test]
fn senseless_requests_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.refuses("tuning -o t.txt", &["t.txt", ".csv"]);
    sandbox.refuses("tuning -o t.csv --wavelength 1", &["wavelength"]);
    sandbox.refuses("tuning --vary frequency=0.1:0.2", &["grating"]);
    sandbox.refuses("tuning --vary path=0:90:90", &["velocity"]);
    sandbox.refuses("tuning --trials 0", &["trial"]);
}
