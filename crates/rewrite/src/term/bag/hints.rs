//! Where each key was last found. Keys that are trees are slow to order, and elements seldom move.

use std::cell::Cell;

use super::entry_at;
use crate::SymbolId;
use crate::term::{Entry, Term, mix};

const SLOTS: usize = 2048;

thread_local! {
    static RANKS: [Cell<u32>; SLOTS] = const { [const { Cell::new(0) }; SLOTS] };
}

/// What `search` would give. A remembered rank is only a guess, and is checked before it is used.
#[inline(always)]
pub(super) fn first_with_key<'a>(
    root: &'a Term,
    symbol: SymbolId,
    key: &Term,
    search: impl FnOnce() -> Option<(usize, &'a Entry)>,
) -> Option<(usize, &'a Entry)> {
    let slot = mix(symbol.0.into(), key.digest().into()) as usize % SLOTS;
    let guess = RANKS.with(|ranks| ranks[slot].get()) as usize;
    let with_key = |rank| {
        entry_at(root, rank).filter(|entry| {
            let own = || &entry.term.children()[0];
            entry.symbol == symbol && own().digest() == key.digest() && own() == key
        })
    };
    if let Some(entry) = with_key(guess).filter(|_| guess == 0 || with_key(guess - 1).is_none()) {
        return Some((guess, entry));
    }
    search().inspect(|&(rank, _)| RANKS.with(|ranks| ranks[slot].set(rank as u32)))
}
