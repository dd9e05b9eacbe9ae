//! Applying rules: one step, fair rounds, or every step that a term can take.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::{Descent, Machine, Site};
use crate::compile::RuleMode;
use crate::term::{Shape, bag, flag};
use crate::{Role, StatementId, SymbolId, Term, stack};

/// A fair round visits every element of a configuration, and so may each rule that fails. To share
/// that cost out, the rule that applies keeps its turn for one step for each so many elements.
const ELEMENTS_PER_STEP: usize = 32;
/// The elements of a multiset are tried in growing batches, so that a step in one of the first does
/// not pay for listing all the others.
const FIRST_BATCH: usize = 2;

/// What one `rewrite` command leaves for the next.
#[derive(Clone, Debug, Default)]
pub struct Cursors {
    next_rule: Vec<u32>,
    counters: HashMap<SymbolId, i64>,
    /// The number of values that probabilistic rules have drawn.
    pub(super) draws: u64,
    /// If there is a list here, each rule that rewriting applies is added to it.
    pub fired: Option<Vec<StatementId>>,
}

impl Cursors {
    /// Starts every operator at its first rule, and every counter at zero.
    pub fn reset(&mut self) {
        self.next_rule.fill(0);
        self.counters.clear();
        self.draws = 0;
    }
}

impl Machine {
    /// Runs a rule by its first plan, or by the one that that asks for.
    #[inline]
    fn with_best_plan(
        &mut self,
        mut mode: RuleMode,
        mut attempt: impl FnMut(&mut Self, RuleMode) -> bool,
    ) -> bool {
        (self.better_plan, self.calls_since_rule) = (0, 0);
        if attempt(self, mode) {
            return true;
        }
        mode.plan = std::mem::take(&mut self.better_plan);
        mode.plan != 0 && attempt(self, mode)
    }

    /// Applies the next rule that can be applied at the top.
    fn step_at_top(&mut self, term: &mut Term, raw: bool) -> bool {
        let theory = self.theory();
        let top = theory.symbol_of(term);
        let info = theory.info(top);
        if info.role == Role::Counter {
            let next = self.cursors.counters.entry(top).or_default();
            let value = theory
                .small_integer(theory.signature().symbol(top).kind(), std::mem::replace(next, *next + 1));
            self.counts[0] += 1;
            return value.map(|value| *term = self.normalize(value)).is_some();
        }
        if info.rules.is_empty() || term.has(flag::STUCK) {
            return false;
        }
        if self.cursors.next_rule.len() <= top.index() {
            self.cursors.next_rule.resize(top.index() + 1, 0);
        }
        let first = self.cursors.next_rule[top.index()] as usize % info.rules.len();
        for index in (first..info.rules.len()).chain(0..first) {
            let attempt =
                |this: &mut Self, mode| this.call_replacing(this.code().rule(top, index, mode), term);
            if self.with_best_plan(RuleMode { all: false, raw, plan: 0 }, attempt) {
                self.cursors.next_rule[top.index()] = index as u32 + 1;
                if let Some(fired) = &mut self.cursors.fired {
                    fired.push(info.rules[index]);
                }
                return true;
            }
        }
        self.mark_stuck(term);
        false
    }

    /// A rule whose condition reads the stream may apply in another sample.
    fn mark_stuck(&self, term: &Term) {
        if !self.is_halted() && (self.stream.sample.is_none() || self.stream_reads == 0) {
            // So an idle object costs later steps nothing, even if objects have rules of their own.
            let is_idle = term.shape() == Some(Shape::Free)
                && !term.args().iter().any(|argument| self.theory().is_live(argument));
            term.mark(if is_idle { flag::STUCK | flag::INERT } else { flag::STUCK });
        }
    }

    /// Takes one step at the first position, breadth first, where a rule applies.
    pub fn step(&mut self, term: &mut Term) -> bool {
        let allowed = std::mem::replace(&mut self.allow_draws, true);
        let stepped = self.step_at_top(term, false) || self.step_inside(term);
        self.allow_draws = allowed;
        stepped && !self.is_halted()
    }

    fn step_inside(&mut self, term: &mut Term) -> bool {
        let mut sites = vec![Site::root(term.clone())];
        let (mut parent, mut from, mut batch) = (0, 0, FIRST_BATCH);
        while parent < sites.len() && !self.is_halted() {
            let first = sites.len();
            let next = self.theory().add_some_sites(&mut sites, parent, Descent::Live, from, batch);
            for at in first..sites.len() {
                let mut subterm = sites[at].term.clone();
                if self.step_at_top(&mut subterm, sites[at].raw) {
                    *term = self.replace(&sites, at, subterm, true);
                    return true;
                }
            }
            (parent, from, batch) = match next {
                Some(rank) => (parent, rank, 2 * batch),
                None => (parent + 1, 0, FIRST_BATCH),
            };
        }
        false
    }

