//! Joining multisets while keeping track of the elements that are new in them.

use super::Machine;
use crate::compile::ALL_NEW;
use crate::term::{Entry, Shape};
use crate::{SymbolId, Term};

/// With more new elements than this, all are taken as new.
const MOST_NEW: usize = 12;

#[inline(always)]
fn no_new_elements(op: SymbolId, expected: usize) -> Term {
    Term::with_room(Shape::Leaf, op, expected.min(MOST_NEW))
}

#[inline(always)]
fn note(new: &mut Term, entry: &Entry) {
    if new.entries().len() >= MOST_NEW {
        *new = ALL_NEW;
    } else if new.header().is_some() {
        // It is only scanned, so it need not be in order beyond its symbols.
        let place = new.entries().iter().take_while(|other| other.symbol <= entry.symbol).count();
        new.edit(1).insert(place, entry.clone());
    }
}

impl Machine {
    /// Joins collections, and gives the elements that an equation must now use one of to match.
    /// `carried` says that of the first part.
    #[inline]
    pub(super) fn join(&mut self, op: SymbolId, parts: &mut [Term], carried: Option<Term>) -> (Term, Term) {
        let theory = self.theory();
        let base = self.code().is_incremental(op).then(|| theory.largest_bag(op, parts)).flatten();
        let known = match base {
            Some(base) if parts[base].is_normal() => Some(no_new_elements(op, parts.len())),
            Some(0) => carried.filter(|carried| carried.is_under(op)),
            _ => None,
        };
        let Some(mut new) = known else { return (theory.make(op, parts), ALL_NEW) };
        (theory.join_bags(op, parts, |entry| note(&mut new, entry)), new)
    }

    /// The same where the first part has holes, in which the next `tried` parts may fit.
    #[inline]
    pub(super) fn refill(
        &mut self,
        op: SymbolId,
        cursors: &[Term],
        parts: &mut [Term],
        tried: usize,
    ) -> (Term, Term) {
        let whole = parts[0].take();
        let is_tracked = self.code().is_incremental(op) && whole.is_under(op) && whole.is_normal();
        let mut new = if is_tracked { no_new_elements(op, parts.len() - 1) } else { ALL_NEW };
        parts[0] =
            self.theory().refill(op, whole, cursors, &mut parts[1..=tried], |entry| note(&mut new, entry));
        if parts[1..].iter().all(Term::is_nothing) {
            return (parts[0].take(), new);
        }
        self.join(op, parts, Some(new))
    }
}
