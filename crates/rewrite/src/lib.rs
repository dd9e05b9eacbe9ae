//! Order-sorted rewriting and search modulo associativity, commutativity and identity.
//!
//! A [`Signature`] and [`Statement`]s make a [`Theory`], which a [`Program`] compiles. All three
//! are immutable and can be shared between threads. Each thread runs its own [`Machine`] on its
//! own [`Term`]s. This crate reads and prints nothing; operators written in Rust come in through
//! [`Builtin`].
#![warn(missing_docs)]

mod compile;
mod expr;
pub mod ir;
mod machine;
pub mod native;
mod program;
mod search;
mod signature;
pub mod stack;
mod term;
mod theory;

pub use dashu_int::{IBig, UBig};
pub use expr::{Expr, Form, Variable};
pub use machine::{Cursors, Descent, Halt, Limits, Machine, Match, Monitor, Observer, Query, Site, Stream};
pub use program::{Options, Program};
pub use search::{Arrow, Search, Solution, Solutions, StateGraph, StateId, Transition};
pub use signature::*;
pub use term::{Term, compare_text};
pub use theory::*;
