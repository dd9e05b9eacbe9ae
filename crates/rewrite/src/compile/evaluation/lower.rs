//! From a term to the steps that evaluate it, innermost first.

use hashbrown::HashMap;
use indexmap::IndexSet;

use super::exchange::Exchange;
use super::{Action, Block, Step};
use crate::compile::Compiler;
use crate::compile::emitter::Register;
use crate::compile::scope::{Rawness, Value};
use crate::ir::{FunctionId, Ground, Instr, Reg, Service, SortOfNode, Stage, Template};
use crate::{Expr, Form, Role, SortId, Structure, SymbolId, Term, Variable, stack};

struct Lowering<'a, 'p> {
    compiler: &'a mut Compiler<'p>,
    steps: Vec<Step>,
    /// Subterms evaluated so far on this path.
    values: HashMap<Expr, Reg>,
    /// The registers of rests that the first steps build.
    rests: HashMap<Variable, Reg>,
    exchanges: HashMap<Variable, Exchange>,
    /// The sorts that constructed terms can have.
    sorts: HashMap<Reg, Vec<SortId>>,
}

impl Compiler<'_> {
    pub(in crate::compile) fn ground(&mut self, expr: &Expr, reduce: bool) -> (Instr, Reg) {
        let term = expr.arguments().is_empty().then(|| self.theory.term(expr));
        if let Some(term) = term.filter(|t| t.header().is_none() && (!reduce || self.theory.is_settled(t))) {
            let dst = self.immediate_register();
            return (Instr::Word { dst, word: term.word() }, dst);
        }
        let dst = self.register_with(Register { stable: true, ..Register::default() });
        let ground = Box::new(Ground { slot: self.program.ground_slot(), expr: expr.clone(), reduce });
        (Instr::Ground { dst, ground }, dst)
    }

    /// The steps for the normal form of `expr`.
    pub(in crate::compile) fn lower(&mut self, expr: &Expr) -> Block {
        let mut lowering = Lowering {
            exchanges: self.exchanges(expr),
            compiler: self,
            steps: Vec::new(),
            values: HashMap::new(),
            rests: HashMap::new(),
            sorts: HashMap::new(),
        };
        lowering.build_rests(expr);
        let result = lowering.value(expr);
        Block { steps: lowering.steps, result }
    }

    /// The operands that an application evaluates whatever its arguments turn out to be.
    pub(in crate::compile) fn strict_arguments<'e>(&self, expr: &'e Expr) -> Vec<&'e Expr> {
        let Some(symbol) = expr.symbol().map(|id| self.theory.signature().symbol(id)) else {
            return Vec::new();
        };
        let strict = |index| symbol.is_eager(index) && (symbol.role != Role::If || index == 0);
        let numbered = expr.arguments().iter().enumerate();
        numbered.filter(|&(index, _)| strict(index)).map(|(_, argument)| argument).collect()
    }

    pub(in crate::compile) fn sort_of_node(
        &self,
        symbol: SymbolId,
        arguments: &[Vec<SortId>],
    ) -> (SortOfNode, Vec<SortId>) {
        let (signature, sorts) = (self.theory.signature(), self.theory.sorts());
        let results = signature.diagram(symbol).results(arguments);
        if let [only] = results[..] {
            return (SortOfNode::Fixed(only), results);
        }
        let stand_in = |(index, possible): (usize, &Vec<SortId>)| {
            let first = *possible.first()?;
            let alike =
                |bound| possible.iter().all(|&sort| sorts.leq(sort, bound) == sorts.leq(first, bound));
            let mut profiles = signature.symbol(symbol).profiles.iter();
            profiles.all(|profile| alike(profile.domain[index])).then_some(first)
        };
        (SortOfNode::Computed(arguments.iter().enumerate().map(stand_in).collect()), results)
    }
}

impl Lowering<'_, '_> {
    fn step(&mut self, action: Action, borrowed: Vec<Reg>, taken: Vec<Reg>) -> Reg {
        let result = self.compiler.register();
        self.steps.push(Step { action, borrowed, taken, results: vec![result] });
        result
    }

