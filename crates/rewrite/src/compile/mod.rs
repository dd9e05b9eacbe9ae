//! Compiling statements to the intermediate form. `docs/matching.md` describes the method.

mod emitter;
mod evaluation;
mod matching;
pub mod ownership;
mod scope;
mod shared;
mod statement;
mod symbol;
mod tree;

use hashbrown::HashMap;

use crate::ir::{Function, Instr, Label, Reg};
use crate::{Expr, Program, Statement, StatementId, Structure, SymbolId, Term, Theory, Variable};
use emitter::{Emitter, Register};
use matching::{Goal, Subject};
use scope::{Rawness, Scope};

/// In place of a multiset's new elements: any element may take part in a match.
pub const ALL_NEW: Term = Term::index(0);

/// What a statement does with its result.
enum Ending {
    /// Returns it, having given up the counts of these registers.
    Return { roots: Vec<Reg> },
    /// Hands it over and looks for the next, or goes to `stop`.
    Emit { stop: Label },
}

/// How a rule is to be tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RuleMode {
    /// Every match is wanted and the subject is borrowed. Otherwise the first match is, and it
    /// takes the subject.
    pub all: bool,
    /// The subject may not be normal.
    pub raw: bool,
    /// Which subpattern a multiset match starts from.
    pub plan: usize,
}

/// Builds one function.
pub struct Compiler<'p> {
    program: &'p Program,
    theory: &'p Theory,
    out: Emitter,
    scope: Scope,
    /// Condition results that the equations of this function share, by position.
    shared: HashMap<Expr, Reg>,
    /// The register of the subject's new elements, in a function that settles a multiset.
    new_elements: Option<Reg>,
    plan: Option<usize>,
}

impl<'p> Compiler<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (out, scope, shared) = Default::default();
        Self { program, theory: program.theory(), out, scope, shared, new_elements: None, plan: None }
    }

    /// Starts a function of one subject, and gives the label at which it fails.
    fn begin(&mut self, statement: &Statement, commits: bool, takes: bool, raw: bool) -> (Subject, Label) {
        let term = self.register_with(Register { stable: !takes, ..Register::default() });
        let fail = self.aside(|this| this.emit(Instr::Fail));
        self.emit(Instr::Poll { halted: fail });
        self.open_scope(statement, fail, commits);
        (Subject::new(&statement.lhs, term, if raw { Rawness::Deep } else { Rawness::Normal }), fail)
    }

    /// A rule, for subjects under `top`.
    pub fn rule(mut self, id: StatementId, top: SymbolId, mode: RuleMode) -> Function {
        let written = self.theory.statement(id);
        let is_bag = self.theory.info(top).structure == Structure::Bag;
        let simpler = is_bag.then(|| self.without_carrier(written, top)).flatten();
        let statement = simpler.as_ref().unwrap_or(written);
        let (subject, stop) = self.begin(statement, !mode.all, !mode.all, mode.raw);
        let ending =
            if mode.all { Ending::Emit { stop } } else { Ending::Return { roots: vec![subject.term] } };
        self.plan = Some(mode.plan);
        let extended = self.match_extended(subject, top, simpler.is_none());
        self.conclude(id, statement, extended.then_some(top), &ending);
        self.finish(None, 1)
    }

    /// A test of whether a membership holds of its subject.
    pub fn membership(mut self, id: StatementId) -> Function {
        let statement = self.theory.statement(id);
        let (subject, _) = self.begin(statement, true, false, true);
        self.scope.goals.push(Goal::Match(subject));
        self.conclude(id, statement, None, &Ending::Return { roots: Vec::new() });
        self.finish(None, 1)
    }

    /// A function that emits the values of `variables`, then the two sides of the extension.
    pub fn query(
        mut self,
        statement: &Statement,
        variables: &[Variable],
        extend: Option<SymbolId>,
        raw: bool,
    ) -> Function {
        let (subject, stop) = self.begin(statement, false, false, raw);
        let mut wanted = variables.to_vec();
        match extend {
            Some(top) => {
                self.match_extended(subject, top, true);
                wanted.extend([0, 1].map(|side| self.extension_variable(top, side)));
            }
            None => self.scope.goals.push(Goal::Match(subject)),
        }
        self.match_and_check(statement);
        let mut values: Vec<Reg> = Vec::new();
        for index in 0..variables.len() + 2 {
            let value = wanted.get(index).and_then(|variable| self.held(variable));
            values.push(value.unwrap_or_else(|| self.word(&Term::NOTHING)));
        }
        values.iter().for_each(|&value| self.retain(value));
        self.emit_solution(&values, stop);
        self.finish(None, 1)
    }

    /// Whether any equation of `op` can be limited to a multiset's new elements.
    pub fn has_incremental_equation(&self, op: SymbolId) -> bool {
        let info = self.theory.info(op);
        let eager = self.theory.signature().symbol(op).strategy.is_empty();
        (info.structure == Structure::Bag && info.builtin.is_none() && eager)
            && info.equations.iter().map(|&id| self.theory.statement(id)).any(|written| {
                let simpler = self.without_carrier(written, op);
                self.incremental_starts(op, simpler.as_ref().unwrap_or(written)).is_some()
            })
    }
}
