//! Look-ups in a multiset.

use std::cmp::Ordering;

use super::{REPEATED, entry_at, first_under, is_branch};
use crate::term::{Entry, Term};
use crate::{SymbolId, Theory};

/// What can be asked of an element without reading it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Filter {
    /// Its top symbol.
    pub symbol: Option<SymbolId>,
    /// Mask bits of which it has at least one; zero asks for none.
    pub features: u16,
    /// Whether it occurs more than once.
    pub repeated: bool,
}

impl Filter {
    #[inline(always)]
    pub(crate) fn admits_mask(self, mask: u16) -> bool {
        (self.features == 0 || mask & self.features != 0) && (!self.repeated || mask & REPEATED != 0)
    }
}

/// The first element of rank `from` or more that passes the filter.
#[inline]
pub fn find(node: &Term, from: usize, filter: Filter) -> Option<(usize, &Entry)> {
    if is_branch(node) {
        return find_in_branch(node.entries(), from, filter);
    }
    for (rank, entry) in node.entries().iter().enumerate().skip(from) {
        match filter.symbol {
            Some(wanted) if entry.symbol < wanted => {}
            Some(wanted) if entry.symbol > wanted => return None,
            _ if filter.admits_mask(entry.mask) => return Some((rank, entry)),
            _ => {}
        }
    }
    None
}

fn find_in_branch(children: &[Entry], from: usize, filter: Filter) -> Option<(usize, &Entry)> {
    let mut start = 0;
    for (index, child) in children.iter().enumerate() {
        let end = start + child.count as usize;
        if end > from && filter.admits_mask(child.mask) {
            if filter.symbol.is_some_and(|wanted| child.symbol > wanted) {
                return None;
            }
            let next = children.get(index + 1).zip(filter.symbol);
            if next.is_none_or(|(next, wanted)| next.symbol >= wanted)
                && let Some((rank, entry)) = find(&child.term, from.saturating_sub(start), filter)
            {
                return Some((start + rank, entry));
            }
        }
        start = end;
    }
    None
}

/// The number of leading entries that `is_before` holds for.
#[inline(always)]
pub(super) fn partition(entries: &[Entry], is_before: impl Fn(&Entry) -> bool) -> usize {
    let (mut low, mut high) = (0, entries.len());
    while low < high {
        let middle = (low + high) / 2;
        if is_before(&entries[middle]) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low
}

/// The first element that is not before those under `symbol` for which `order` is equal.
#[inline(always)]
fn lower_bound<'a>(
    root: &'a Term,
    symbol: SymbolId,
    order: impl Fn(&Term) -> Ordering,
) -> Option<(usize, &'a Entry)> {
    let (mut node, mut start) = (root, 0);
    while is_branch(node) {
        let children = node.entries();
        let index = partition(&children[1..], |child| {
            child.symbol < symbol || child.symbol == symbol && order(&first_under(child).term).is_lt()
        });
        start += children[..index].iter().map(|child| child.count as usize).sum::<usize>();
        node = &children[index].term;
    }
    let index = partition(node.entries(), |entry| {
        entry.symbol < symbol || entry.symbol == symbol && order(&entry.term).is_lt()
    });
    let entry = node.entries().get(index).or_else(|| entry_at(root, start + index))?;
    Some((start + index, entry))
}

/// The element equal to `wanted`.
#[inline]
pub fn find_equal<'a>(theory: &Theory, root: &'a Term, wanted: &Term) -> Option<(usize, &'a Entry)> {
    let symbol = theory.symbol_of(wanted);
    lower_bound(root, symbol, |element| theory.compare(element, wanted))
        .filter(|(_, entry)| entry.term == *wanted)
}

/// The first element of rank `from` or more that is under the free operator `symbol`, has `key`
/// for its first argument and passes the filter. `from` is zero or follows an earlier answer.
#[inline]
pub fn find_keyed<'a>(
    theory: &Theory,
    root: &'a Term,
    from: usize,
    symbol: SymbolId,
    key: &Term,
    filter: Filter,
) -> Option<(usize, &'a Entry)> {
    let order = |element: &Term| theory.compare(&element.children()[0], key);
    let (mut rank, mut entry) =
        if from == 0 { lower_bound(root, symbol, order)? } else { (from, entry_at(root, from)?) };
    while entry.symbol == symbol && entry.term.children()[0] == *key {
        if filter.admits_mask(entry.mask) {
            return Some((rank, entry));
        }
        rank += 1;
        entry = entry_at(root, rank)?;
    }
    None
}
