//! The `rwl` program, run as a user runs it.

mod run;
mod snapshots;
