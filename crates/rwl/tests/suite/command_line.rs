//! Flags, pipes and exit statuses.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::Value;

use crate::run::{Folder, assert_has, masked};

const COUNTER: &str = "mod M is pr NAT . sort S . op at : Nat -> S . rl at(N:Nat) => at(s N:Nat) . endm\n";

fn folder() -> Folder {
    Folder::with(&[
        ("counter.rules", COUNTER),
        ("good.maude", "red in NAT : 6 * 7 .\n"),
        ("bad.rules", "red in NAT : 1 .\nred in NAT : 6 * seven .\nred in NAT : 3 .\n"),
        ("random.rules", "red in RANDOM : random(0) .\n"),
    ])
}

fn piped(folder: &Folder, arguments: &str, input: &str) -> (Option<i32>, String) {
    let mut command = folder.command(arguments);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.code(), masked(&String::from_utf8([output.stdout, output.stderr].concat()).unwrap()))
}

#[test]
fn exit_statuses() {
    let folder = folder();
    assert_has(&folder.expect(0, "good.maude"), &["result NzNat: 42"]);
    assert_has(&folder.expect(1, "bad.rules good.maude"), &["bad.rules:2:18", "NzNat: 3", "NzNat: 42"]);
    assert_has(&folder.expect(1, "absent.rules"), &["absent.rules"]);
    assert_has(&folder.expect(1, "-e 'red in NAT : 1 +'"), &["<command>:1:"]);
    assert_has(&folder.expect(2, "--no-such-flag"), &["--no-such-flag"]);
    assert_has(&folder.expect(2, "--max-memory lots"), &["500M"]);
    assert_has(&folder.expect(0, "--version"), &[env!("CARGO_PKG_VERSION")]);
}

#[test]
fn texts_run_after_files() {
    let output = folder().expect(0, "-e 'rew [2] at(0) .' counter.rules -e 'continue 3 .'");
    assert_has(&output, &["result S: at(2)", "result S: at(5)"]);
}

#[test]
fn results_and_errors_have_their_own_streams() {
    let output = folder().command("bad.rules").output().unwrap();
    let [results, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(results.contains("result NzNat: 3") && !results.contains("error"), "{results}");
    assert!(errors.starts_with("error") && !errors.contains(['\x1b']), "{errors}");
}

#[test]
fn maudes_flags_are_accepted() {
    let folder = folder();
    let flagged = folder.expect(0, "-no-banner -no-advise -no-wrap -batch -no-ansi-color good.maude");
    assert_eq!(flagged, folder.expect(0, "good.maude"));
    // The first outputs of the Mersenne Twister for these seeds.
    assert_has(&folder.expect(0, "random.rules"), &["2357136044"]);
    assert_has(&folder.expect(0, "-random-seed=5489 random.rules"), &["3499211612"]);
    assert_has(&folder.expect(0, "--seed 5489 random.rules"), &["3499211612"]);
}

#[test]
fn load_looks_beside_the_file_and_then_in_maude_lib() {
    let folder = Folder::with(&[
        ("project/main.rules", "load near\nload far\n"),
        ("project/near.maude", "red \"beside\" .\n"),
        ("second/near.rules", "red \"hidden\" .\n"),
        ("second/far.maude", "red \"in the library\" .\n"),
    ]);
    assert_has(&folder.expect(1, "project/main.rules"), &["cannot find the file `far`"]);
    assert_has(&folder.expect(1, "project"), &["`project` is a folder"]);
    let path = std::env::join_paths(["first", "second"].map(|name| folder.path().join(name))).unwrap();
    let output = folder.command("project/main.rules").env("MAUDE_LIB", path).output().unwrap();
    assert!(output.status.success());
    assert_has(&String::from_utf8(output.stdout).unwrap(), &["beside", "in the library"]);
}

#[test]
fn commands_come_from_a_pipe() {
    let folder = folder();
    let (status, output) = piped(&folder, "", "load counter\nrew [3]\n  at(0) .\nquit\nred 99 .\n");
    assert_eq!(status, Some(0));
    assert!(output.ends_with("result S: at(3)\n"), "{output}");

    let (status, output) = piped(&folder, "-i counter.rules", "red nonsense .\nrew [1] at(0) .");
    assert_eq!(status, Some(1));
    assert_has(&output, &["`nonsense`", "result S: at(1)"]);
}

#[test]
fn a_closed_pipe_ends_an_endless_search_quietly() {
    let folder = folder();
    let mut command = folder.command("counter.rules -e 'search at(0) =>* X:S .' --max-states 5000000");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().starts_with("Solution 2")));
    drop(lines);
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn check_parses_commands_without_running_them() {
    let folder = folder();
    folder.write("endless.rules", "load counter\nrew at(0) .\n");
    assert_eq!(folder.expect(0, "check --max-rewrites 10 endless.rules good.maude"), "");
    let output = folder.expect(1, "check bad.rules");
    assert!(output.contains("bad.rules:2:18") && !output.contains("result"), "{output}");
}

#[test]
fn json_has_a_line_for_each_result_and_diagnostic() {
    let output = folder().expect(1, "--json bad.rules counter.rules -e 'search [, 1] at(0) =>+ at(N:Nat) .'");
    let events: Vec<Value> = output.lines().map(|line| line.parse().unwrap()).collect();
    let events: Vec<_> = events.iter().filter(|event| event["event"] != "command").collect();
    let kinds: Vec<_> = events.iter().map(|event| &event["event"]).collect();
    assert_eq!(kinds, ["result", "diagnostic", "result", "solution", "search-ended"]);
    assert_eq!([&events[0]["sort"], &events[0]["term"]], ["NzNat", "1"]);
    assert_eq!([&events[1]["severity"], &events[1]["file"]], ["error", "bad.rules"]);
    assert_eq!([&events[1]["line"], &events[1]["column"]], [2, 18]);
    assert_eq!(events[3]["bindings"], serde_json::json!([{"variable": "N:Nat", "value": "1"}]));
    assert_eq!([&events[4]["solutions"], &events[4]["states"]], [1, 2]);
}