    fn borrow(&mut self, (instr, reg): (Instr, Reg)) -> Reg {
        let action = Action::Borrow(instr);
        self.steps.push(Step { action, borrowed: Vec::new(), taken: Vec::new(), results: Vec::new() });
        reg
    }

    fn word(&mut self, immediate: &Term) -> Reg {
        let dst = self.compiler.immediate_register();
        self.borrow((Instr::Word { dst, word: immediate.word() }, dst))
    }

    /// Outer multisets go first: dropping their elements leaves the inner ones unshared.
    fn build_rests(&mut self, expr: &Expr) {
        let scope = &self.compiler.scope;
        let (mut pending, mut rests) = (vec![expr], Vec::new());
        while let Some(tree) = pending.pop() {
            let binding = tree.as_variable().and_then(|variable| scope.bindings.get_key_value(variable));
            if let Some((variable, Value::Rest(rest))) = binding.map(|(name, bound)| (name, &bound.value)) {
                rests.push((variable.clone(), rest.clone()));
            } else if !tree.is_ground() {
                pending.extend(tree.arguments());
            }
        }
        rests.sort_by_key(|(_, rest)| rest.bag);
        for (variable, rest) in rests {
            if rest.picks.is_empty() {
                self.rests.insert(variable, rest.bag);
            } else if !self.rests.contains_key(&variable) {
                let service = match self.exchanges.contains_key(&variable) {
                    true => Service::Vacate(rest.op),
                    false => Service::Without(rest.op, rest.counts()),
                };
                let built = self.step(Action::Service(service), rest.cursors(), vec![rest.bag]);
                self.rests.insert(variable, built);
            }
        }
    }

    /// A variable's value as it was matched.
    fn matched(&self, variable: &Variable) -> Option<(Reg, Rawness)> {
        let binding = self.compiler.scope.bindings.get(variable)?;
        match binding.value {
            Value::Held(reg) => Some((reg, binding.rawness)),
            Value::Rest(_) => Some((self.rests[variable], binding.rawness)),
        }
    }

    fn template(&self, expr: &Expr) -> (Template, Vec<Reg>) {
        let distinct: IndexSet<&Variable> = expr.variables().collect();
        let bound = distinct.into_iter().filter_map(|used| Some((used.clone(), self.matched(used)?.0)));
        let (variables, values) = bound.unzip();
        (Template { expr: expr.clone(), variables }, values)
    }

    fn suspended(&mut self, expr: &Expr) -> Reg {
        if let Some((reg, _)) = expr.as_variable().and_then(|variable| self.matched(variable)) {
            return reg;
        }
        let (template, values) = self.template(expr);
        self.step(Action::Service(Service::Suspend(template)), values, Vec::new())
    }

    fn is_cached_ground(&self, expr: &Expr) -> bool {
        let theory = self.compiler.theory;
        let passive = |tree: &Expr| tree.symbol().is_none_or(|symbol| theory.info(symbol).passive);
        expr.variables().all(|variable| !self.compiler.scope.bindings.contains_key(variable))
            && (!self.compiler.program.options().observed
                || expr.subtrees().all(passive)
                || !matches!(expr.form(), Form::Apply(..) | Form::Tower(..)))
    }

    fn value(&mut self, expr: &Expr) -> Reg {
        if let Some(&reg) = self.values.get(expr).or_else(|| self.compiler.scope.known.get(expr)) {
            return reg;
        }
        let reg = stack::guard(|| match expr.form() {
            Form::Variable(variable) if self.matched(variable).is_some() => self.variable(variable),
            Form::Apply(symbol, arguments) if !self.is_cached_ground(expr) => {
                self.application(expr, *symbol, arguments)
            }
            Form::Tower(op, height, base) if !self.is_cached_ground(expr) => self.tower(*op, height, base),
            _ => {
                let ground = self.compiler.ground(expr, true);
                self.borrow(ground)
            }
        });
        self.values.insert(expr.clone(), reg);
        reg
    }

    fn variable(&mut self, variable: &Variable) -> Reg {
        match self.matched(variable) {
            Some((reg, Rawness::Normal)) => reg,
            Some((reg, Rawness::Top(op))) => self.settle(op, reg, None),
            Some((reg, Rawness::Deep)) => {
                self.step(Action::Service(Service::Normalize), Vec::new(), vec![reg])
            }
            None => unreachable!("only bound variables are lowered as variables"),
        }
    }

