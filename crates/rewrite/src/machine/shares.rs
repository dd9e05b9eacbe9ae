//! Dividing a multiset among variables.

use super::Machine;
use crate::ir::{Filter, Share};
use crate::term::{Entry, bag};
use crate::{SortId, SymbolId, Term, Theory};

/// The sub-multisets of some candidates by size, and within a size those of earlier elements first.
struct Subsets {
    /// Each candidate's rank, its entry, and how many copies of it a share can have.
    candidates: Vec<(usize, Entry, u32)>,
    chosen: Vec<u32>,
    /// The sizes still to come, in order.
    sizes: Box<dyn Iterator<Item = u64>>,
}

impl Subsets {
    /// Gives `size` copies to the candidates from number `from` on, the earliest first.
    fn fill(&mut self, from: usize, mut size: u64) {
        for (chosen, (_, _, most)) in self.chosen.iter_mut().zip(&self.candidates).skip(from) {
            *chosen = size.min(u64::from(*most)) as u32;
            size -= u64::from(*chosen);
        }
    }

    fn advance(&mut self) -> Option<()> {
        let (mut later, mut room) = (0, 0);
        for index in (0..self.chosen.len()).rev() {
            if self.chosen[index] > 0 && room > later {
                self.chosen[index] -= 1;
                self.fill(index + 1, later + 1);
                return Some(());
            }
            later += u64::from(self.chosen[index]);
            room += u64::from(self.candidates[index].2);
        }
        let size = self.sizes.next()?;
        self.fill(0, size);
        Some(())
    }
}

/// The sorts of elements that some collection of `sort` can hold.
fn usable_sorts(theory: &Theory, op: SymbolId, sort: SortId) -> Vec<SortId> {
    let (sorts, diagram) = (theory.sorts(), theory.signature().diagram(op));
    let all = sorts.of_kind(sorts.kind(sort));
    let any_may_do = !theory.info(op).memberships.is_empty();
    let mut usable: Vec<SortId> = all.clone().filter(|&own| any_may_do || sorts.leq(own, sort)).collect();
    let leads_there =
        |usable: &[SortId], own| all.clone().any(|other| usable.contains(&diagram.pair(own, other)));
    while let Some(more) = all.clone().find(|&own| !usable.contains(&own) && leads_there(&usable, own)) {
        usable.push(more);
    }
    usable
}

/// The largest share of a repeated variable, if that is one element, as it is when a set gains an
/// element that it has.
fn sole_candidate<'a>(theory: &Theory, share: &Share, whole: &'a Term) -> Option<(usize, &'a Entry)> {
    let (rank, entry) = (share.times > 1).then(|| bag::find(whole, 0, Filter::REPEATED))??;
    let fits = entry.count / share.times == 1 && theory.has_sort(&entry.term, share.sort);
    (fits && bag::find(whole, rank + 1, Filter::REPEATED).is_none()).then_some((rank, entry))
}

