//! Compiling a term to evaluate: first to a list of steps, then to code with counts placed.

mod commit;
mod counts;
mod exchange;
mod lower;

use crate::ir::{FunctionId, Instr, Reg, Service, SortOfNode};
use crate::{Primitive, SymbolId};

pub use counts::Target;

enum Action {
    /// An instruction whose result needs no count.
    Borrow(Instr),
    Construct(SymbolId, SortOfNode),
    /// A call with the arguments in order, which the primitive may make needless.
    Call(FunctionId, Vec<Reg>, Option<Primitive>),
    Service(Service),
    /// Adds a small amount inline, or else runs the service.
    Successor(Reg, Service),
    /// Whether the two borrowed terms are equal, or whether they differ.
    Compare {
        equal: bool,
    },
    /// By the borrowed term: `true`, `false` or neither.
    Branch([Block; 3]),
}

struct Step {
    action: Action,
    borrowed: Vec<Reg>,
    taken: Vec<Reg>,
    results: Vec<Reg>,
}

/// Steps that compute `result`, each subterm once.
#[derive(Default)]
pub struct Block {
    steps: Vec<Step>,
    result: Reg,
}

impl Step {
    fn for_each_use(&self, visit: &mut impl FnMut(Reg)) {
        self.borrowed.iter().chain(&self.taken).copied().for_each(&mut *visit);
        if let Action::Branch(arms) = &self.action {
            arms.iter().for_each(|arm| crate::stack::guard(|| arm.for_each_use(visit)));
        }
    }
}

impl Block {
    fn for_each_use(&self, visit: &mut impl FnMut(Reg)) {
        self.steps.iter().for_each(|step| step.for_each_use(visit));
        visit(self.result);
    }
}

impl Block {
    /// The block with no steps.
    pub fn of(result: Reg) -> Self {
        Self { steps: Vec::new(), result }
    }

    pub fn result(&self) -> Reg {
        self.result
    }
}