    fn settle(&mut self, op: SymbolId, term: Reg, new: Option<Reg>) -> Reg {
        if self.compiler.theory.info(op).passive {
            return term;
        }
        let arguments = vec![term, new.unwrap_or_else(|| self.word(&crate::compile::ALL_NEW))];
        let call = Action::Call(FunctionId::new(op, Stage::Settle), arguments.clone(), None);
        self.step(call, Vec::new(), arguments)
    }

    fn tower(&mut self, op: SymbolId, height: &dashu_int::UBig, base: &Expr) -> Reg {
        let (base, service) = (self.operand(op, 0, base), Service::Raise(op, height.clone()));
        let amount = u32::try_from(height).ok().filter(|_| self.compiler.is_small_successor(op));
        let action = match amount {
            Some(amount) => Action::Successor(self.word(&Term::index(amount as usize)), service),
            None => Action::Service(service),
        };
        let tower = self.step(action, Vec::new(), vec![base]);
        self.settle(op, tower, None)
    }

    fn operand(&mut self, symbol: SymbolId, index: usize, argument: &Expr) -> Reg {
        let eager = self.compiler.theory.signature().symbol(symbol).is_eager(index);
        if eager { self.value(argument) } else { self.suspended(argument) }
    }

    fn call(&mut self, symbol: SymbolId, arguments: Vec<Reg>) -> Reg {
        let program = self.compiler.program;
        let builtin = self.compiler.theory.info(symbol).builtin.as_ref();
        let primitive =
            builtin.and_then(|builtin| builtin.primitive()).filter(|_| !program.options().observed);
        let (mut borrowed, mut taken) = (Vec::new(), Vec::new());
        for (&argument, &takes) in arguments.iter().zip(program.takes(symbol)) {
            if takes { &mut taken } else { &mut borrowed }.push(argument);
        }
        self.step(Action::Call(FunctionId::new(symbol, Stage::Apply), arguments, primitive), borrowed, taken)
    }

    fn application(&mut self, expr: &Expr, symbol: SymbolId, arguments: &[Expr]) -> Reg {
        let theory = self.compiler.theory;
        let info = theory.info(symbol);
        let constant = |value| theory.boolean(value).map(|term| theory.expr(&term));
        match (info.role, arguments, constant(true).zip(constant(false))) {
            (Role::If, [test, yes, no], Some(_)) => return self.branch(expr, test, yes, no),
            (Role::AndThen, [test, yes], Some((_, no))) => return self.branch(expr, test, yes, &no),
            (Role::OrElse, [test, no], Some((yes, _))) => return self.branch(expr, test, &yes, no),
            (Role::Equal | Role::Unequal, [left, right], Some(_)) => {
                let borrowed = vec![self.value(left), self.value(right)];
                return self.step(Action::Compare { equal: info.role == Role::Equal }, borrowed, Vec::new());
            }
            (_, [base], _) if info.structure == Structure::Tower => {
                return self.tower(symbol, &dashu_int::UBig::ONE, base);
            }
            (_, [inner, height], _) if info.structure == Structure::Tower => {
                let operands = vec![self.value(inner), self.suspended(height)];
                let tower = self.step(Action::Service(Service::RaiseBy(symbol)), Vec::new(), operands);
                return self.settle(symbol, tower, None);
            }
            _ if info.axioms.assoc => return self.collection(symbol, arguments),
            _ => {}
        }
        let numbered = arguments.iter().enumerate();
        let operands: Vec<Reg> =
            numbered.map(|(index, argument)| self.operand(symbol, index, argument)).collect();
        if !info.passive || !self.compiler.is_plain(symbol) || operands.is_empty() {
            return self.call(symbol, operands);
        }
        let possible: Vec<_> =
            arguments.iter().zip(&operands).map(|(expr, &reg)| self.possible_sorts(expr, reg)).collect();
        let (sort, results) = self.compiler.sort_of_node(symbol, &possible);
        let node = self.step(Action::Construct(symbol, sort), Vec::new(), operands);
        self.sorts.insert(node, results);
        node
    }

