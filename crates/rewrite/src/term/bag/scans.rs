//! Remembered scans of the large multiset that was scanned last.
//!
//! The rules of one operator mostly look for the same few elements, and are tried in turn on a
//! multiset that changes only when one of them applies.

use std::cell::Cell;

use super::find::{self, Filter};
use super::{entry_at, is_branch};
use crate::term::{Entry, Term, flag, mix};

const SLOTS: usize = 64;
/// Tells a question about a count from one about a rank.
const COUNT: usize = 1 << 29;

#[derive(Clone, Copy)]
struct Answer {
    question: u64,
    generation: u64,
    value: usize,
}

struct Scans {
    /// The multiset's word. A change to it, or a new node at its address, lacks `flag::SCANNED`.
    subject: Cell<u64>,
    generation: Cell<u64>,
    answers: [Cell<Answer>; SLOTS],
}

thread_local! {
    static SCANS: Scans = const {
        Scans {
            subject: Cell::new(0),
            generation: Cell::new(0),
            answers: [const { Cell::new(Answer { question: 0, generation: 0, value: 0 }) }; SLOTS],
        }
    };
}

#[inline(always)]
fn remembered(root: &Term, filter: Filter, number: usize, work: impl FnOnce() -> usize) -> usize {
    let symbol = filter.symbol.map_or(u16::MAX, |symbol| symbol.0);
    let question = u64::from(symbol) << 48
        | u64::from(filter.features) << 32
        | u64::from(filter.repeated) << 31
        | number as u64;
    SCANS.with(|scans| {
        if scans.subject.replace(root.word()) != root.word() || !root.has(flag::SCANNED) {
            root.mark(flag::SCANNED);
            scans.generation.set(scans.generation.get() + 1);
        }
        let (slot, generation) = (&scans.answers[mix(0, question) as usize % SLOTS], scans.generation.get());
        if (slot.get().question, slot.get().generation) != (question, generation) {
            slot.set(Answer { question, generation, value: work() });
        }
        slot.get().value
    })
}

/// The first element of rank `from` or more that passes the filter.
#[inline(always)]
pub fn scan(root: &Term, from: usize, filter: Filter) -> Option<(usize, &Entry)> {
    if is_branch(root) && filter.features != 0 && from < COUNT {
        scan_tree(root, from, filter)
    } else {
        find::find(root, from, filter)
    }
}

#[inline(never)]
fn scan_tree(root: &Term, from: usize, filter: Filter) -> Option<(usize, &Entry)> {
    let work = || find::find(root, from, filter).map_or(usize::MAX, |(rank, _)| rank);
    let rank = Some(remembered(root, filter, from, work)).filter(|&rank| rank != usize::MAX)?;
    Some((rank, entry_at(root, rank)?))
}

/// The number of distinct elements that pass the filter, or `most` if there are more.
#[inline]
pub fn count(root: &Term, filter: Filter, most: u16) -> u16 {
    remembered(root, filter, COUNT | usize::from(most), || find::count(root, filter, most.into())) as u16
}
