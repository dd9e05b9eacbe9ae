//! The choices in matching towers, pairs, lists and rewrite conditions.
//!
//! Each `next_` function is given the state that it last returned, or no term at first.

use std::ops::Range;

use dashu_int::UBig;
use smallvec::SmallVec;

use super::Machine;
use crate::ir::Remainder;
use crate::{Arrow, Search, SortId, SymbolId, Term};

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
        op: SymbolId,
        greedy: bool,
        takes: [Remainder; 2],
        list: &Term,
        state: &Term,
        results: &mut [Term],
    ) -> Option<()> {
        let len = self.theory().list_elements(op, list).len();
        for step in step_of(state)..=len {
            let cut = if greedy { len - step } else { step };
            self.tick().then_some(())?;
            if let Some(prefix) = self.segment(op, list, 0..cut, takes[0])
                && let Some(rest) = self.segment(op, list, cut..len, takes[1])
            {
                return give(results, [Term::index(step + 1), prefix, rest]);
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
            let mut search = Search::new(self, start, Arrow::ZeroOrMore, None);
            search.next(self);
            Term::opaque(search)
        } else {
            state
        };
        let (_, reached) = state.as_opaque::<Search>()?.next(self)?;
        give(results, [state, reached])
    }
}
