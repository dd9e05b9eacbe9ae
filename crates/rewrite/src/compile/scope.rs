//! What the compiler knows while it works through one statement.

use hashbrown::HashMap;

use super::Compiler;
use super::emitter::Operands;
use super::matching::Goal;
use crate::ir::{Instr, Label, Reg, Service};
use crate::{Expr, SymbolId, Term, Variable};

/// How far a matched term may be from its normal form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rawness {
    Normal,
    /// It is the subject of this operator's equations, or a part of it. Its arguments are normal.
    Top(SymbolId),
    /// It may not have been reduced at all.
    Deep,
}

/// An element that a subpattern has taken from a multiset.
#[derive(Clone)]
pub struct Picked {
    pub pattern: Expr,
    pub cursor: Reg,
    pub count: u32,
}

/// A multiset less some of its elements, not built until it is needed.
#[derive(Clone)]
pub struct Rest {
    pub op: SymbolId,
    pub bag: Reg,
    pub picks: Vec<Picked>,
}

impl Rest {
    pub fn cursors(&self) -> Vec<Reg> {
        self.picks.iter().map(|picked| picked.cursor).collect()
    }

    pub fn counts(&self) -> Box<[u32]> {
        self.picks.iter().map(|picked| picked.count).collect()
    }
}

#[derive(Clone)]
pub enum Value {
    Held(Reg),
    Rest(Rest),
}

#[derive(Clone)]
pub struct Binding {
    pub value: Value,
    pub rawness: Rawness,
}

#[derive(Default)]
pub struct Scope {
    /// Where to go when this attempt fails: the latest choice, after releasing what came since.
    pub fail: Label,
    /// The registers that own a count, oldest first.
    pub temporaries: Vec<Reg>,
    pub bindings: HashMap<Variable, Binding>,
    /// Subterms whose normal form is already in a register.
    pub known: HashMap<Expr, Reg>,
    pub goals: Vec<Goal>,
    /// How often each variable occurs in the left-hand side and the conditions.
    pub constraints: HashMap<Variable, u32>,
    /// Whether only the first solution is wanted.
    pub commits: bool,
    /// Whether any choice has been made yet.
    pub has_chosen: bool,
}

impl Compiler<'_> {
    /// Records that `reg` owns a count, which failing from here on gives up.
    pub(super) fn own(&mut self, reg: Reg) {
        let earlier = self.scope.fail;
        self.scope.temporaries.push(reg);
        self.scope.fail = self.aside(|this| {
            this.release(reg);
            this.emit(Instr::Jump(earlier));
        });
    }

    /// A block that releases the temporaries from number `kept` on and goes to `target`.
    pub(super) fn unwinding(&mut self, kept: usize, target: Label) -> Label {
        self.aside(|this| {
            for reg in this.scope.temporaries.clone().into_iter().skip(kept).rev() {
                this.release(reg);
            }
            this.emit(Instr::Jump(target));
        })
    }

    /// A service that may fail, and the results that it gives otherwise.
    pub(super) fn attempt(&mut self, service: Service, borrowed: &[Reg], results: usize) -> Vec<Reg> {
        let results: Vec<Reg> = (0..results).map(|_| self.register()).collect();
        let operands = Operands { borrowed, taken: &[], results: &results };
        self.service(service, operands, Some(self.scope.fail));
        results.iter().for_each(|&result| self.own(result));
        results
    }

    /// An enumeration: failing from here on asks it for its next solution.
    pub(super) fn choose<const N: usize>(&mut self, service: Service, borrowed: &[Reg]) -> [Reg; N] {
        let state = self.register();
        self.emit(Instr::Word { dst: state, word: Term::NOTHING.word() });
        let retry = self.here();
        let values = [(); N].map(|()| self.register());
        let results = [&[state], &values[..]].concat();
        let operands = Operands { borrowed, taken: &[state], results: &results };
        self.service(service, operands, Some(self.scope.fail));
        self.scope.temporaries.push(state);
        (self.scope.fail, self.scope.has_chosen) = (retry, true);
        values.iter().for_each(|&value| self.own(value));
        values
    }

    pub(super) fn bind(&mut self, variable: &Variable, value: Value, rawness: Rawness) {
        self.scope.bindings.insert(variable.clone(), Binding { value, rawness });
    }

    pub(super) fn is_bound(&self, pattern: &Expr) -> bool {
        pattern.variables().all(|variable| self.scope.bindings.contains_key(variable))
    }

    pub(super) fn build_rest(&mut self, rest: &Rest) -> Reg {
        if rest.picks.is_empty() {
            return rest.bag;
        }
        self.retain(rest.bag);
        let built = self.compute(Service::Without(rest.op, rest.counts()), &rest.cursors(), &[rest.bag]);
        self.own(built);
        built
    }

    /// The register of a bound variable.
    pub(super) fn held(&mut self, variable: &Variable) -> Option<Reg> {
        let Binding { value, rawness } = self.scope.bindings.get(variable)?.clone();
        let reg = match value {
            Value::Held(reg) => reg,
            Value::Rest(rest) => self.build_rest(&rest),
        };
        self.bind(variable, Value::Held(reg), rawness);
        Some(reg)
    }
}
