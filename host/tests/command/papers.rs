//! `horopter reproduce`.

use crate::support::Sandbox;

/// Runs a paper's experiments with fewer trials. The command fails if any claim does.
fn holds(names: &str, figure: &str) {
    let sandbox = Sandbox::new();
    sandbox.succeeds(&format!("reproduce {names} --reduced --out drawn"));
    assert!(image::open(sandbox.path(&format!("drawn/{figure}.png"))).is_ok());
}

#[test]
fn single_cells_of_fleet_1996_hold() {
    holds(
        "fleet96-fig7 fleet96-fig8 fleet96-fig9 fleet96-fig10",
        "fleet96-fig10",
    );
}

#[test]
fn pooled_detectors_of_fleet_1996_hold() {
    holds("fleet96-fig12 fleet96-fig14", "fleet96-fig14");
}

#[test]
fn qian_1994_holds() {
    holds("qian94", "qian94-transparency");
}

#[test]
fn chen_and_qian_2004_holds() {
    holds("chen04", "chen04-fig8");
}

#[test]
fn chen_2001_holds() {
    holds("chen01", "chen01-fig8-10");
}

#[test]
fn read_2010_holds() {
    holds("read10", "read10-fig6");
}

#[test]
fn json_lists_findings_that_follow_the_seed() {
    let sandbox = Sandbox::new();
    let run = |seed| {
        sandbox.json(&format!(
            "reproduce fleet96-fig9d --reduced --json --seed {seed}"
        ))
    };
    let findings = run(0);
    let finding = findings[3].as_object().unwrap();
    assert_eq!(finding.len(), 4);
    assert_eq!(
        (&finding["id"], &finding["published"]),
        (&"fleet96-fig9d".into(), &4.0.into())
    );
    assert_eq!(finding["holds"], true);
    assert_eq!(run(0), findings);
    assert_ne!(run(1)[3]["measured"], finding["measured"]);
}

#[test]
fn unknown_ids_are_refused_before_anything_runs() {
    let sandbox = Sandbox::new();
    sandbox.refuses(
        "reproduce chen01-fig1 chen01-fig99",
        &["chen01-fig99", "--list"],
    );
    assert!(
        sandbox
            .succeeds("reproduce --list")
            .contains("read10-fig9b")
    );
}
