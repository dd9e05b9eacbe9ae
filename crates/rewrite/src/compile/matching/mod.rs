//! Compiling a pattern: a set of goals, taken cheapest and most selective first.

mod bag;
mod join_order;
mod list;
mod remainder;

pub use bag::BagGoal;
pub use list::ListGoal;

use super::Compiler;
use super::emitter::Operands;
use super::scope::{Rawness, Value};
use crate::ir::{Instr, Reg, Service, Template, Test};
use crate::{Expr, Form, Role, SortId, Structure, SymbolId, Variable};

/// A pattern that is still to be matched against a register's term.
#[derive(Clone)]
pub struct Subject {
    pub pattern: Expr,
    pub term: Reg,
    pub rawness: Rawness,
    /// The number of multisets that it lies within.
    pub depth: u32,
}

impl Subject {
    pub fn new(pattern: &Expr, term: Reg, rawness: Rawness) -> Self {
        Self { pattern: pattern.clone(), term, rawness, depth: 0 }
    }
}

pub enum Goal {
    Match(Subject),
    Sort(Reg, SortId),
    Pair(Subject),
    Bag(BagGoal),
    List(ListGoal),
}

impl Compiler<'_> {
    /// Emits code for every goal. What follows runs once for each solution.
    pub(super) fn solve(&mut self) {
        while let Some(goal) = self.next_goal() {
            match goal {
                Goal::Match(subject) => self.match_top(subject),
                Goal::Sort(term, sort) => self.check_sort(term, sort),
                Goal::Pair(subject) => self.match_pair(&subject),
                Goal::Bag(goal) => self.advance_bag(goal),
                Goal::List(goal) => self.advance_list(goal),
            }
        }
    }

    /// Goals that make no choice come first. Sort checks rarely fail and so wait for the picks,
    /// but not for the divisions of lists and multisets, which may be exponentially many.
    fn next_goal(&mut self) -> Option<Goal> {
        let goals = &self.scope.goals;
        let plain = goals.iter().rposition(|goal| matches!(goal, Goal::Match(_)));
        let best = plain.or_else(|| (0..goals.len()).min_by_key(|&index| self.urgency(&goals[index])))?;
        Some(self.scope.goals.remove(best))
    }

    pub(super) fn check_sort(&mut self, term: Reg, sort: SortId) {
        if !self.program.is_universal(sort) {
            self.test(term, Test::Sort(sort), self.scope.fail);
        }
    }

    /// The rawness of argument `index` of a term under `symbol`.
    pub(super) fn rawness_under(&self, whole: Rawness, symbol: SymbolId, index: usize) -> Rawness {
        let lazy = !self.theory.signature().symbol(symbol).evaluates(index);
        if lazy || whole == Rawness::Deep { Rawness::Deep } else { Rawness::Normal }
    }

    /// Whether a term under `symbol` is always a node with the arguments in order.
    pub(super) fn is_plain(&self, symbol: SymbolId) -> bool {
        let info = self.theory.info(symbol);
        info.structure == Structure::Free && info.role != Role::Minus
    }

    fn match_variable(&mut self, variable: &Variable, subject: &Subject) {
        if let Some(earlier) = self.held(variable) {
            return self.test(subject.term, Test::Equal(earlier), self.scope.fail);
        }
        self.bind(variable, Value::Held(subject.term), subject.rawness);
        if !self.program.is_universal(variable.sort) {
            self.scope.goals.push(Goal::Sort(subject.term, variable.sort));
        }
    }

    /// The unreduced instance of a pattern whose variables are all bound.
    pub(super) fn instance(&mut self, pattern: &Expr) -> Reg {
        if let Some(reg) = pattern.as_variable().and_then(|variable| self.held(variable)) {
            return reg;
        }
        if pattern.is_ground() {
            let (instr, reg) = self.ground(pattern, false);
            self.emit(instr);
            return reg;
        }
        let built = match pattern.form() {
            Form::Tower(op, height, base)
                if let Some(amount) = u32::try_from(height).ok().filter(|_| self.is_small_successor(*op)) =>
            {
                self.successor_instance(*op, amount, base)
            }
            Form::Apply(symbol, arguments) if self.is_plain(*symbol) => {
                let each = |argument| crate::stack::guard(|| self.instance(argument));
                let values: Vec<Reg> = arguments.iter().map(each).collect();
                values.iter().for_each(|&value| self.retain(value));
                self.compute(Service::Make(*symbol), &[], &values)
            }
            _ => {
                let variables: Vec<Variable> = pattern.variables().cloned().collect();
                let values: Vec<Reg> = variables.iter().filter_map(|variable| self.held(variable)).collect();
                self.compute(
                    Service::Instantiate(Template { expr: pattern.clone(), variables }),
                    &values,
                    &[],
                )
            }
        };
        self.own(built);
        built
    }

    fn successor_instance(&mut self, op: SymbolId, amount: u32, base: &Expr) -> Reg {
        let (left, right) = (self.instance(base), self.word(&crate::Term::index(amount as usize)));
        let (dst, done) = (self.register(), self.label());
        let otherwise = self.aside(|this| {
            this.retain(left);
            let src = this.compute(Service::Raise(op, amount.into()), &[], &[left]);
            this.emit(Instr::Move { dst, src });
            this.emit(Instr::Jump(done));
        });
        self.emit(Instr::Primitive { dst, op: crate::Primitive::Successor, left, right, otherwise });
        self.place(done);
        dst
    }

    pub(super) fn push_match(&mut self, outer: &Subject, pattern: &Expr, term: Reg, rawness: Rawness) {
        let subject = Subject { pattern: pattern.clone(), term, rawness, depth: outer.depth };
        self.scope.goals.push(Goal::Match(subject));
    }

    /// Matches the arguments of a node that is known to be under the pattern's free operator.
    pub(super) fn match_arguments(&mut self, subject: &Subject, symbol: SymbolId, skipped: usize) {
        for (index, argument) in subject.pattern.arguments().iter().enumerate().rev() {
            let dst = self.argument(subject.term, symbol, index);
            if index >= skipped {
                self.emit(Instr::Load { dst, node: subject.term, index: index as u32 });
                self.push_match(subject, argument, dst, self.rawness_under(subject.rawness, symbol, index));
            }
        }
    }

    pub(super) fn remember(&mut self, subject: &Subject) {
        if subject.rawness == Rawness::Normal && !subject.pattern.is_ground() {
            self.scope.known.insert(subject.pattern.clone(), subject.term);
        }
    }

    fn match_top(&mut self, subject: Subject) {
        let (pattern, term, fail) = (&subject.pattern, subject.term, self.scope.fail);
        let symbol = match pattern.form() {
            Form::Variable(variable) => return self.match_variable(variable, &subject),
            Form::Apply(symbol, _) | Form::Tower(symbol, ..) if !self.is_literal(pattern) => *symbol,
            _ => return self.match_literal(pattern, term),
        };
        self.remember(&subject);
        let structure = self.theory.info(symbol).structure;
        // These goals may wait long for their turn, and this much can be ruled out at once.
        if matches!(structure, Structure::Pair | Structure::List | Structure::Bag)
            && self.theory.is_stable(pattern)
        {
            self.test_symbol(term, symbol, fail);
        }
        match (structure, pattern.form()) {
            (_, Form::Tower(_, height, base)) => {
                let lower = self.lower_tower(term, symbol, height);
                self.push_match(&subject, base, lower, self.rawness_of_part(subject.rawness, symbol));
            }
            (Structure::Free, _) if self.is_plain(symbol) => {
                self.test_symbol(term, symbol, fail);
                self.match_arguments(&subject, symbol, 0);
            }
            (Structure::Free | Structure::Tower, _) => {
                self.test_symbol(term, symbol, fail);
                let negated = self.attempt(Service::Negated, &[term], 1)[0];
                self.push_match(&subject, &pattern.arguments()[0], negated, Rawness::Deep);
            }
            (Structure::Pair, _) => self.scope.goals.push(Goal::Pair(subject)),
            (Structure::List, _) => {
                let goal = self.list_goal(&subject, symbol, pattern.arguments(), false);
                self.scope.goals.push(Goal::List(goal));
            }
            (Structure::Bag, _) => {
                let goal = self.bag_goal(&subject, symbol, pattern.arguments());
                self.scope.goals.push(Goal::Bag(goal));
            }
        }
    }

    /// Whether a pattern is best matched by comparing with its one instance.
    fn is_literal(&self, pattern: &Expr) -> bool {
        let plain = |symbol| self.is_plain(symbol) && !pattern.arguments().is_empty();
        pattern.is_ground() && !pattern.symbol().is_some_and(plain)
    }

    fn match_literal(&mut self, pattern: &Expr, term: Reg) {
        let value = self.theory.term(pattern);
        let test = match value.header() {
            None => Test::Word(value.word()),
            Some(_) => Test::Equal(self.instance(pattern)),
        };
        self.test(term, test, self.scope.fail);
    }

    /// The rawness of a part of a term under `op`. Parts of numbers that have equations are built
    /// anew, and are not marked normal.
    pub(super) fn rawness_of_part(&self, whole: Rawness, op: SymbolId) -> Rawness {
        let info = self.theory.info(op);
        let lazy = !self.theory.signature().symbol(op).evaluates(0);
        if lazy || info.role == Role::Successor && !info.passive { Rawness::Deep } else { whole }
    }

    fn lower_tower(&mut self, term: Reg, op: SymbolId, height: &dashu_int::UBig) -> Reg {
        let (dst, fail, done) = (self.register(), self.scope.fail, self.label());
        let general = |this: &mut Self| {
            let operands = Operands { borrowed: &[term], taken: &[], results: &[dst] };
            this.service(Service::Lower(op, height.clone()), operands, Some(fail));
            this.emit(Instr::Jump(done));
        };
        match u32::try_from(height).ok().filter(|_| self.is_small_successor(op)) {
            Some(amount) => {
                let otherwise = self.aside(general);
                self.emit(Instr::Subtract { dst, term, amount, otherwise });
            }
            None => general(self),
        }
        self.place(done);
        self.own(dst);
        dst
    }

    pub(super) fn is_small_successor(&self, op: SymbolId) -> bool {
        self.theory.immediates().integers.is_some_and(|classes| classes[2].0 == op)
    }

    fn match_pair(&mut self, subject: &Subject) {
        let Form::Apply(op, patterns) = subject.pattern.form() else { return };
        let patterns = if self.theory.info(*op).axioms.comm {
            self.theory.in_matching_order(patterns)
        } else {
            patterns.clone()
        };
        let sides: [Reg; 2] = self.choose(Service::Pairs(*op), &[subject.term]);
        // By a collapse, one side may be the subject itself.
        let whole = subject.rawness != Rawness::Normal && self.theory.info(*op).axioms.collapses();
        for index in [1, 0] {
            let rawness = if whole { Rawness::Deep } else { self.rawness_under(subject.rawness, *op, index) };
            self.push_match(subject, &patterns[index], sides[index], rawness);
        }
    }
}
