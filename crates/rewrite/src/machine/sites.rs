//! The positions of a term, breadth first, and putting a new term at one.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::Machine;
use crate::term::{Shape, bag, flag};
use crate::{Role, SymbolId, Term, Theory, stack};

/// A subterm, with the way to it from the root. Sites come in lists that start with the root.
pub struct Site {
    /// The subterm.
    pub term: Term,
    /// The number of steps from the root.
    pub depth: usize,
    /// Whether it lies in a lazy argument, and so may not be normal.
    pub(super) raw: bool,
    parent: usize,
    /// Which argument of the parent it is; in a multiset, its rank.
    index: usize,
}

/// Which arguments are visited.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Descent {
    /// Every one.
    All,
    /// Those that are not frozen.
    Unfrozen,
    /// Of those, the ones in which a rule may apply.
    Live,
}

impl Site {
    /// The site of a whole term.
    pub fn root(term: Term) -> Self {
        Self { term, depth: 0, raw: false, parent: 0, index: 0 }
    }
}

impl Theory {
    pub(super) fn sole_argument(&self, term: &Term) -> Option<Term> {
        self.unary_parts(term).map(|(base, _)| base)
    }

    /// Whether a rule may apply somewhere outside frozen arguments.
    #[inline]
    pub(super) fn is_live(&self, term: &Term) -> bool {
        !term.has(flag::INERT)
            && (term.has(flag::LIVE) || !self.is_idle_number(term) && self.find_liveness(term))
    }

    /// An integer has no node in which to remember this.
    #[inline]
    fn is_idle_number(&self, term: &Term) -> bool {
        let is_idle = |(symbol, _): (SymbolId, _)| self.info(symbol).rules.is_empty();
        term.as_small().is_some_and(|value| value >= 0)
            && self
                .immediates()
                .integers
                .is_some_and(|[_, zero, successor]| is_idle(zero) && is_idle(successor))
    }

    fn find_liveness(&self, term: &Term) -> bool {
        let symbol = self.symbol_of(term);
        let (info, declared) = (self.info(symbol), self.signature().symbol(symbol));
        let live = !info.rules.is_empty()
            || info.role == Role::Counter
            || declared.arity() > 0
                && stack::guard(|| {
                    let open = |&(index, _): &(usize, &Term)| !declared.is_frozen(index);
                    let stored = term.args().iter().chain(term.entries().iter().map(|entry| &entry.term));
                    let sole = self.sole_argument(term);
                    stored.chain(&sole).enumerate().filter(open).any(|(_, argument)| self.is_live(argument))
                });
        term.mark(if live { flag::LIVE } else { flag::INERT });
        live
    }

    /// Visits the elements of a multiset of rank `from` or more, but not the subtrees where no rule
    /// applies. The node starts at `rank`.
    fn for_each_live<B>(
        &self,
        node: &Term,
        mut rank: usize,
        from: usize,
        visit: &mut impl FnMut(usize, &Term) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let is_branch = node.shape() == Some(Shape::Branch);
        let mut any_live = false;
        for entry in node.entries() {
            let end = rank + if is_branch { entry.count as usize } else { 1 };
            if is_branch && !entry.term.has(flag::INERT_ELEMENTS) {
                if end > from {
                    self.for_each_live(&entry.term, rank, from, visit)?;
                }
                any_live |= !entry.term.has(flag::INERT_ELEMENTS);
            } else if !is_branch && self.is_live(&entry.term) {
                any_live = true;
                if end > from {
                    visit(rank, &entry.term)?;
                }
            }
            rank = end;
        }
        node.mark(if any_live { 0 } else { flag::INERT_ELEMENTS });
        ControlFlow::Continue(())
    }

    /// Adds arguments of site number `parent`.
    pub fn add_sites(&self, sites: &mut Vec<Site>, parent: usize, descent: Descent) {
        self.add_some_sites(sites, parent, descent, 0, usize::MAX);
    }

    /// The same, but of the live elements of a multiset only the first `most` of rank `from` or
    /// more. Gives the rank to go on from, if there may be others.
    pub(super) fn add_some_sites(
        &self,
        sites: &mut Vec<Site>,
        parent: usize,
        descent: Descent,
        from: usize,
        mut most: usize,
    ) -> Option<usize> {
        let Site { term, depth, raw, .. } = &sites[parent];
        let (term, depth, raw) = (term.clone(), depth + 1, *raw);
        let declared = self.signature().symbol(self.symbol_of(&term));
        let mut add = |index, argument: &Term| {
            if descent == Descent::All
                || (descent == Descent::Unfrozen || self.is_live(argument)) && !declared.is_frozen(index)
            {
                sites.push(Site {
                    term: argument.clone(),
                    depth,
                    raw: raw || !declared.evaluates(index),
                    parent,
                    index,
                });
            }
        };
        match self.sole_argument(&term) {
            Some(argument) => add(0, &argument),
            None if term.entries().is_empty() => {
                term.args().iter().enumerate().for_each(|(index, argument)| add(index, argument))
            }
            None if descent == Descent::Live => {
                let mut add_next = |rank, element: &Term| {
                    add(rank, element);
                    most -= 1;
                    if most > 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(rank + 1) }
                };
                return self.for_each_live(&term, 0, from, &mut add_next).break_value();
            }
            None => term.elements().enumerate().for_each(|(rank, (element, _))| add(rank, element)),
        }
        None
    }

    /// The arguments of `parent`, with `new` in place of number `index`; runs of a collection
    /// stay together.
    fn arguments_with(&self, parent: &Term, index: usize, new: Term) -> SmallVec<[Term; 4]> {
        let op = self.symbol_of(parent);
        let run = |range: std::ops::Range<usize>| {
            if range.is_empty() { Term::NOTHING } else { self.sublist(op, parent, range) }
        };
        match parent.shape() {
            Some(Shape::Leaf | Shape::Branch) => {
                debug_assert!(bag::entry_at(parent, index).is_some());
                [self.bag_without(op, parent.clone(), &[(index, 1)]), new].into_iter().collect()
            }
            Some(Shape::List | Shape::Slice) => {
                [run(0..index), new, run(index + 1..parent.args().len())].into_iter().collect()
            }
            _ => {
                let mut arguments: SmallVec<[Term; 4]> = parent.args().into();
                arguments.resize(arguments.len().max(1), Term::NOTHING);
                arguments[index] = new;
                arguments
            }
        }
    }
}

impl Machine {
    /// The root with `new` at site number `at`. If `reduce` is set, `new` is normal and so is the result.
    pub fn replace(&mut self, sites: &[Site], mut at: usize, mut new: Term, reduce: bool) -> Term {
        let theory = self.theory();
        while at > 0 {
            let (index, parent) = (sites[at].index, &sites[sites[at].parent]);
            let (op, reduce) = (theory.symbol_of(&parent.term), reduce && !parent.raw);
            let tower = theory.info(op).axioms.iter.then(|| theory.tower_parts(op, &parent.term)).flatten();
            new = match tower {
                Some((_, height)) if reduce => self.normalize(theory.tower(op, height, new)),
                Some((_, height)) => theory.tower(op, height, new),
                None if reduce && theory.info(op).role == Role::If => {
                    self.normalize(theory.make(op, &mut theory.arguments_with(&parent.term, index, new)))
                }
                None if reduce => self.apply(op, &mut theory.arguments_with(&parent.term, index, new)),
                None => self.sorted(theory.make(op, &mut theory.arguments_with(&parent.term, index, new))),
            };
            at = sites[at].parent;
        }
        new
    }
}
