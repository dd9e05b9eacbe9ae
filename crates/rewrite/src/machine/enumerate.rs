//! The choices in matching towers, pairs, lists and rewrite conditions.
//!
//! Each `next_` function is given the state that it last returned, or no term at first.

use std::ops::Range;

use dashu_int::UBig;
use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;
use smallvec::SmallVec;

use super::Machine;
use crate::ir::{Cut, Remainder};
use crate::{Halt, SortId, SymbolId, Term};

fn step_of(state: &Term) -> usize {
    if state.is_nothing() { 0 } else { state.as_index() }
}

fn give<const N: usize>(results: &mut [Term], values: [Term; N]) -> Option<()> {
    results.iter_mut().zip(values).for_each(|(result, value)| *result = value);
    Some(())
}

impl Machine {
    pub(super) fn next_stretch(
        &mut self,
        op: SymbolId,
        height: &UBig,
        only_lowest: bool,
        tower: &Term,
        state: &Term,
        results: &mut [Term],
    ) -> Option<()> {
        let step = step_of(state);
        let (_, whole) = self.theory().tower_parts(op, tower).filter(|(_, whole)| whole >= height)?;
        if only_lowest && step > 0 || !self.tick() {
            return None;
        }
        let above = if only_lowest { whole - height } else { UBig::from(step) };
        let under = self.lower(op, tower, &(&above + height))?;
        give(results, [Term::index(step + 1), under, Term::big(op, SortId(0), above.into())])
    }

    pub(super) fn next_pair(
        &mut self,
        op: SymbolId,
        subject: &Term,
        state: &Term,
        results: &mut [Term],
    ) -> Option<()> {
        let (theory, step) = (self.theory(), step_of(state));
        let axioms = theory.info(op).axioms;
        let identity = theory.identity(op).map(|identity| self.sorted(identity));
        let own = <&[Term; 2]>::try_from(subject.args()).ok().filter(|_| subject.is_under(op));
        let all = [
            own.map(|[left, right]| [left, right]),
            own.filter(|_| axioms.comm).map(|[left, right]| [right, left]),
            identity.as_ref().filter(|_| axioms.left_identity).map(|identity| [identity, subject]),
            identity.as_ref().filter(|_| axioms.right_identity).map(|identity| [subject, identity]),
            axioms.idem.then_some([subject, subject]),
        ];
        let mut distinct = SmallVec::<[[&Term; 2]; 5]>::new();
        for pair in all.into_iter().flatten() {
            if !distinct.contains(&pair) {
                distinct.push(pair);
            }
        }
        let [left, right] = distinct.get(step)?.map(Term::clone);
        give(results, [Term::index(step + 1), left, right])
    }

    #[inline]
    fn segment(&mut self, op: SymbolId, list: &Term, range: Range<usize>, takes: Remainder) -> Option<Term> {
        match (takes, range.is_empty()) {
            (Remainder::Absent, false) | (Remainder::NonEmpty, true) => None,
            (Remainder::Absent | Remainder::OrNothing, true) => Some(Term::NOTHING),
            _ => Some(self.part(op, self.theory().sublist(op, list, range))),
        }
    }

    #[inline]
    pub(super) fn ends(
        &mut self,
        op: SymbolId,
        list: &Term,
        front: usize,
        back: usize,
        middle: Remainder,
        results: &mut [Term],
    ) -> Option<()> {
        let elements = self.theory().list_elements(op, list);
        let end = elements.len().checked_sub(back).filter(|&end| end >= front)?;
        let rest = self.segment(op, list, front..end, middle)?;
        for (index, result) in results.iter_mut().enumerate().take(front + back) {
            *result = elements[if index < front { index } else { end + index - front }].clone();
        }
        if let Some(result) = results.get_mut(front + back) {
            *result = rest;
        }
        Some(())
    }

    pub(super) fn after(
        &mut self,
        op: SymbolId,
        list: &Term,
        value: &Term,
        may_be_empty: bool,
        rest: Remainder,
    ) -> Option<Term> {
        let theory = self.theory();
        let (elements, mut prefix) = (theory.list_elements(op, list), theory.list_elements(op, value));
        if may_be_empty && theory.is_identity(op, value) {
            prefix = &[];
        }
        elements.starts_with(prefix).then_some(())?;
        self.segment(op, list, prefix.len()..elements.len(), rest)
    }

    pub(super) fn next_prefix(
        &mut self,
        cut: &Cut,
        list: &Term,
        next: Option<&Term>,
        state: &Term,
        results: &mut [Term],
    ) -> Option<()> {
        let (theory, mut step) = (self.theory(), step_of(state));
        let elements = theory.list_elements(cut.op, list);
        let len = elements.len();
        while step <= len && self.tick() {
            step += match (next, cut.next_symbol) {
                (Some(next), _) => elements[step..].iter().position(|element| element == next)?,
                (_, Some(symbol)) => {
                    elements[step..].iter().position(|element| theory.symbol_of(element) == symbol)?
                }
                _ => 0,
            };
            let place = if cut.greedy { len - step } else { step };
            step += 1;
            if let Some(prefix) = self.segment(cut.op, list, 0..place, cut.prefix)
                && let Some(rest) = self.segment(cut.op, list, place..len, cut.rest)
            {
                return give(results, [Term::index(step), prefix, rest]);
            }
        }
        None
    }

    pub(super) fn next_padding(
        &mut self,
        op: SymbolId,
        list: &Term,
        state: &Term,
        results: &mut [Term],
    ) -> Option<()> {
        let (theory, step) = (self.theory(), step_of(state));
        if step == 0 {
            return give(results, [Term::index(1), list.clone()]);
        }
        let mut parts = [list.clone(), theory.identity(op).filter(|_| step == 1)?];
        if theory.info(op).axioms.right_identity {
            parts.reverse();
        }
        let padded = Some(theory.make(op, &mut parts)).filter(|padded| padded != list)?;
        give(results, [Term::index(2), self.sorted(padded)])
    }

    pub(super) fn next_reachable(&mut self, start: &Term, state: Term, results: &mut [Term]) -> Option<()> {
        // The start is the first answer, and often the only one needed.
        if state.is_nothing() {
            return give(results, [Term::index(1), start.clone()]);
        }
        let state = if state.as_small().is_some() {
            Term::opaque(Reachable { states: [start.clone()].into_iter().collect(), expanded: 0, given: 1 })
        } else {
            state
        };
        let reached = state.as_opaque::<Reachable>()?.next(self)?;
        give(results, [state, reached])
    }
}

/// The breadth-first search of a rewrite condition. It mostly has a few large states that share
/// nearly everything, so they are kept as terms, and not encoded as a command's are.
struct Reachable {
    states: IndexSet<Term, DefaultHashBuilder>,
    expanded: usize,
    given: usize,
}

impl Reachable {
    fn next(&mut self, machine: &mut Machine) -> Option<Term> {
        while self.given == self.states.len() {
            let mut successors = Vec::new();
            machine.successors(self.states.get_index(self.expanded)?, &mut successors);
            self.expanded += 1;
            self.states.extend(successors.into_iter().map(|(next, _)| next));
            if let Some(limit) = machine.limits.states.filter(|&limit| self.states.len() as u64 > limit) {
                machine.halt(Halt::TooManyStates(limit));
            }
            machine.tick().then_some(())?;
        }
        self.given += 1;
        Some(self.states[self.given - 1].clone())
    }
}
