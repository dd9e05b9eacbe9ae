//! What the signature proves about the terms that a pattern can match.

use super::{Conclusion, Theory};
use crate::{Expr, Form, Role, SortId, Structure, SymbolId, Term, stack};

impl Theory {
    /// Whether a term of `sort` can have `symbol` at the top.
    pub(crate) fn sort_admits(&self, sort: SortId, symbol: SymbolId) -> bool {
        let (sorts, declared) = (self.sorts(), self.signature.symbol(symbol));
        let lowered = || {
            self.statements.iter().any(|statement| {
                matches!(statement.conclusion, Conclusion::HasSort(target) if sorts.leq(target, sort))
                    && (statement.lhs.symbol() == Some(symbol) || self.may_collapse(&statement.lhs))
            })
        };
        declared.role == Role::Variable
            || declared.kind() == sorts.kind(sort)
                && (sorts.is_error(sort)
                    || declared.profiles.iter().any(|profile| sorts.leq(profile.range, sort))
                    || self.has_memberships && lowered())
    }

    fn may_collapse(&self, pattern: &Expr) -> bool {
        pattern.symbol().is_none_or(|top| self.info(top).axioms.collapses())
    }

    /// Whether `pattern` can match the identity of `op`.
    pub(crate) fn may_match_identity(&self, pattern: &Expr, op: SymbolId) -> bool {
        let Some(identity) = self.identity(op) else { return false };
        match pattern.form() {
            Form::Variable(variable) if identity.arguments().next().is_none() => {
                self.sort_admits(variable.sort, self.symbol_of(&identity))
            }
            _ if pattern.is_ground() => self.term(pattern) == identity,
            _ => self.may_have_top(pattern, self.symbol_of(&identity)),
        }
    }

    /// The arguments of a pattern that the whole of it can collapse to.
    fn collapse_targets<'a>(&self, pattern: &'a Expr) -> Vec<&'a Expr> {
        let Form::Apply(op, arguments) = pattern.form() else { return Vec::new() };
        let axioms = self.info(*op).axioms;
        if !axioms.collapses() || pattern.is_ground() {
            return Vec::new();
        }
        let solid = |argument: &&Expr| !axioms.idem && !self.may_match_identity(argument, *op);
        match arguments.iter().filter(solid).take(2).collect::<Vec<_>>()[..] {
            [] => arguments.iter().collect(),
            [only] => vec![only],
            _ => Vec::new(),
        }
    }

    /// Whether `pattern` can match only terms with its own top symbol.
    pub(crate) fn is_stable(&self, pattern: &Expr) -> bool {
        pattern.as_variable().is_none() && self.collapse_targets(pattern).is_empty()
    }

    /// Whether `pattern` can match a term under `symbol`.
    pub(crate) fn may_have_top(&self, pattern: &Expr, symbol: SymbolId) -> bool {
        match pattern.as_variable() {
            Some(variable) => self.sort_admits(variable.sort, symbol),
            None if pattern.symbol() == Some(symbol) => true,
            None => stack::guard(|| {
                self.collapse_targets(pattern).iter().any(|target| self.may_have_top(target, symbol))
            }),
        }
    }

    pub(super) fn possible_tops(&self, pattern: &Expr) -> Vec<SymbolId> {
        if self.is_stable(pattern) {
            return pattern.symbol().into_iter().collect();
        }
        let all = (0..self.signature.symbol_count() as u16).map(SymbolId);
        all.filter(|&symbol| self.may_have_top(pattern, symbol)).collect()
    }

    /// Whether every part of a list or multiset of `sort` has that sort too.
    pub(crate) fn is_hereditary(&self, op: SymbolId, sort: SortId) -> bool {
        let (sorts, diagram) = (self.sorts(), self.signature.diagram(op));
        let all = sorts.of_kind(sorts.kind(sort));
        let fits = |part| sorts.leq(part, sort);
        self.info(op).memberships.is_empty()
            && all.clone().all(|a| all.clone().all(|b| !fits(diagram.pair(a, b)) || fits(a) && fits(b)))
            && self.is_closed(op, sort)
    }

    /// Whether joining two terms of `sort` stays in it.
    fn is_closed(&self, op: SymbolId, sort: SortId) -> bool {
        self.sorts().leq(self.signature.diagram(op).pair(sort, sort), sort)
    }

    /// The sorts that no element of a list or multiset of that sort can change once reached.
    #[inline(always)]
    fn saturating(&self, op: SymbolId) -> &[SortId] {
        self.info(op).saturating.get_or_init(|| {
            let diagram = self.signature.diagram(op);
            let all = self.sorts().of_kind(self.signature.symbol(op).kind());
            let saturates = |&sort: &SortId| {
                let absorbed = |other| diagram.pair(sort, other) == sort && diagram.pair(other, sort) == sort;
                absorbed(sort)
                    && all.clone().all(|a| {
                        all.clone().all(|b| !absorbed(diagram.pair(a, b)) || absorbed(a) && absorbed(b))
                    })
            };
            all.clone().filter(saturates).collect()
        })
    }

    /// Whether a part that has the sort of its `whole` keeps it however much of the rest is added.
    #[inline(always)]
    pub(super) fn saturates(&self, op: SymbolId, whole: SortId) -> bool {
        self.info(op).memberships.is_empty() && self.saturating(op).contains(&whole)
    }

    /// The sort of two or more `elements` taken from a list or multiset of sort `whole`.
    /// Usually the first two settle it.
    #[inline(always)]
    pub(crate) fn sort_of_part<'a>(
        &self,
        op: SymbolId,
        whole: Option<SortId>,
        elements: impl Iterator<Item = (&'a Term, u32)>,
    ) -> SortId {
        debug_assert!(matches!(self.info(op).structure, Structure::List | Structure::Bag));
        let diagram = self.signature.diagram(op);
        let enough = whole.filter(|&whole| self.saturates(op, whole));
        let mut sort = None;
        for (element, count) in elements {
            let own = self.sort_of(element);
            let start = sort.map_or(own, |so_far| diagram.pair(so_far, own));
            sort = Some(repeat(start, u64::from(count) - 1, |so_far| diagram.pair(so_far, own)));
            if sort == enough {
                break;
            }
        }
        sort.unwrap_or(SortId(0))
    }
}

/// The sort after `step` is applied `times` times. Sorts are few, so they soon go round.
#[inline(always)]
pub(super) fn repeat(start: SortId, times: u64, step: impl Fn(SortId) -> SortId) -> SortId {
    if times == 0 { start } else { go_round(start, times, &step) }
}

#[inline(never)]
fn go_round(start: SortId, times: u64, step: &dyn Fn(SortId) -> SortId) -> SortId {
    let mut seen = smallvec::SmallVec::<[SortId; 8]>::from_slice(&[start]);
    loop {
        let next = step(seen[seen.len() - 1]);
        if seen.len() as u64 == times {
            return next;
        }
        if let Some(lead) = seen.iter().position(|&sort| sort == next) {
            return seen[lead + ((times - lead as u64) % (seen.len() - lead) as u64) as usize];
        }
        seen.push(next);
    }
}
