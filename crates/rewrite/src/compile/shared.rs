//! Evaluating once what the conditions of several equations of one operator have in common.

use hashbrown::HashMap;
use indexmap::IndexMap;

use super::Compiler;
use super::evaluation::Target;
use super::scope::{Rawness, Value};
use crate::ir::{Instr, Reg, Test};
use crate::{Condition, Expr, Form, SortId, StatementId, SymbolId, Term, Variable};

/// Each shared result is released at every exit, so more than a few cost more than they save.
const MOST_SHARED: usize = 8;

/// The term with each variable named after its register, so that equations can be compared.
fn by_position(expr: &Expr, position: impl Fn(&Variable) -> Option<Reg>) -> Option<Expr> {
    let renamed = |variable: &Variable| {
        let name = position(variable)?.to_string().into();
        Some(Expr::variable(Variable { name, sort: SortId(0) }))
    };
    expr.variables().all(|variable| position(variable).is_some()).then(|| expr.substitute(&renamed))
}

impl Compiler<'_> {
    /// Gives a register to each position that the free part of `lhs` reaches.
    fn assign_positions(&mut self, lhs: &Expr, symbol: SymbolId) -> HashMap<Variable, Reg> {
        let own = lhs.arguments().iter().zip(0..).filter(|_| lhs.symbol() == Some(symbol));
        let mut pending: Vec<(&Expr, Reg)> = own.collect();
        let mut variables: HashMap<Variable, Reg> = HashMap::new();
        while let Some((pattern, reg)) = pending.pop() {
            match pattern.form() {
                Form::Variable(variable) => {
                    let first = variables.entry(variable.clone()).or_insert(reg);
                    *first = reg.min(*first);
                }
                Form::Apply(top, arguments) if self.is_plain(*top) => {
                    for (index, argument) in arguments.iter().enumerate() {
                        let child = self.argument(reg, *top, index);
                        self.out.positions.insert((reg, *top, index), child);
                        pending.push((argument, child));
                    }
                }
                _ => {}
            }
        }
        variables
    }

    /// Assigns positions, and sets up an empty register for each result worth sharing.
    pub(super) fn prepare_shared(&mut self, symbol: SymbolId, equations: &[StatementId]) -> Vec<Reg> {
        let mut users: IndexMap<Expr, Vec<StatementId>> = IndexMap::new();
        for &id in equations {
            let statement = self.theory.statement(id);
            let positions = self.assign_positions(&statement.lhs, symbol);
            let evaluated = statement.conditions.iter().flat_map(Condition::evaluated);
            let evaluated: Vec<Expr> = evaluated.map(|expr| self.theory.canonical(expr)).collect();
            let mut pending: Vec<&Expr> = evaluated.iter().collect();
            while let Some(expr) = pending.pop() {
                pending.extend(self.strict_arguments(expr));
                let costly = expr.symbol().is_some_and(|top| {
                    let info = self.theory.info(top);
                    !info.equations.is_empty()
                        || info.builtin.as_ref().is_some_and(|b| b.primitive().is_none())
                });
                let key =
                    (costly && !expr.is_ground()).then(|| by_position(expr, |v| positions.get(v).copied()));
                key.flatten().into_iter().for_each(|key| users.entry(key).or_default().push(id));
            }
        }
        users.retain(|_, users| users.iter().any(|&user| user != users[0]));
        let eager = self.theory.signature().symbol(symbol).strategy.is_empty();
        let wanted = if eager && !self.program.options().observed { MOST_SHARED } else { 0 };
        let mut registers = Vec::new();
        for key in users.into_keys().take(wanted) {
            let dst = self.register();
            self.emit(Instr::Word { dst, word: Term::NOTHING.word() });
            self.shared.insert(key, dst);
            registers.push(dst);
        }
        registers
    }

    /// If `expr` is shared, evaluates it unless an earlier equation has.
    pub(super) fn use_shared_result(&mut self, expr: &Expr) -> bool {
        let position = |variable: &Variable| {
            let binding =
                self.scope.bindings.get(variable).filter(|bound| bound.rawness == Rawness::Normal)?;
            if let Value::Held(reg) = binding.value { Some(reg) } else { None }
        };
        let key = (!self.shared.is_empty()).then(|| by_position(expr, position)).flatten();
        let Some(&result) = key.and_then(|key| self.shared.get(&key)) else { return false };
        let ready = self.label();
        self.test(result, Test::Word(Term::NOTHING.word()), ready);
        let block = self.lower(expr);
        self.emit_block(block, Default::default(), Target::Into(result));
        self.place(ready);
        self.scope.known.insert(expr.clone(), result);
        true
    }
}