    /// Takes steps until none is possible or `most` are taken. Returns how many were.
    pub fn rewrite(&mut self, term: &mut Term, most: u64) -> u64 {
        (0..most).take_while(|_| self.step(term) && self.tick()).count() as u64
    }

    /// As [`rewrite`](Self::rewrite), in rounds that go from the leaves up and give each
    /// position at most `gas` steps, or a large configuration so many runs of steps.
    pub fn rewrite_fairly(&mut self, term: &mut Term, most: u64, gas: u64) -> u64 {
        let mut left = most;
        while self.rewrite_round(term, gas, &mut left) {}
        most - left
    }

    /// One such round, whose steps are taken from those `left`. Tells whether to try another.
    pub fn rewrite_round(&mut self, term: &mut Term, gas: u64, left: &mut u64) -> bool {
        let allowed = std::mem::replace(&mut self.allow_draws, true);
        let stepped = self.round(term, false, gas, left);
        self.allow_draws = allowed;
        stepped && self.tick()
    }

    fn round(&mut self, term: &mut Term, raw: bool, gas: u64, left: &mut u64) -> bool {
        let theory = self.theory();
        if *left == 0 || !theory.is_live(term) {
            return false;
        }
        let (before, op) = (*left, theory.symbol_of(term));
        let declared = theory.signature().symbol(op);
        let mut arguments: SmallVec<[Term; 4]> = match theory.sole_argument(term) {
            Some(sole) => [sole].into_iter().collect(),
            None if term.args().is_empty() => term.arguments().cloned().collect(),
            None => term.args().into(),
        };
        for (index, argument) in
            arguments.iter_mut().enumerate().filter(|(index, _)| !declared.is_frozen(*index))
        {
            if theory.is_live(argument) {
                stack::guard(|| self.round(argument, raw || !declared.evaluates(index), gas, left));
            }
        }
        if *left < before {
            let rebuilt = match declared.axioms.iter.then(|| theory.tower_parts(op, term)).flatten() {
                Some((_, height)) => theory.tower(op, height, arguments[0].take()),
                None => theory.make(op, &mut arguments),
            };
            *term = if raw { self.sorted(rebuilt) } else { self.normalize(rebuilt) };
        }
        drop(arguments);
        let is_crowded = declared.is_configuration && term.is_under(op);
        let run = if is_crowded { (bag::distinct(term) / ELEMENTS_PER_STEP).max(1) as u64 } else { 1 };
        let goes_on = |number: &u64| {
            let stepped = self.step_at_top(term, raw);
            if stepped
                && !number.is_multiple_of(run)
                && let Some(next) = self.cursors.next_rule.get_mut(op.index())
            {
                *next = next.saturating_sub(1);
            }
            stepped
        };
        *left -= (1..=gas.saturating_mul(run).min(*left)).take_while(goes_on).count() as u64;
        *left < before
    }

    /// Runs `work`, which emits at most `wanted` solutions, and gives their terms.
    pub(super) fn collect(
        &mut self,
        wanted: usize,
        work: impl FnOnce(&mut Self),
    ) -> std::vec::Drain<'_, Term> {
        let (outer, start) = (std::mem::replace(&mut self.wanted, wanted), self.emitted.len());
        work(self);
        self.wanted = outer;
        self.emitted.drain(start..)
    }

    /// Adds the result of every step that `term` can take: by position, then rule, then match.
    pub fn successors(&mut self, term: &Term, found: &mut Vec<(Term, StatementId)>) {
        let theory = self.theory();
        let mut sites = vec![Site::root(term.clone())];
        let mut at = 0;
        while at < sites.len() && !self.is_halted() {
            let (subterm, raw, start) = (&sites[at].term, sites[at].raw, found.len());
            let top = theory.symbol_of(subterm);
            let rules = if subterm.has(flag::STUCK) { &[] } else { &theory.info(top).rules[..] };
            for (index, &rule) in rules.iter().enumerate() {
                let attempt = |this: &mut Self, mode| {
                    this.call_lending(this.code().rule(top, index, mode), subterm).is_some()
                };
                let results = self.collect(usize::MAX, |this| {
                    this.with_best_plan(RuleMode { all: true, raw, plan: 0 }, attempt);
                });
                found.extend(results.map(|result| (result, rule)));
            }
            if found.len() == start {
                self.mark_stuck(subterm);
            }
            for (result, _) in &mut found[start..] {
                *result = self.replace(&sites, at, result.take(), true);
            }
            theory.add_sites(&mut sites, at, Descent::Live);
            at += 1;
        }
    }
}
