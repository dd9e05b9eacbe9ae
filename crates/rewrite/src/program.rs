//! A theory's code, compiled piece by piece as it is first needed and shared between threads.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use crate::compile::{Compiler, RuleMode, ownership};
use crate::ir::{Function, FunctionId, Instr};
use crate::machine::tiers::Backlog;
use crate::native::Backend;
use crate::{Expr, Profile, SortId, StatementId, SymbolId, Theory};

/// How a theory is compiled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// Report each statement that fires to the machine's observer, and share no evaluations.
    pub observed: bool,
    /// Check even the sorts that the signature proves; see [`Program::accepts`].
    pub cautious: bool,
}

/// A rule's functions for one top symbol: by mode, then by plan.
type RuleCode = [Plans; 4];
type Plans = OnceLock<Box<[OnceLock<Function>]>>;

/// A compiled theory.
pub struct Program {
    theory: Arc<Theory>,
    options: Options,
    backend: Option<Box<dyn Backend>>,
    takes: Vec<Box<[bool]>>,
    /// For each kind, the sort that all its terms have, if the signature proves one.
    universal: Vec<Option<SortId>>,
    incremental: Vec<OnceLock<bool>>,
    functions: Vec<OnceLock<Box<Function>>>,
    rules: Vec<Box<[RuleCode]>>,
    memberships: Vec<OnceLock<Box<Function>>>,
    ground_slots: AtomicU32,
    pub(crate) backlog: Backlog,
}

fn resident(function: Function) -> Function {
    Function { is_resident: true, ..function }
}

fn cells<T>(count: usize) -> Vec<OnceLock<T>> {
    std::iter::repeat_with(OnceLock::new).take(count).collect()
}

/// A kind has a universal sort if it has one maximal sort and every operator into it is total.
fn universal_sorts(theory: &Theory) -> Vec<Option<SortId>> {
    let sorts = theory.sorts();
    let top = |kind| sorts.maximal(kind).next().filter(|_| sorts.maximal(kind).len() == 1);
    let mut universal: Vec<Option<SortId>> = sorts.kinds().map(top).collect();
    loop {
        let covers = |sort: &SortId| {
            sorts.is_error(*sort) || universal[usize::from(sorts.kind(*sort).0)] == Some(*sort)
        };
        let is_total =
            |profile: &Profile| !sorts.is_error(profile.range) && profile.domain.iter().all(covers);
        let partial =
            theory.signature().symbols().filter(|(_, symbol)| !symbol.profiles.iter().any(is_total));
        let mut lost: Vec<usize> = partial.map(|(_, symbol)| symbol.kind().0.into()).collect();
        lost.retain(|&kind| universal[kind].take().is_some());
        if lost.is_empty() {
            return universal;
        }
    }
}

impl Program {
    /// Prepares `theory` to be run. With a back end, hot functions become native code.
    pub fn new(theory: Arc<Theory>, options: Options, backend: Option<Box<dyn Backend>>) -> Self {
        let symbols = theory.signature().symbol_count();
        let rules_at = |id| theory.info(SymbolId(id)).rules.iter().map(|_| RuleCode::default()).collect();
        let mut universal = universal_sorts(&theory);
        if options.cautious {
            universal.fill(None);
        }
        Self {
            options,
            backend,
            takes: ownership::infer(&theory),
            universal,
            incremental: cells(symbols),
            functions: cells(symbols * FunctionId::PER_SYMBOL),
            rules: (0..symbols as u16).map(rules_at).collect(),
            memberships: cells(if theory.has_memberships() { theory.statements().len() } else { 0 }),
            ground_slots: AtomicU32::new(0),
            backlog: Backlog::default(),
            theory,
        }
    }

    /// The theory that this is the code of.
    #[inline]
    pub fn theory(&self) -> &Arc<Theory> {
        &self.theory
    }

    /// How it is compiled.
    pub fn options(&self) -> Options {
        self.options
    }

    /// Whether this code may be given `expr`. A variable of a whole kind can be outside a sort
    /// that holds every other term of the kind, and then needs [`Options::cautious`].
    pub fn accepts(&self, expr: &Expr) -> bool {
        let sorts = self.theory.sorts();
        let has_universal = |sort| self.universal[usize::from(sorts.kind(sort).0)].is_some();
        !expr.variables().any(|variable| sorts.is_error(variable.sort) && has_universal(variable.sort))
    }

    /// Whether every term of its kind has `sort`.
    pub(crate) fn is_universal(&self, sort: SortId) -> bool {
        let sorts = self.theory.sorts();
        sorts.is_error(sort) || self.universal[usize::from(sorts.kind(sort).0)] == Some(sort)
    }

    /// The least sorts that a term of `sort` can have.
    pub(crate) fn possible_sorts(&self, sort: SortId) -> Vec<SortId> {
        let sorts = self.theory.sorts();
        let universal = self.universal[usize::from(sorts.kind(sort).0)];
        sorts.at_or_below(universal.filter(|_| sorts.is_error(sort)).unwrap_or(sort)).collect()
    }

    /// Whether a symbol's function takes each argument's count or only borrows it.
    #[inline]
    pub(crate) fn takes(&self, symbol: SymbolId) -> &[bool] {
        &self.takes[symbol.index()]
    }

    pub(crate) fn is_incremental(&self, op: SymbolId) -> bool {
        *self.incremental[op.index()].get_or_init(|| Compiler::new(self).has_incremental_equation(op))
    }

    pub(crate) fn ground_slot(&self) -> u32 {
        self.ground_slots.fetch_add(1, Ordering::Relaxed)
    }

    pub(crate) fn backend(&self) -> Option<&dyn Backend> {
        self.backend.as_deref()
    }

    pub(crate) fn patience(&self, code: &[Instr]) -> u32 {
        self.backend().map_or(u32::MAX, |backend| backend.patience(code))
    }

    /// One of a symbol's functions.
    #[inline]
    pub fn function(&self, id: FunctionId) -> &Function {
        self.functions[id.0 as usize]
            .get_or_init(|| Box::new(resident(Compiler::new(self).symbol_function(id))))
    }

    /// Rule number `index` of those that apply under `top`.
    #[inline(always)]
    pub(crate) fn rule(&self, top: SymbolId, index: usize, mode: RuleMode) -> &Function {
        let ready = self.plans(top, index, mode).get().and_then(|plans| plans[mode.plan].get());
        ready.unwrap_or_else(|| self.compile_rule(top, index, mode))
    }

    #[inline(always)]
    fn plans(&self, top: SymbolId, index: usize, mode: RuleMode) -> &Plans {
        &self.rules[top.index()][index][usize::from(mode.all) * 2 + usize::from(mode.raw)]
    }

    #[cold]
    fn compile_rule(&self, top: SymbolId, index: usize, mode: RuleMode) -> &Function {
        let id = || self.theory.info(top).rules[index];
        let plans = self.plans(top, index, mode).get_or_init(|| {
            let widths = self.theory.statement(id()).lhs.subtrees().map(|tree| tree.arguments().len());
            cells(widths.max().unwrap_or(0).max(1)).into()
        });
        plans[mode.plan].get_or_init(|| resident(Compiler::new(self).rule(id(), top, mode)))
    }

    pub(crate) fn membership(&self, id: StatementId) -> &Function {
        self.memberships[id.index()].get_or_init(|| Box::new(resident(Compiler::new(self).membership(id))))
    }
}
