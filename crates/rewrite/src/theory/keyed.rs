//! Multisets used as maps: their elements are pairs, found by the first argument.

use super::Theory;
use crate::term::{Entry, bag, flag};
use crate::{SymbolId, Term};

impl Theory {
    /// The elements of a multiset under `op` that are under the free operator `entry` and have
    /// `key` for their first argument: the first of them, and whether there are more.
    #[inline]
    pub fn find_by_key<'a>(
        &self,
        op: SymbolId,
        whole: &'a Term,
        entry: SymbolId,
        key: &Term,
    ) -> Option<(&'a Term, bool)> {
        if !whole.is_under(op) {
            return (whole.is_under(entry) && whole.args().first() == Some(key)).then_some((whole, false));
        }
        self.first_with_key(whole, entry, key).map(|(_, found, several)| (&found.term, several))
    }

    #[inline(always)]
    fn first_with_key<'a>(
        &self,
        whole: &'a Term,
        entry: SymbolId,
        key: &Term,
    ) -> Option<(usize, &'a Entry, bool)> {
        let (rank, found) = bag::find_keyed(self, whole, 0, entry, key, bag::Filter::default())?;
        let has_key = |next: &Entry| {
            next.symbol == entry && {
                let own = &next.term.children()[0];
                own.header().is_none_or(|_| own.digest() == key.digest()) && own == key
            }
        };
        Some((rank, found, found.count > 1 || bag::entry_at(whole, rank + 1).is_some_and(has_key)))
    }

    /// Gives `key` a new value in a normal multiset of pairs under `entry`, and tells whether it
    /// has. It does so only where that cannot change the sort or let an equation apply.
    pub fn replace_by_key(
        &self,
        op: SymbolId,
        whole: &mut Term,
        entry: SymbolId,
        [key, value]: [&Term; 2],
    ) -> bool {
        if !(whole.is_under(op) && whole.is_normal() && self.info(op).passive && self.info(entry).passive) {
            return false;
        }
        let Some((rank, old, false)) = self.first_with_key(whole, entry, key) else { return false };
        if old.term.args()[1].word() == value.word() {
            return true;
        }
        let new = self.entry(self.make(entry, &mut [old.term.args()[0].clone(), value.clone()]), 1);
        if new.mask != old.mask || self.sort_of(&new.term) != self.sort_of(&old.term) || !new.term.is_normal()
        {
            return false;
        }
        let sort = self.sort_of(whole);
        bag::replace(whole, rank, new.term);
        whole.header().inspect(|header| header.sort.set(sort));
        whole.mark(flag::NORMAL);
        true
    }
}
