//! One statement from its left-hand side to its conclusion.

use hashbrown::HashMap;

use super::emitter::Operands;
use super::evaluation::Target;
use super::matching::{Goal, Subject};
use super::scope::{Rawness, Scope, Value};
use super::{Compiler, Ending};
use crate::ir::{Instr, Label, Reg, Service, Test};
use crate::{Condition, Expr, Form, Role, Statement, StatementId, Structure, SymbolId, Term, Variable};

impl Compiler<'_> {
    pub(super) fn open_scope(&mut self, statement: &Statement, fail: Label, commits: bool) {
        let mut constraints = HashMap::new();
        for variable in [&statement.lhs].into_iter().chain(statement.side_terms()).flat_map(Expr::variables) {
            *constraints.entry(variable.clone()).or_default() += 1;
        }
        self.scope = Scope { fail, constraints, commits, ..Scope::default() };
    }

    /// The variable for what a match leaves over on one side. No user's variable has its name.
    pub(super) fn extension_variable(&self, op: SymbolId, side: usize) -> Variable {
        let sort = self.theory.sorts().error_sort(self.theory.signature().symbol(op).kind());
        Variable { name: ["% before", "% after"][side].into(), sort }
    }

    /// The arguments that `lhs` has as a pattern under `op`.
    pub(super) fn patterns_under(lhs: &Expr, op: SymbolId) -> &[Expr] {
        if lhs.symbol() == Some(op) { lhs.arguments() } else { std::slice::from_ref(lhs) }
    }

    /// A multiset statement without a variable that only carries the rest across, as the
    /// extension does already.
    pub(super) fn without_carrier(&self, statement: &Statement, op: SymbolId) -> Option<Statement> {
        let rhs = self.theory.canonical(statement.rhs()?);
        let (left, right) = (Self::patterns_under(&statement.lhs, op), Self::patterns_under(&rhs, op));
        let identity = self.theory.identity(op)?;
        let all =
            || [&statement.lhs, &rhs].into_iter().chain(statement.side_terms()).flat_map(Expr::variables);
        let carrier = left.iter().find(|&pattern| {
            pattern.as_variable().is_some_and(|variable| {
                right.contains(pattern)
                    && self.theory.has_sort(&identity, variable.sort)
                    && all().filter(|&used| used == variable).count() == 2
            })
        })?;
        let others: Vec<Expr> = left.iter().filter(|&pattern| pattern != carrier).cloned().collect();
        let solid = others.iter().any(|other| !self.theory.may_match_identity(other, op));
        let gone = |variable: &Variable| {
            (Some(variable) == carrier.as_variable()).then(|| self.theory.expr(&identity))
        };
        let reduced = statement.map(&|expr| expr.substitute(&gone), &|sort| sort);
        (solid && !self.program.options().observed)
            .then(|| Statement { lhs: Expr::apply(op, others), ..reduced })
    }

    /// Sets the goal of matching `subject`, which is under `top`, with extension if `top` allows.
    /// Returns whether it does.
    pub(super) fn match_extended(&mut self, subject: Subject, top: SymbolId, needs_two: bool) -> bool {
        let patterns = Self::patterns_under(&subject.pattern, top);
        let goal = match self.theory.info(top).structure {
            Structure::Bag => {
                let mut goal = self.bag_goal(&subject, top, patterns);
                goal.extension = Some(needs_two);
                Goal::Bag(goal)
            }
            Structure::List => Goal::List(self.list_goal(&subject, top, patterns, true)),
            Structure::Tower if subject.pattern.symbol() == Some(top) => {
                return self.match_stretch(&subject, top);
            }
            _ => {
                let foreign = subject.pattern.symbol() != Some(top) && subject.rawness != Rawness::Normal;
                let rawness = if foreign { Rawness::Deep } else { subject.rawness };
                self.scope.goals.push(Goal::Match(Subject { rawness, ..subject }));
                return false;
            }
        };
        self.scope.goals.push(goal);
        true
    }

    fn match_stretch(&mut self, subject: &Subject, op: SymbolId) -> bool {
        let Some((base, height)) = self.theory.tower_parts(op, &self.theory.term(&subject.pattern)) else {
            return false;
        };
        let base = self.theory.expr(&base);
        let only_lowest = !self.theory.may_have_top(&base, op);
        let [under, above] = self.choose(Service::Stretches { op, height, only_lowest }, &[subject.term]);
        self.bind(&self.extension_variable(op, 0), Value::Held(above), Rawness::Normal);
        self.push_match(subject, &base, under, self.rawness_of_part(subject.rawness, op));
        true
    }

    /// The right-hand side, put back among what the match left over.
    fn extended(&self, rhs: &Expr, op: SymbolId) -> Expr {
        let [before, after] = [0, 1].map(|side| Expr::variable(self.extension_variable(op, side)));
        let middle = Self::patterns_under(rhs, op);
        Expr::apply(
            op,
            match self.theory.info(op).structure {
                Structure::Bag => [&[before], middle].concat(),
                Structure::List => [&[before], middle, &[after]].concat(),
                _ => vec![rhs.clone(), before],
            },
        )
    }

    /// The normal form of `expr`, held until this attempt ends.
    pub(super) fn evaluate(&mut self, expr: &Expr) -> Reg {
        let expr = self.theory.canonical(expr);
        for variable in expr.variables() {
            self.held(variable);
        }
        let first_new = self.out.registers.len() as Reg;
        let block = self.lower(&expr);
        let reg = match block.result() {
            old if old < first_new => old,
            _ => {
                let constant = self.facts(block.result());
                let dst = self.register_with(if constant.immediate { constant } else { Default::default() });
                self.emit_block(block, Default::default(), Target::Into(dst));
                if !constant.immediate {
                    self.own(dst);
                }
                dst
            }
        };
        if expr.as_variable().is_none() {
            self.scope.known.insert(expr, reg);
        }
        reg
    }

    /// Evaluates the largest subterms of `expr` that are needed again, here or in another equation.
    fn share_subterms(&mut self, expr: &Expr, later: &[Expr]) {
        if expr.is_ground() || expr.as_variable().is_some() || self.scope.known.contains_key(expr) {
            return;
        }
        if self.use_shared_result(expr) {
            return;
        }
        for argument in self.strict_arguments(expr) {
            crate::stack::guard(|| self.share_subterms(argument, later));
        }
        let defined = expr.symbol().is_some_and(|symbol| !self.theory.info(symbol).passive);
        if defined && later.iter().any(|other| other.subtrees().any(|tree| tree == expr)) {
            self.evaluate(expr);
        }
    }

    fn check_equal(&mut self, left: &Expr, right: &Expr) {
        let truth = right.is_ground().then(|| self.theory.as_boolean(&self.theory.term(right))).flatten();
        let role = left.symbol().map(|symbol| self.theory.info(symbol).role);
        let (left, right, expect) = match (role, left.arguments(), truth) {
            (Some(Role::Equal), [a, b], Some(truth)) => (a, b, truth),
            (Some(Role::Unequal), [a, b], Some(truth)) => (a, b, !truth),
            _ => (left, right, true),
        };
        let term = self.evaluate(left);
        let constant =
            matches!(right.form(), Form::Apply(..) | Form::Integer(..)) && right.arguments().is_empty();
        let immediate = constant.then(|| self.theory.term(right));
        let test = match immediate.filter(|value| value.header().is_none() && self.theory.is_settled(value)) {
            Some(value) => Test::Word(value.word()),
            None => Test::Equal(self.evaluate(right)),
        };
        self.emit(Instr::Test { term, test, expect, otherwise: self.scope.fail });
    }

    /// Solves the goals set so far, then the conditions.
    pub(super) fn match_and_check(&mut self, statement: &Statement) {
        self.solve();
        let conditions: Vec<Condition> = (statement.conditions.iter())
            .map(|condition| condition.map(&|expr| self.theory.canonical(expr), &|sort| sort))
            .collect();
        for (index, condition) in conditions.iter().enumerate() {
            let mut later: Vec<Expr> =
                conditions[index + 1..].iter().flat_map(Condition::evaluated).cloned().collect();
            later.extend(statement.rhs().map(|rhs| self.theory.canonical(rhs)));
            condition.evaluated().into_iter().for_each(|expr| self.share_subterms(expr, &later));
            let (pattern, term) = match condition {
                Condition::Equal(left, right) => {
                    self.check_equal(left, right);
                    continue;
                }
                Condition::Sort(expr, sort) => {
                    let term = self.evaluate(expr);
                    self.check_sort(term, *sort);
                    continue;
                }
                Condition::Match(pattern, expr) => (pattern, self.evaluate(expr)),
                Condition::Rewrite(expr, pattern) => {
                    let start = self.evaluate(expr);
                    (pattern, self.choose::<1>(Service::Reachable, &[start])[0])
                }
            };
            self.scope.has_chosen = true;
            self.scope.goals.push(Goal::Match(Subject::new(pattern, term, Rawness::Normal)));
            self.solve();
        }
    }

    /// Hands over one solution and looks for the next, or goes to `stop`.
    pub(super) fn emit_solution(&mut self, values: &[Reg], stop: Label) {
        let otherwise = self.unwinding(0, stop);
        self.service(Service::Emit, Operands { taken: values, ..Operands::default() }, Some(otherwise));
        self.emit(Instr::Jump(self.scope.fail));
    }

    /// Everything after the goals of the left-hand side have been set.
    pub(super) fn conclude(
        &mut self,
        id: StatementId,
        statement: &Statement,
        extended: Option<SymbolId>,
        ending: &Ending,
    ) {
        self.match_and_check(statement);
        for (variable, distribution) in &statement.draws {
            let distribution = self.evaluate(distribution);
            let value = self.attempt(Service::Draw(variable.sort), &[distribution], 1)[0];
            self.bind(variable, Value::Held(value), Rawness::Normal);
        }
        self.emit(Instr::Fire(id.0 + 1));
        if self.program.options().observed {
            let mut variables = statement.bound_variables();
            variables.extend(statement.draws.iter().map(|(variable, _)| variable.clone()));
            let values: Vec<Reg> = variables.iter().filter_map(|variable| self.held(variable)).collect();
            self.service(
                Service::Observe(id, variables),
                Operands { borrowed: &values, ..Operands::default() },
                None,
            );
        }
        let rhs = statement.rhs().map(|rhs| self.theory.canonical(rhs));
        let rhs = rhs.map(|rhs| extended.map_or(rhs.clone(), |op| self.extended(&rhs, op)));
        let rhs = rhs.map(|rhs| self.keep_unchanged(&rhs));
        let before = self.out.registers.len() as Reg;
        let block = match &rhs {
            Some(rhs) => self.lower(rhs),
            None => super::evaluation::Block::of(self.word(&Term::index(1))),
        };
        match ending {
            Ending::Return { roots } => {
                let roots = [roots, &self.scope.temporaries[..]].concat();
                let owned = self.commit(&block, before, &roots);
                self.emit_block(block, owned, Target::Return);
            }
            Ending::Emit { stop } => {
                let result = self.register();
                self.emit_block(block, Default::default(), Target::Into(result));
                self.emit_solution(&[result], *stop);
            }
        }
    }
}