impl Machine {
    /// The state is no term, then the rank of the next lone element, then the general enumeration.
    /// The first two stages take no time in proportion to the multiset.
    pub(super) fn next_share(
        &mut self,
        share: &Share,
        whole: &Term,
        state: Term,
        results: &mut [Term],
    ) -> Option<()> {
        let (theory, op) = (self.theory(), share.op);
        let mut answer = |state, part, rest| {
            results.iter_mut().zip([state, part, rest]).for_each(|(result, value)| *result = value);
            Some(())
        };
        self.tick().then_some(())?;
        if !whole.is_under(op) {
            let all = share.times == 1 && !theory.is_empty(op, whole);
            let choices = [(share.may_be_empty, false), (all, true)].into_iter().filter(|choice| choice.0);
            let step = if state.is_nothing() { 0 } else { state.as_index() };
            let (_, takes_it) =
                if share.greedy { choices.rev().nth(step) } else { choices.into_iter().nth(step) }?;
            let (full, empty) = (whole.clone(), self.part(op, theory.empty(op)));
            let (part, rest) = if takes_it { (full, empty) } else { (empty, full) };
            return answer(Term::index(step + 1), part, rest);
        }
        let filter = if share.times > 1 { Filter::REPEATED } else { Filter::default() };
        let takes_whole = share.greedy && share.times == 1 && theory.has_sort(whole, share.sort);
        if state.is_nothing() && takes_whole {
            return answer(Term::index(0), whole.clone(), theory.empty(op));
        }
        if state.is_nothing() && !share.greedy && share.may_be_empty {
            return answer(Term::index(0), self.part(op, theory.empty(op)), whole.clone());
        }
        if state.is_nothing()
            && share.greedy
            && let Some((rank, entry)) = sole_candidate(theory, share, whole)
        {
            let rest = self.part(op, theory.bag_without(op, whole.clone(), &[(rank, share.times)]));
            return answer(Term::index(0), entry.term.clone(), rest);
        }
        let gave_first = takes_whole || share.greedy && sole_candidate(theory, share, whole).is_some();
        let mut from = if state.is_nothing() { Some(0) } else { state.as_small().map(|rank| rank as usize) };
        while let Some((rank, entry)) =
            from.filter(|_| !share.greedy).and_then(|from| bag::find(whole, from, filter))
        {
            if entry.count >= share.times && theory.has_sort(&entry.term, share.sort) {
                let rest = self.part(op, theory.bag_without(op, whole.clone(), &[(rank, share.times)]));
                return answer(Term::index(rank + 1), entry.term.clone(), rest);
            }
            from = Some(rank + 1);
        }
        let state = if from.is_some() {
            Term::opaque(self.subsets(share, whole, filter, gave_first)?)
        } else {
            state
        };
        let (part, rest) = {
            let mut subsets = state.as_opaque::<Subsets>()?;
            subsets.advance()?;
            let taken = subsets.candidates.iter().zip(&subsets.chosen).filter(|(_, count)| **count > 0);
            let ranks: Vec<_> =
                taken.clone().rev().map(|((rank, ..), count)| (*rank, count * share.times)).collect();
            let entries: Vec<_> =
                taken.map(|((_, entry, _), &count)| theory.entry(entry.term.clone(), count)).collect();
            (theory.sub_bag(op, whole, entries.into_iter()), theory.bag_without(op, whole.clone(), &ranks))
        };
        answer(state, self.part(op, part), self.part(op, rest))
    }

    fn subsets(&self, share: &Share, whole: &Term, filter: Filter, gave_first: bool) -> Option<Subsets> {
        let (theory, found) = (self.theory(), bag::find_all(whole, filter));
        if found.is_empty() && !share.may_be_empty {
            return None;
        }
        let usable = share.usable.get_or_init(|| usable_sorts(theory, share.op, share.sort));
        let candidates: Vec<_> = found
            .into_iter()
            .filter(|(_, entry)| usable.contains(&theory.sort_of(&entry.term)))
            .map(|(rank, entry)| (rank, entry.clone(), entry.count / share.times))
            .collect();
        let most: u64 = candidates.iter().map(|candidate| u64::from(candidate.2)).sum();
        let sizes: Box<dyn Iterator<Item = u64>> = if share.greedy {
            Box::new((u64::from(!share.may_be_empty)..=most).rev().skip(usize::from(gave_first)))
        } else {
            Box::new(2..=most)
        };
        Some(Subsets { chosen: vec![0; candidates.len()], candidates, sizes })
    }

    pub(super) fn difference(
        &mut self,
        op: SymbolId,
        whole: &Term,
        value: &Term,
        times: u32,
    ) -> Option<Term> {
        let theory = self.theory();
        if theory.is_empty(op, value) {
            return Some(whole.clone());
        }
        if !whole.is_under(op) {
            return (times == 1 && whole == value).then(|| theory.empty(op));
        }
        let locate = |(element, count): (&Term, u32)| {
            let (needed, (rank, entry)) =
                (count.checked_mul(times)?, bag::find_equal(theory, whole, element)?);
            (entry.count >= needed).then_some((rank, needed))
        };
        let mut ranks: Vec<_> = if value.is_under(op) {
            value.elements().map(locate).collect::<Option<_>>()?
        } else {
            vec![locate((value, 1))?]
        };
        ranks.reverse();
        Some(self.part(op, theory.bag_without(op, whole.clone(), &ranks)))
    }

    pub(super) fn divide(&mut self, op: SymbolId, whole: &Term, times: u32) -> Option<Term> {
        let theory = self.theory();
        if !whole.is_under(op) {
            return theory.is_empty(op, whole).then(|| whole.clone());
        }
        let share = |(element, count): (&Term, u32)| {
            (count % times == 0).then(|| theory.entry(element.clone(), count / times))
        };
        let entries: Vec<Entry> = whole.elements().map(share).collect::<Option<_>>()?;
        Some(self.part(op, theory.sub_bag(op, whole, entries.into_iter())))
    }
}
