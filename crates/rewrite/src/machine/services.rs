//! What each [`Service`] does. Those that enumerate are in the neighbouring files.

use dashu_int::UBig;

use super::Machine;
use crate::ir::{Filter, Service, Template};
use crate::term::{Shape, bag, flag};
use crate::{Call, Halt, SortId, SymbolId, Term, Variable};

/// Candidates are counted up to here; beyond it they are judged by their top symbol alone.
const MANY_CANDIDATES: usize = 16;
/// Counting up to here first is cheaper, and usually enough.
const FEW_CANDIDATES: usize = 4;

const LONG_LIST: usize = 1 << 21;
const LONGEST_LIST: usize = 1 << 27;

/// The ranks that the cursors point at, descending, each with the copies taken there.
/// A rank may occur twice: its element goes only with the last copy.
#[inline(always)]
fn with_ranks<R>(cursors: &[Term], counts: &[u32], user: impl FnOnce(&[(usize, u32)]) -> R) -> R {
    let (mut few, mut many) = ([(0, 0); 8], Vec::new());
    if cursors.len() > few.len() {
        many.resize(cursors.len(), (0, 0));
    }
    let ranks = if many.is_empty() { &mut few[..cursors.len()] } else { &mut many[..] };
    for (index, (cursor, &count)) in cursors.iter().zip(counts).enumerate() {
        let (rank, mut place) = (cursor.as_index() - 1, index);
        while place > 0 && ranks[place - 1].0 < rank {
            ranks[place] = ranks[place - 1];
            place -= 1;
        }
        ranks[place] = (rank, count);
    }
    user(ranks)
}

fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

impl Machine {
    #[inline(always)]
    pub(super) fn serve(
        &mut self,
        service: &Service,
        lent: &[Term],
        given: &mut [Term],
        results: &mut [Term],
    ) -> Option<()> {
        let theory = self.theory();
        let result = match service {
            Service::Normalize => self.normalize(given[0].take()),
            Service::Evaluate(template) => self.normalize(self.fill(template, lent)),
            Service::Suspend(template) => self.sorted(self.fill(template, lent)),
            Service::Builtin(symbol) => self.builtin(*symbol, lent)?,
            Service::Instantiate(template) => self.fill(template, lent),
            Service::Update(symbol) => {
                let call = Call { theory, machine: self, symbol: *symbol, args: lent };
                let done =
                    theory.info(*symbol).builtin.as_ref().is_some_and(|own| own.update(call, &mut given[0]));
                self.counts[0] += u64::from(done);
                results[1] = Term::index(done.into());
                given[0].take()
            }
            Service::Fold(op) => self.fold(*op, given[0].take()),
            Service::Make(symbol) => self.canonical(*symbol, theory.make(*symbol, given)),
            Service::Raise(op, height) => {
                self.canonical(*op, theory.tower(*op, height.clone(), given[0].take()))
            }
            Service::RaiseBy(op) => {
                let height = given[1].as_integer().unwrap_or_default().into_parts().1;
                self.canonical(*op, theory.tower(*op, height, given[0].take()))
            }
            Service::Join { op, carry } => {
                let (parts, carried) = given.split_at_mut(given.len() - usize::from(*carry));
                let joined;
                (joined, results[1]) = self.join(*op, parts, carried.first_mut().map(Term::take));
                joined
            }
            Service::Finish => self.finish(given[0].take()),
            Service::Recall => self.memo.get(&lent[0])?.clone(),
            Service::Remember => {
                self.memo.insert(given[0].take(), lent[0].clone());
                return Some(());
            }
            Service::Negated => self.refined(theory.negated(&lent[0])),
            Service::Lower(op, height) => self.lower(*op, &lent[0], height)?,
            Service::Size { op, size, exact } => {
                let has_enough = !exact && lent[0].is_under(*op) && lent[0].entries().len().max(2) >= *size;
                let actual = if has_enough { *size } else { theory.bag_size(*op, &lent[0]) };
                return require(actual == *size || actual > *size && !exact);
            }
            Service::Covers(op) => {
                let is_list = !theory.info(*op).axioms.comm;
                let size = |part| {
                    if is_list { theory.list_elements(*op, part).len() } else { theory.bag_size(*op, part) }
                };
                return require(size(&lent[0]) >= lent[1..].iter().map(size).sum::<usize>() + 2);
            }
            Service::Available(op, counts) => {
                let (whole, cursors, last) = (&lent[0], &lent[1..], &lent[lent.len() - 1]);
                let here = cursors.iter().zip(counts).filter(|(cursor, _)| cursor.word() == last.word());
                let needed: u32 = here.map(|(_, count)| count).sum();
                let present = || bag::entry_at(whole, last.as_index() - 1).map_or(1, |entry| entry.count);
                return require(needed == 1 || whole.is_under(*op) && needed <= present());
            }
            Service::Without(op, counts) => self
                .part(*op, with_ranks(lent, counts, |ranks| theory.bag_without(*op, given[0].take(), ranks))),
            Service::Vacate(op) => theory.vacate(*op, given[0].take(), lent),
            Service::Refill(op, tried) => {
                let joined;
                (joined, results[1]) = self.refill(*op, lent, given, *tried);
                self.canonical(*op, joined)
            }
            Service::RestHasSort(op, counts, sort) => {
                let without = |ranks: &[_]| theory.bag_without(*op, lent[0].clone(), ranks);
                let rest = self.part(*op, with_ranks(&lent[1..], counts, without));
                return require(theory.has_sort(&rest, *sort));
            }
            Service::Difference(op, times) => self.difference(*op, &lent[0], &lent[1], *times)?,
            Service::Divide(op, times) => self.divide(*op, &lent[0], *times)?,
            Service::BagShares(share) => return self.next_share(share, &lent[0], given[0].take(), results),
            Service::BestStart(op, filters) => {
                // A small multiset is matched by the rule's first plan.
                let is_large = lent[0].is_under(*op) && bag::is_large(&lent[0]);
                return if is_large { self.best_start(&lent[0], filters) } else { Some(()) };
            }
            Service::Stretches { op, height, only_lowest } => {
                return self.next_stretch(*op, height, *only_lowest, &lent[0], &given[0], results);
            }
            Service::Pairs(op) => return self.next_pair(*op, &lent[0], &given[0], results),
            Service::Ends { op, front, back, middle } => {
                return self.ends(*op, &lent[0], *front, *back, *middle, results);
            }
            Service::After { op, may_be_empty, rest } => {
                self.after(*op, &lent[0], &lent[1], *may_be_empty, *rest)?
            }
            Service::Prefixes(cut) => {
                return self.next_prefix(cut, &lent[0], lent.get(1), &given[0], results);
            }
            Service::Paddings(op) => return self.next_padding(*op, &lent[0], &given[0], results),
            Service::Reachable => return self.next_reachable(&lent[0], given[0].take(), results),
            Service::Draw(sort) => self.draw(&lent[0], *sort)?,
            Service::Observe(id, variables) => {
                if let Some(observer) = self.observer.as_mut().filter(|_| self.halted.is_none()) {
                    observer(theory, *id, variables, lent);
                }
                return Some(());
            }
            Service::Emit => {
                self.emitted.extend(given.iter_mut().map(Term::take));
                self.wanted -= 1;
                return require(self.wanted > 0 && self.tick());
            }
        };
        results[0] = result;
        Some(())
    }

