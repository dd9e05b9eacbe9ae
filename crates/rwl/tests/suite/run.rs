//! Running the program.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The top folder of the repository.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().into()
}

/// The program, to be run in `folder` and unaffected by the caller's environment.
pub fn rwl(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rwl"));
    command.current_dir(folder).env_remove("MAUDE_LIB").stdin(Stdio::null());
    command
}

/// The exit status, and both streams in the order that a terminal would show them.
pub fn transcript(mut command: Command) -> (Option<i32>, String) {
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut child = command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
    // The command holds the pipe open.
    drop(command);
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    (child.wait().unwrap().code(), String::from_utf8_lossy(&bytes).into())
}

/// The output without times and counts of rewrites, which any optimisation may change.
pub fn masked(output: &str) -> String {
    let mask = |line: &str| {
        if line.starts_with("rewrites: ") && line.ends_with("rewrites/second)") {
            None
        } else if let Some((states, _)) = line.split_once("  rewrites: ") {
            Some(states.to_string())
        } else if let Some((_, statement)) =
            line.split_once("note: fired ").and_then(|(_, rest)| rest.split_once(' '))
        {
            Some(format!("  = note: fired N {statement}"))
        } else {
            Some(line.to_string())
        }
    };
    output.lines().filter_map(mask).map(|line| line + "\n").collect()
}
