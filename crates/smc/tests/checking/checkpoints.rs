//! Saving and resuming.

use std::fs;

use rwl_smc::Precision::Radius;
use rwl_smc::*;

use crate::fake::{aiming_at, compile, draws, estimate, evaluate, jobs, uniform};

const QUERY: &str = "eval E[Math.log(s.rval(0))]; eval E[s.rval(0) < 0.5 ? discard : 1];";

#[test]
fn resuming_from_any_point_gives_the_unbroken_result() {
    let (program, settings) = (compile(QUERY).unwrap(), aiming_at(Radius(0.03)));
    let expected = estimate(&program, &settings, &mut draws(uniform));
    let fresh = || Estimator::new(&program, &settings).unwrap();
    for done in [0, 1, 200, 1234, expected.runs] {
        let folder = tempfile::tempdir().unwrap();
        let checkpoint = Checkpoint::new(folder.path().join("saved"), b"model");
        let mut first = checkpoint.resume(fresh()).unwrap();
        first.accept(evaluate(&program, &settings, &mut draws(uniform), 0..done), &mut |_, _| {}).unwrap();
        checkpoint.save(&first).unwrap();

        let mut second = checkpoint.resume(fresh()).unwrap();
        assert_eq!(second.runs(), done);
        let options = RunOptions { checkpoint: Some(&checkpoint), ..jobs(2) };
        assert_eq!(run(&program, &mut second, &draws(uniform), options, &mut ()).unwrap(), expected);
        assert_eq!(checkpoint.resume(fresh()).unwrap().report(), expected);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
fn a_foreign_or_damaged_checkpoint_is_refused_by_name_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved");
    let estimator = |query, settings: &Settings| Estimator::new(&compile(query).unwrap(), settings).unwrap();
    let usual = &Settings::default();
    Checkpoint::new(&path, b"model").save(&estimator(QUERY, usual)).unwrap();
    let good = fs::read(&path).unwrap();
    let refusal = |bytes: &[u8], model: &[u8], query, settings: &Settings| {
        fs::write(&path, bytes).unwrap();
        let error = Checkpoint::new(&path, model).resume(estimator(query, settings)).unwrap_err();
        assert_eq!(fs::read(&path).unwrap(), bytes);
        assert_eq!(error.path, path);
        error.to_string()
    };

    assert!(refusal(&good, b"other", QUERY, usual).ends_with("another model"));
    assert!(refusal(&good, b"model", "eval E[1];", usual).ends_with("another query"));
    assert!(
        refusal(&good, b"model", QUERY, &Settings { seed: 5, ..usual.clone() }).ends_with("another seed (0)")
    );
    assert!(refusal(&good, b"model", QUERY, &aiming_at(Radius(1.0))).ends_with("precision or limit"));
    for position in 0..good.len() {
        let mut flipped = good.clone();
        flipped[position] ^= 1;
        assert!(refusal(&flipped, b"model", QUERY, usual).contains("is damaged"));
        assert!(refusal(&good[..position], b"model", QUERY, usual).contains("is damaged"));
    }
}

#[test]
fn a_path_that_cannot_be_written_fails_before_any_sample() {
    let folder = tempfile::tempdir().unwrap();
    let checkpoint = Checkpoint::new(folder.path().join("missing/saved"), b"model");
    let program = compile(QUERY).unwrap();
    let mut estimator = Estimator::new(&program, &Settings::default()).unwrap();
    let options = RunOptions { checkpoint: Some(&checkpoint), ..jobs(1) };
    let outcome = run(&program, &mut estimator, &draws(uniform), options, &mut ());
    assert!(matches!(outcome, Err(RunError::Checkpoint(_))) && estimator.runs() == 0);
}
