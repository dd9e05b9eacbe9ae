//! Building a theory: where each statement can apply, and which terms need no node.

use std::sync::{Arc, OnceLock};

use super::{Builtin, Conclusion, Immediates, Info, Statement, StatementId, Theory};
use crate::term::bag::FEATURES;
use crate::{Expr, Form, KindId, Role, Signature, Structure, SymbolId, Term};

pub fn build(
    signature: Arc<Signature>,
    statements: Vec<Statement>,
    builtin: impl FnMut(SymbolId) -> Option<Box<dyn Builtin>>,
) -> Theory {
    let info = describe_symbols(&signature, builtin);
    let immediates = Immediates { integers: None, floats: None, truth: None };
    let has_memberships =
        statements.iter().any(|statement| statement.rhs().is_none() && !statement.attributes.nonexec);
    let mut theory = Theory {
        signature,
        statements: Vec::new(),
        info,
        immediates,
        has_memberships,
        name_order: Box::new(|_| 0),
    };
    let canonical = |statement: Statement| Statement { lhs: theory.canonical(&statement.lhs), ..statement };
    theory.statements = statements.into_iter().map(canonical).collect();
    for id in (0..theory.statements.len() as u32).map(StatementId) {
        let statement = &theory.statements[id.index()];
        if !statement.attributes.nonexec {
            for top in theory.possible_tops(&statement.lhs) {
                let info = &mut theory.info[top.index()];
                match statement.conclusion {
                    Conclusion::Equals(_) => info.equations.push(id),
                    Conclusion::HasSort(_) => info.memberships.push(id),
                    Conclusion::Becomes(_) => info.rules.push(id),
                }
            }
        }
    }
    for (id, info) in (0..).map(SymbolId).zip(&mut theory.info) {
        info.equations.sort_by_key(|id| theory.statements[id.index()].attributes.owise);
        info.passive = info.equations.is_empty()
            && info.memberships.is_empty()
            && info.builtin.is_none()
            && theory.signature.symbol(id).strategy.is_empty()
            && !matches!(info.role, Role::If | Role::Equal | Role::Unequal);
    }
    theory.immediates = theory.choose_immediates();
    for (id, symbol) in theory.signature.clone().symbols() {
        let identity = symbol.identity.get().map(|identity| theory.term(identity));
        let immediate = identity.filter(|identity| identity.header().is_none());
        theory.info[id.index()].identity_word = immediate.map_or(0, Term::into_word);
    }
    theory
}

fn describe_symbols(
    signature: &Signature,
    mut builtin: impl FnMut(SymbolId) -> Option<Box<dyn Builtin>>,
) -> Vec<Info> {
    let kinds = signature.sorts.kinds().len();
    let (mut constants, mut others) = (vec![0_u32; kinds], vec![0_u32; kinds]);
    let mut features = vec![0; signature.symbol_count()];
    for (id, symbol) in signature.symbols() {
        let kind = usize::from(symbol.kind().0);
        if symbol.arity() == 0 && matches!(symbol.role, Role::Plain | Role::True | Role::False) {
            features[id.index()] = 1 << (constants[kind] % FEATURES.count_ones());
            constants[kind] += 1;
        } else {
            others[kind] += 1;
        }
    }
    // The first argument is indexed by the order. Of the rest, the one most like an enumeration.
    let share = |kind: KindId| constants[usize::from(kind.0)] * 16 / (1 + others[usize::from(kind.0)]);
    let describe = |id: SymbolId| {
        let symbol = signature.symbol(id);
        let structure = symbol.axioms.structure();
        let candidates = (1..symbol.arity()).rev().filter(|_| structure == Structure::Free);
        Info {
            structure,
            axioms: symbol.axioms,
            role: symbol.role,
            equations: Vec::new(),
            memberships: Vec::new(),
            rules: Vec::new(),
            builtin: (symbol.role != Role::Variable).then(|| builtin(id)).flatten(),
            passive: false,
            index_argument: candidates.max_by_key(|&at| share(signature.argument_kind(id, at))),
            feature: features[id.index()],
            identity_word: 0,
            saturating: OnceLock::new(),
        }
    };
    (0..signature.symbol_count() as u16).map(SymbolId).map(describe).collect()
}

impl Theory {
    /// Numbers live in the word itself unless a statement can give one a flag or another sort.
    fn choose_immediates(&self) -> Immediates {
        let signature = &self.signature;
        let sort = |symbol, arguments: &[_]| signature.diagram(symbol).result(arguments.to_vec());
        let untouched = |symbol: SymbolId| {
            let info = self.info(symbol);
            info.equations.iter().chain(&info.memberships).all(|&id| {
                let lhs = &self.statement(id).lhs;
                let negates_other = |argument: &Expr| matches!(argument.form(), Form::Apply(..));
                info.role == Role::Minus && lhs.arguments().iter().any(negates_other)
            })
        };
        let families = signature.sorts.kinds().filter_map(|kind| signature.numbers(kind));
        let integers =
            families.take(1).find_map(|numbers| {
                let zero = sort(numbers.zero, &[]);
                let positive = sort(numbers.successor, &[zero]);
                let negative = numbers.minus.map_or(super::UNUSED, |minus| (minus, sort(minus, &[positive])));
                let tops = [numbers.zero, numbers.successor].into_iter().chain(numbers.minus);
                (sort(numbers.successor, &[positive]) == positive && tops.into_iter().all(untouched))
                    .then_some([negative, (numbers.zero, zero), (numbers.successor, positive)])
            });
        let floats = signature.with_role(Role::FloatLiteral).filter(|&symbol| untouched(symbol));
        let floats = floats.map(|id| (id, signature.literal_sort(id, &0_f64.to_le_bytes())));
        let word = |role| signature.with_role(role).map(|id| Term::constant(id, sort(id, &[])).word());
        let truth = word(Role::False).zip(word(Role::True)).map(<[u64; 2]>::from);
        Immediates { integers, floats, truth }
    }
}
