//! The model checker, through its public interface.

mod cases;
mod direct;
mod graph;
mod random;
