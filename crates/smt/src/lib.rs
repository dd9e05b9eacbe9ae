//! The oracle: plain bounds on variables are decided here, and everything else by Z3.

mod bounds;
mod solver;

use rwl_builtins::oracle::{Formula, Oracle};

pub use bounds::decide;
pub use solver::Z3;

/// Starts Z3, which takes a while, only for a formula that needs it.
#[derive(Default)]
struct Layered(Option<Z3>);

impl Oracle for Layered {
    fn is_satisfiable(&mut self, formula: &Formula) -> Result<bool, String> {
        decide(formula).map_or_else(|| self.0.get_or_insert_default().is_satisfiable(formula), Ok)
    }
}

/// A new oracle for this thread.
pub fn oracle() -> Box<dyn Oracle> {
    Box::new(Layered::default())
}
