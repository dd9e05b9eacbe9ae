//! Look-ups in a multiset.

use std::cmp::Ordering;

use super::{REPEATED, distinct, entry_at, first_under, is_branch};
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
    fn symbols(self) -> (SymbolId, SymbolId) {
        self.symbol.map_or((SymbolId(0), SymbolId(u16::MAX)), |symbol| (symbol, symbol))
    }

    #[inline(always)]
    pub(crate) fn admits_mask(self, mask: u16) -> bool {
        (self.features == 0 || mask & self.features != 0) && (!self.repeated || mask & REPEATED != 0)
    }
}

/// The first element of rank `from` or more that passes the filter.
#[inline(always)]
pub fn find(node: &Term, from: usize, filter: Filter) -> Option<(usize, &Entry)> {
    if is_branch(node) {
        return find_in_branch(node.entries(), from, filter);
    }
    let (entries, (lowest, highest)) = (node.entries(), filter.symbols());
    let mut rank = from;
    while entries.get(rank)?.symbol < lowest {
        rank += 1;
    }
    loop {
        let entry = entries.get(rank).filter(|entry| entry.symbol <= highest)?;
        if filter.admits_mask(entry.mask) {
            return Some((rank, entry));
        }
        rank += 1;
    }
}

/// The subtrees that may hold an element that passes, each with the rank of its first element.
#[inline(always)]
fn promising(children: &[Entry], filter: Filter) -> impl Iterator<Item = (usize, &Entry)> {
    let (lowest, highest) = filter.symbols();
    let (mut first, mut end) = (0, 0);
    while children.get(first + 1).is_some_and(|next| next.symbol < lowest) {
        end += children[first].count as usize;
        first += 1;
    }
    (children[first..].iter().take_while(move |child| child.symbol <= highest))
        .map(move |child| {
            end += child.count as usize;
            (end - child.count as usize, child)
        })
        .filter(move |(_, child)| filter.admits_mask(child.mask))
}

#[inline(never)]
fn find_in_branch(children: &[Entry], from: usize, filter: Filter) -> Option<(usize, &Entry)> {
    for (start, child) in promising(children, filter) {
        if start + child.count as usize > from
            && let Some((rank, entry)) = find(&child.term, from.saturating_sub(start), filter)
        {
            return Some((start + rank, entry));
        }
    }
    None
}

/// The number of distinct elements that pass the filter, or `most` if there are more.
pub(super) fn count(node: &Term, filter: Filter, most: usize) -> usize {
    if !is_branch(node) {
        let (lowest, highest) = filter.symbols();
        let from = node.entries().partition_point(|entry| entry.symbol < lowest);
        let run = node.entries()[from..].iter().take_while(|entry| entry.symbol <= highest);
        return run.filter(|entry| filter.admits_mask(entry.mask)).take(most).count();
    }
    let mut total = 0;
    for (_, child) in promising(node.entries(), filter) {
        total += count(&child.term, filter, most - total);
        if total == most {
            break;
        }
    }
    total
}

/// The number of distinct elements with a top symbol that the filter allows.
pub fn span(root: &Term, filter: Filter) -> usize {
    let (lowest, highest) = filter.symbols();
    let rank =
        |symbol, order| lower_bound(root, symbol, |_| order).map_or_else(|| distinct(root), |(rank, _)| rank);
    rank(highest, Ordering::Less) - rank(lowest, Ordering::Greater)
}

/// The number of leading entries that `is_before` holds for. The library's version calls it from
/// two places, and so does not inline it.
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
fn lower_bound(root: &Term, symbol: SymbolId, order: impl Fn(&Term) -> Ordering) -> Option<(usize, &Entry)> {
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
    lower_bound(root, symbol, |element| theory.compare_alike(element, wanted))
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
    let (mut rank, mut entry) = match from {
        0 if is_branch(root) && key.header().is_some() => {
            super::hints::first_with_key(root, symbol, key, || lower_bound(root, symbol, order))?
        }
        0 => lower_bound(root, symbol, order)?,
        _ => (from, entry_at(root, from)?),
    };
    while entry.symbol == symbol && entry.term.children()[0] == *key {
        if filter.admits_mask(entry.mask) {
            return Some((rank, entry));
        }
        rank += 1;
        entry = entry_at(root, rank)?;
    }
    None
}
