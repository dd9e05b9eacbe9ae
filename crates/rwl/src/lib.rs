//! rwl: a rewriting-logic engine and statistical model checker for Maude's language.
#![warn(missing_docs)]

#[doc(hidden)]
pub mod cli;
mod commands;
mod engine;
mod error;
mod event;
mod files;
mod limits;
mod loaded;
mod report;
pub mod smc;
mod term;

pub use engine::{Engine, Settings};
pub use error::{Error, Message, Place};
pub use event::{Binding, Event, Statistics};
pub use limits::Limits;
pub use term::{Arrow, Module, Search, Solution, Step, Term, Value};
