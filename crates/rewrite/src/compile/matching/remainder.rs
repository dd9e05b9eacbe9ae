//! Sharing out what is left of a multiset once each single subpattern has its element.

use std::cmp::Reverse;

use super::{BagGoal, Goal};
use crate::compile::Compiler;
use crate::compile::scope::{Rawness, Value};
use crate::ir::{Filter, Instr, Lookup, Pick, Reg, Service, Share, Test};
use crate::{Expr, SortId, SymbolId, Term, Variable};

impl Compiler<'_> {
    pub(super) fn match_remainder(&mut self, goal: BagGoal) {
        let (op, bag) = (goal.rest.op, goal.rest.bag);
        let rawness = self.rawness_of_part(goal.subject.rawness, op);
        let picked = goal.rest.counts().iter().sum::<u32>() as usize;
        let collector = match &goal.flexible[..] {
            [(only, 1)] if goal.extension.is_none() && !self.is_bound(only) => only.as_variable(),
            _ => None,
        };
        match (collector, goal.extension) {
            (Some(variable), _) if self.theory.is_hereditary(op, variable.sort) => {
                self.collect(&goal, variable, picked, rawness);
            }
            (_, None) if goal.flexible.is_empty() => {
                self.attempt(Service::Size { op, size: picked, exact: true }, &[bag], 0);
            }
            (_, Some(needs_two)) if goal.flexible.is_empty() => {
                if needs_two && picked < 2 {
                    return self.emit_failure();
                }
                self.bind(&self.extension_variable(op, 0), Value::Rest(goal.rest), rawness);
            }
            _ => self.divide(goal, picked, rawness),
        }
    }

    fn emit_failure(&mut self) {
        self.emit(Instr::Jump(self.scope.fail));
        self.here();
    }

    /// Binds the one variable that takes all the rest, without building it.
    fn collect(&mut self, goal: &BagGoal, variable: &Variable, picked: usize, rawness: Rawness) {
        let (op, bag, sort) = (goal.rest.op, goal.rest.bag, variable.sort);
        if !self.theory.identity(op).is_some_and(|identity| self.theory.has_sort(&identity, sort)) {
            self.attempt(Service::Size { op, size: picked + 1, exact: false }, &[bag], 0);
        }
        if !self.program.is_universal(sort) {
            let fits = self.label();
            let otherwise = self.aside(|this| {
                let operands = [vec![bag], goal.rest.cursors()].concat();
                this.attempt(Service::RestHasSort(op, goal.rest.counts(), sort), &operands, 0);
                this.emit(Instr::Jump(fits));
            });
            self.test(bag, Test::Sort(sort), otherwise);
            self.place(fits);
        }
        self.bind(variable, Value::Rest(goal.rest.clone()), rawness);
    }

    fn sort_bound(&self, pattern: &Expr, op: SymbolId) -> SortId {
        let whole_kind = self.theory.sorts().error_sort(self.theory.signature().symbol(op).kind());
        pattern.as_variable().map_or(whole_kind, |variable| variable.sort)
    }

    /// The general case. The last subpattern takes the rest; with extension, as much as it can.
    fn divide(&mut self, mut goal: BagGoal, picked: usize, rawness: Rawness) {
        let op = goal.rest.op;

        let (bound, mut open): (Vec<_>, Vec<_>) =
            std::mem::take(&mut goal.flexible).into_iter().partition(|(pattern, _)| self.is_bound(pattern));

        let breadth = |pattern: &Expr| self.theory.sorts().at_or_below(self.sort_bound(pattern, op)).count();
        open.sort_by_key(|(pattern, times)| (Reverse(*times), breadth(pattern)));
        let unconstrained = open.iter().all(|(pattern, times)| {
            pattern.as_variable().is_some_and(|variable| self.scope.constraints.get(variable) == Some(times))
        });
        if unconstrained && self.scope.commits && bound.is_empty() && self.one_element_will_do(op, &open) {
            goal.singles.push(open.remove(0));
            return self.match_one_then_rest(BagGoal { flexible: open, ..goal });
        }
        let mut rest = self.build_rest(&goal.rest);
        for (pattern, times) in bound {
            let value = self.instance(&pattern);
            rest = self.attempt(Service::Difference(op, times), &[rest, value], 1)[0];
        }
        if let Some(&(ref pattern, 2..)) = open.first()
            && !self.theory.may_match_identity(pattern, op)
        {
            self.require_repeats(op, rest);
        }
        let (kept, earlier) = (self.scope.temporaries.len(), self.scope.fail);
        if open.is_empty() && goal.extension.is_none() {
            self.attempt(Service::Size { op, size: 0, exact: true }, &[rest], 0);
        }
        for (index, (pattern, times)) in open.iter().enumerate() {
            let (times, last) = (*times, index + 1 == open.len());
            let may_be_empty = self.theory.may_match_identity(pattern, op);
            let share = if last && goal.extension.is_none() {
                self.take_all(op, rest, times, may_be_empty)
            } else {
                let sort = self.sort_bound(pattern, op);
                let service = Service::BagShares(Share {
                    op,
                    times,
                    may_be_empty,
                    greedy: last,
                    sort,
                    usable: Default::default(),
                });
                let [share, left] = self.choose(service, &[rest]);
                rest = left;
                share
            };
            self.match_share(&goal.subject, pattern, share, rawness);
        }
        if let Some(needs_two) = goal.extension {
            if needs_two && picked < 2 {
                self.attempt(Service::Covers(op), &[goal.rest.bag, rest], 0);
            }
            self.bind(&self.extension_variable(op, 0), Value::Held(rest), rawness);
        }
        // No later failure can depend on these shares, so trying others would be in vain.
        if unconstrained && self.scope.commits {
            self.scope.fail = self.unwinding(kept, earlier);
        }
    }

    /// The sorts of the goal's collecting variables, if nothing else constrains them. In a multiset of
    /// all these sorts, the first match leaves nothing over.
    pub(in crate::compile) fn absorbing_sorts(&self, goal: &BagGoal) -> Option<Vec<SortId>> {
        let is_free = |variable: &&Variable| {
            self.scope.constraints.get(*variable) == Some(&1)
                && self.theory.is_hereditary(goal.rest.op, variable.sort)
        };
        let sorts =
            goal.flexible.iter().map(|(pattern, _)| Some(pattern.as_variable().filter(is_free)?.sort));
        sorts.collect::<Option<Vec<_>>>().filter(|sorts| !sorts.is_empty())
    }

    /// Whether the first of two variables can take one element whenever it can take more, because
    /// the second can take the others. Smaller shares are tried first, so nothing else changes.
    fn one_element_will_do(&self, op: SymbolId, open: &[(Expr, u32)]) -> bool {
        let [(first, 1), (second, 1)] = open else { return false };
        let (lower, upper) = (self.sort_bound(first, op), self.sort_bound(second, op));
        !self.theory.may_match_identity(first, op)
            && self.theory.sorts().leq(lower, upper)
            && [lower, upper].into_iter().all(|sort| self.theory.is_hereditary(op, sort))
    }

    /// As a look-up, which leaves the rest to be built in place once the statement applies.
    fn match_one_then_rest(&mut self, goal: BagGoal) {
        let (kept, earlier) = (self.scope.temporaries.len(), self.scope.fail);
        self.advance_bag(goal);
        if let Some(Goal::Bag(goal)) = self.scope.goals.pop() {
            self.match_remainder(goal);
        }
        self.scope.fail = self.unwinding(kept, earlier);
    }

    /// Fails at once in the usual case, in which no element is there twice.
    fn require_repeats(&mut self, op: SymbolId, bag: Reg) {
        let (cursor, dst) = (self.word(&Term::index(0)), self.register());
        let pick = Pick { op, filter: Filter::REPEATED, lookup: Lookup::Scan };
        self.emit(Instr::Pick { dst, bag, key: bag, cursor, pick, otherwise: self.scope.fail });
    }

    fn take_all(&mut self, op: SymbolId, rest: Reg, times: u32, may_be_empty: bool) -> Reg {
        if !may_be_empty {
            self.attempt(Service::Size { op, size: 1, exact: false }, &[rest], 0);
        }
        if times == 1 { rest } else { self.attempt(Service::Divide(op, times), &[rest], 1)[0] }
    }

    /// Matches a flexible subpattern. A new variable is checked at once, before more is divided.
    pub(super) fn match_share(
        &mut self,
        outer: &super::Subject,
        pattern: &Expr,
        share: Reg,
        rawness: Rawness,
    ) {
        match pattern.as_variable().filter(|_| !self.is_bound(pattern)) {
            Some(variable) => {
                self.check_sort(share, variable.sort);
                self.bind(variable, Value::Held(share), rawness);
            }
            None if rawness == Rawness::Normal => self.push_match(outer, pattern, share, rawness),
            None => self.push_match(outer, pattern, share, Rawness::Deep),
        }
    }
}
