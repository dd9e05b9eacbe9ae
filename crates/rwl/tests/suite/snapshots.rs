//! Every `.rules` file under `tests` and `specs/examples` is a test, and its output a snapshot.
//!
//! A line `--- flags: ...` in a file gives it arguments. `cargo insta review` accepts new output.

use std::path::{Path, PathBuf};

use crate::run::{masked, root, rwl, transcript};

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() && !path.ends_with("support") {
            files.extend(files_in(&path));
        } else if path.extension().is_some_and(|extension| extension == "rules") {
            files.push(path);
        }
    }
    files.sort();
    files
}

fn check(file: &Path) {
    let (folder, name) = (file.parent().unwrap(), file.file_name().unwrap().to_str().unwrap());
    let text = std::fs::read_to_string(file).unwrap();
    let flags = text.lines().find_map(|line| line.strip_prefix("--- flags:")).unwrap_or_default();
    let [interpreted, native] = ["--no-jit", "--eager-jit"].map(|mode| {
        let mut command = rwl(folder);
        command.args([mode, name]).args(flags.split_whitespace());
        let (status, output) = transcript(command);
        (status, masked(&output))
    });
    assert_eq!(interpreted, native, "{name}: native code differs from the interpreter");

    let (status, output) = interpreted;
    let must_fail = file.starts_with(root().join("tests/errors"));
    assert_eq!(status, Some(must_fail.into()), "{name}:\n{output}");
    let is_located = |line: &str| line.trim_start().starts_with("--> ") && line.contains(".rules:");
    assert!(!must_fail || output.lines().any(is_located), "{name}: the error has no place:\n{output}");

    // Whatever is under `specs` is built into the program.
    let snapshots =
        if file.starts_with(root().join("specs")) { &root().join("tests/examples") } else { folder };
    insta::with_settings!({snapshot_path => snapshots, prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name.trim_end_matches(".rules"), output);
    });
}

/// Checks each file, even after one has failed.
fn check_all(files: Vec<PathBuf>) {
    assert!(!files.is_empty());
    let failed: Vec<_> =
        files.iter().filter(|file| std::panic::catch_unwind(|| check(file)).is_err()).collect();
    assert!(failed.is_empty(), "these failed: {failed:#?}");
}

/// The files under `tests`, in two halves that can run side by side.
fn tests(errors: bool) -> Vec<PathBuf> {
    let all = files_in(&root().join("tests")).into_iter();
    all.filter(|file| file.starts_with(root().join("tests/errors")) == errors).collect()
}

#[test]
fn good_files() {
    check_all(tests(false));
}

#[test]
fn bad_files() {
    check_all(tests(true));
}

#[test]
fn examples() {
    check_all(files_in(&root().join("specs/examples")));
}

/// Stated apart from the snapshot, so that accepting a new one cannot lose them.
#[test]
fn the_searches_give_the_papers_figures() {
    for seed in ["0", "1"] {
        let mut command = rwl(&root());
        command.args(["specs/examples/searches-paper.rules", "--seed", seed]);
        let output = masked(&transcript(command).1);
        let [_, inconsistent, entailed, same] = output.split("\nsearch ").collect::<Vec<_>>()[..] else {
            panic!("expected three searches:\n{output}")
        };
        assert!(inconsistent.contains("Solution 1 (state 341)"));
        assert_eq!(inconsistent.matches("\nSolution ").count(), 20);
        assert!(entailed.contains("Solution 1 (state 211)"));
        assert!(same.contains("No solution.\nstates: 363\n"));
    }
}
