//! Changing some elements of a multiset where they stand, by way of holes.

use smallvec::SmallVec;

use super::Theory;
use crate::term::{Entry, bag, flag};
use crate::{SymbolId, Term};

#[inline(always)]
fn rank_at(cursor: &Term) -> usize {
    cursor.as_index() - 1
}

impl Theory {
    /// `whole` with holes for the elements that the cursors point at. It keeps its sort, and stays
    /// normal if it was.
    #[inline]
    pub(crate) fn vacate(&self, op: SymbolId, mut whole: Term, cursors: &[Term]) -> Term {
        if !whole.is_under(op) {
            return self.empty(op);
        }
        let (sort, normal) = (self.sort_of(&whole), whole.is_normal());
        cursors.iter().for_each(|cursor| bag::vacate(self, &mut whole, rank_at(cursor)));
        whole.header().inspect(|header| header.sort.set(sort));
        whole.mark(if normal { flag::NORMAL } else { 0 });
        whole
    }

    /// Moves each of `elements` to the hole at its cursor if it fits there, and closes the other
    /// holes. `added` sees what is moved.
    #[inline]
    pub(crate) fn refill(
        &self,
        op: SymbolId,
        mut whole: Term,
        cursors: &[Term],
        elements: &mut [Term],
        mut added: impl FnMut(&Entry),
    ) -> Term {
        if !whole.is_under(op) {
            return whole;
        }
        let (sort, mut normal) = (self.sort_of(&whole), whole.is_normal());
        let mut unfilled = SmallVec::<[usize; 8]>::new();
        for (index, rank) in cursors.iter().map(rank_at).enumerate() {
            let Some(element) = elements.get_mut(index).filter(|element| !self.is_empty(op, element)) else {
                unfilled.push(rank);
                continue;
            };
            let entry = self.entry(element.take(), 1);
            if let Some(hole) = bag::hole_for(self, &mut whole, rank, &entry) {
                added(&entry);
                (*hole, normal) = (entry.term, false);
            } else {
                *element = entry.term;
                unfilled.push(rank);
            }
        }
        if unfilled.is_empty() {
            return whole;
        }
        unfilled.sort_unstable();
        unfilled.iter().rev().for_each(|&rank| bag::close(&mut whole, rank));
        self.finish_part(op, whole, sort, normal)
    }
}