    fn fill(&self, template: &Template, values: &[Term]) -> Term {
        let value = |variable: &Variable| {
            Some(values[template.variables.iter().position(|own| own == variable)?].clone())
        };
        self.theory().instantiate(&template.expr, &value)
    }

    /// Marks what was built from normal arguments, if nothing can apply at its top.
    #[inline(always)]
    fn canonical(&mut self, symbol: SymbolId, term: Term) -> Term {
        if term.shape() == Some(Shape::Slice) {
            self.check_length(&term);
        }
        if self.theory().info(symbol).passive {
            term.mark(flag::NORMAL);
        }
        term
    }

    /// A list that doubles at each call would fill the memory between two polls.
    fn check_length(&mut self, list: &Term) {
        match list.args().len() {
            ..LONG_LIST => {}
            LONG_LIST..=LONGEST_LIST => self.poll_soon(),
            _ => {
                self.halt(Halt::Limit(format!("a list has passed the size limit of {LONGEST_LIST} elements")))
            }
        }
    }

    /// A part of a collection, with its least sort. A lone element has that already.
    #[inline]
    pub(super) fn part(&mut self, op: SymbolId, part: Term) -> Term {
        if self.theory().has_memberships() && (part.is_under(op) || !part.is_normal()) {
            self.refined(part)
        } else {
            part
        }
    }

    pub(super) fn lower(&mut self, op: SymbolId, tower: &Term, by: &UBig) -> Option<Term> {
        let (base, height) = self.theory().tower_parts(op, tower).filter(|(_, height)| height >= by)?;
        let lower = self.theory().tower(op, height - by, base);
        if tower.is_normal() && lower.is_under(op) {
            lower.mark(flag::NORMAL);
        }
        Some(self.part(op, lower))
    }

    fn best_start(&mut self, whole: &Term, filters: &[Filter]) -> Option<()> {
        let sparsest = |most: usize| {
            let (mut fewest, mut best) = (most, None);
            for (plan, &filter) in filters.iter().enumerate() {
                let count = bag::count(whole, filter, fewest);
                if count < fewest {
                    (fewest, best) = (count, Some((plan, count)));
                }
                if fewest <= 2 {
                    break;
                }
            }
            best
        };
        let by_symbol =
            || filters.iter().map(|&filter| bag::span(whole, filter)).enumerate().min_by_key(|plan| plan.1);
        let (best, count) =
            [FEW_CANDIDATES, MANY_CANDIDATES].into_iter().find_map(sparsest).or_else(by_symbol)?;
        require(count > 0)?;
        self.better_plan = best;
        require(best == 0)
    }

    fn draw(&mut self, distribution: &Term, sort: SortId) -> Option<Term> {
        let theory = self.theory();
        let symbol = theory.symbol_of(distribution);
        if !self.allow_draws {
            let message = "a search cannot take a probabilistic rule; use rewrite or smc";
            return self.fail(message, Some(theory.expr(distribution)));
        }
        self.cursors.draws += 1;
        let (index, call) =
            (self.cursors.draws - 1, Call { theory, machine: self, symbol, args: distribution.args() });
        let value = theory.info(symbol).builtin.as_ref().and_then(|builtin| builtin.draw(call, sort, index));
        let message = || format!("cannot draw a value of sort {} from this term", theory.sorts().name(sort));
        let value = value.filter(|value| theory.has_sort(value, sort));
        value
            .map(|value| self.normalize(value))
            .or_else(|| self.fail(message(), Some(theory.expr(distribution))))
    }
}