    fn possible_sorts(&self, expr: &Expr, reg: Reg) -> Vec<SortId> {
        let (theory, program) = (self.compiler.theory, self.compiler.program);
        let as_matched =
            |variable: &&Variable| self.matched(variable).is_some_and(|(matched, _)| matched == reg);
        if let Some(sorts) = self.sorts.get(&reg) {
            sorts.clone()
        } else if let Some(variable) = expr.as_variable().filter(as_matched) {
            program.possible_sorts(variable.sort)
        } else if expr.is_ground() && self.compiler.facts(reg).immediate {
            vec![theory.sort_of(&theory.term(expr))]
        } else {
            program.possible_sorts(theory.sorts().error_sort(expr.kind(theory.signature())))
        }
    }

    fn collection(&mut self, op: SymbolId, arguments: &[Expr]) -> Reg {
        let info = self.compiler.theory.info(op);
        let extension = Expr::variable(self.compiler.extension_variable(op, 0));
        let extended =
            arguments.iter().any(|part| part.as_variable().is_some_and(|v| v.name.starts_with('%')));
        if info.builtin.is_some() && !extended {
            let values: Vec<Reg> = arguments.iter().map(|argument| self.operand(op, 0, argument)).collect();
            let total = values.into_iter().reduce(|left, right| self.call(op, vec![left, right]));
            return total.unwrap_or_default();
        }
        let mut parts = Vec::new();
        for argument in arguments {
            let matched = argument.as_variable().and_then(|variable| self.matched(variable));
            let joinable = matched.filter(|(_, rawness)| rawness.joins_under(op));
            parts.push(joinable.map_or_else(|| self.operand(op, 0, argument), |(reg, _)| reg));
        }
        let mut variables = arguments.iter().filter_map(Expr::as_variable);
        if let Some(Exchange { cursors, places }) =
            variables.find_map(|variable| self.exchanges.remove(variable))
        {
            let others = (0..parts.len()).filter(|place| !places.contains(place));
            let parts = places.iter().copied().chain(others).map(|place| parts[place]).collect();
            return self.join(op, Service::Refill(op, places.len() - 1), cursors, parts);
        }
        if !self.compiler.program.is_incremental(op) {
            let joined = self.step(Action::Service(Service::Make(op)), Vec::new(), parts);
            return self.settle(op, joined, None);
        }
        let carried = self.compiler.new_elements.filter(|_| arguments.first() == Some(&extension));
        parts.extend(carried);
        self.join(op, Service::Join { op, carry: carried.is_some() }, Vec::new(), parts)
    }

    /// The normal form of what a service joins, given with its new elements.
    fn join(&mut self, op: SymbolId, service: Service, borrowed: Vec<Reg>, taken: Vec<Reg>) -> Reg {
        let results = vec![self.compiler.register(), self.compiler.register()];
        self.steps.push(Step { action: Action::Service(service), borrowed, taken, results: results.clone() });
        self.settle(op, results[0], Some(results[1]))
    }

    fn arm(&mut self, body: impl FnOnce(&mut Self) -> Reg) -> Block {
        let (outer, values) = (std::mem::take(&mut self.steps), self.values.clone());
        let result = body(self);
        self.values = values;
        Block { steps: std::mem::replace(&mut self.steps, outer), result }
    }

    fn branch(&mut self, whole: &Expr, test: &Expr, yes: &Expr, no: &Expr) -> Reg {
        let outcome = self.value(test);
        let stuck = |this: &mut Self| {
            let tested = Variable { name: "%test".into(), sort: SortId(0) };
            let mut first = Some(Expr::variable(tested.clone()));
            let rest = whole.map_arguments(|argument| first.take().unwrap_or_else(|| argument.clone()));
            let (mut template, mut values) = this.template(&rest);
            template.variables.push(tested);
            values.push(outcome);
            this.step(Action::Service(Service::Evaluate(template)), values, Vec::new())
        };
        let arms = [self.arm(|this| this.value(yes)), self.arm(|this| this.value(no)), self.arm(stuck)];
        self.step(Action::Branch(arms), vec![outcome], Vec::new())
    }
}
