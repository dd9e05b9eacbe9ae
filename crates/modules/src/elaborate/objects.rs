//! Object modules: classes as sorts and operators, and the completion of objects in statements.
//!
//! An object in a pattern is made to match its subclasses and any further attributes, and those
//! that a statement does not mention are carried over unchanged.

use std::sync::Arc;

use hashbrown::HashSet;
use rwl_rewrite::{Condition, Expr, Form, SortId, Statement, SymbolId, Variable};
use rwl_syntax::Name;
use rwl_syntax::ast::{Named, Type};

use crate::{Declarations, Module, Operator, OperatorAttributes, TypeName};

pub fn declare_class(own: &mut Declarations, class: &Named, fields: &[(Named, Type)], in_theory: bool) {
    let mut declare = |name: &str, domain, range: &str, attributes, span| {
        own.operators.push(Arc::new(Operator {
            attributes,
            ..Operator::new(Name::new(name), domain, TypeName::sort(range), span)
        }));
    };
    let flags = if in_theory { vec!["ctor", "pconst"] } else { vec!["ctor"] };
    declare(
        &class.text,
        Vec::new(),
        &class.text,
        OperatorAttributes { flags, ..OperatorAttributes::default() },
        class.span,
    );
    for (field, sort) in fields {
        let attributes = OperatorAttributes {
            flags: vec!["ctor"],
            gather: Some(vec!['&']),
            ..OperatorAttributes::default()
        };
        declare(&format!("{} :_", field.text), vec![sort.into()], "Attribute", attributes, field.span);
    }
}

#[derive(Clone)]
struct Object {
    name: Expr,
    class: Expr,
    attributes: Vec<Expr>,
    rest: Option<Expr>,
}

impl Object {
    fn lacking<'a>(&self, others: &'a [Expr]) -> Vec<&'a Expr> {
        others
            .iter()
            .filter(|other| self.attributes.iter().all(|own| own.symbol() != other.symbol()))
            .collect()
    }
}

struct Completer<'a> {
    module: &'a Module,
    constructor: SymbolId,
    /// The union of attribute sets.
    union: SymbolId,
    taken: HashSet<Arc<str>>,
    /// Each pattern as written and as completed.
    patterns: Vec<(Object, Object)>,
}

impl Completer<'_> {
    /// The parts of an object, unless its attributes are not in a form that can be completed.
    fn object(&self, expr: &Expr) -> Option<Object> {
        let [name, class, set] = expr.arguments() else { return None };
        let identity = self.module.signature().symbol(self.union).identity.get();
        let all = if set.symbol() == Some(self.union) { set.arguments() } else { std::slice::from_ref(set) };
        let (mut rest, attributes): (Vec<Expr>, Vec<Expr>) = all
            .iter()
            .filter(|&part| Some(part) != identity)
            .cloned()
            .partition(|part| part.as_variable().is_some());
        let names: HashSet<_> = attributes.iter().map(Expr::symbol).collect();
        let is_attribute = |part: &Expr| {
            part.symbol().is_some_and(|id| self.module.signature().symbol(id).name.ends_with(":_"))
                && part.arguments().len() == 1
        };
        (rest.len() <= 1 && names.len() == attributes.len() && attributes.iter().all(is_attribute))
            .then(|| Object { name: name.clone(), class: class.clone(), attributes, rest: rest.pop() })
    }

    fn objects<'e>(&self, terms: impl Iterator<Item = &'e Expr>) -> Option<Vec<Object>> {
        terms
            .flat_map(Expr::subtrees)
            .filter(|tree| tree.symbol() == Some(self.constructor))
            .map(|tree| self.object(tree))
            .collect()
    }

    fn fresh(&mut self, stem: &str, sort: SortId) -> Expr {
        let names = (1..).map(|number| {
            Arc::<str>::from(if number == 1 { stem.into() } else { format!("{stem}{number}") })
        });
        let name = names.into_iter().find(|name| self.taken.insert(name.clone())).unwrap_or_default();
        Expr::variable(Variable { name, sort })
    }

    /// The sort of a class's constant.
    fn class_sort(&self, class: &Expr) -> Option<SortId> {
        let operator = self.module.declaration(class.symbol()?)?;
        (operator.name == Name::new(&operator.range.sort))
            .then(|| operator.range.resolve(&self.module.signature().sorts))?
    }

    fn add_pattern(&mut self, written: Object, subjects: &[Object]) -> Option<()> {
        let signature = self.module.signature();
        let subjects: Vec<&Object> = subjects.iter().filter(|subject| subject.name == written.name).collect();
        let is_repeated = self.patterns.iter().any(|(other, _)| other.name == written.name);
        if is_repeated || subjects.iter().any(|subject| subject.rest != written.rest) {
            return None;
        }
        let mut full = written.clone();
        if written.class.as_variable().is_none() {
            full.class = self.fresh("V", self.class_sort(&written.class)?);
        }
        full.rest =
            full.rest.or_else(|| Some(self.fresh("Atts", signature.symbol(self.union).profiles[0].range)));
        for subject in subjects {
            for symbol in full.lacking(&subject.attributes).into_iter().filter_map(Expr::symbol) {
                let value = self.fresh("A", signature.sorts.error_sort(signature.argument_kind(symbol, 0)));
                full.attributes.push(Expr::apply(symbol, vec![value]));
            }
        }
        self.patterns.push((written, full));
        Some(())
    }

    fn rewrite(&self, expr: &Expr) -> Expr {
        let own = (expr.symbol() == Some(self.constructor)).then(|| self.object(expr)).flatten();
        let Some((own, (written, full))) = own.and_then(|own| {
            self.patterns.iter().find(|pair| pair.0.name == own.name).map(|pair| (own, pair))
        }) else {
            return expr.map_arguments(|argument| self.rewrite(argument));
        };
        let mut set: Vec<Expr> = own.attributes.iter().map(|attribute| self.rewrite(attribute)).collect();
        set.extend(own.lacking(&full.attributes).into_iter().chain(&full.rest).cloned());
        let set = if set.len() == 1 { set.remove(0) } else { Expr::new(Form::Apply(self.union, set)) };
        let class = if own.class == written.class { full.class.clone() } else { own.class };
        Expr::apply(self.constructor, vec![own.name, class, set])
    }
}

/// The completed statement, or `None` if it is to stay as written.
pub fn complete(module: &Module, statement: &Statement) -> Option<Statement> {
    let (signature, constructor) = (module.signature(), module.with_builtin("object")?);
    let is_union = |symbol: &rwl_rewrite::Symbol| {
        symbol.axioms.assoc && symbol.axioms.comm && symbol.kind() == signature.argument_kind(constructor, 2)
    };
    let (union, _) = signature.symbols().find(|(_, symbol)| is_union(symbol))?;
    let terms = [&statement.lhs].into_iter().chain(statement.side_terms()).chain(statement.rhs());
    let taken = terms.flat_map(Expr::variables).map(|variable| variable.name.clone()).collect();
    let mut completer = Completer { module, constructor, union, taken, patterns: Vec::new() };
    let patterns = completer.objects(
        [&statement.lhs].into_iter().chain(statement.conditions.iter().filter_map(Condition::pattern)),
    )?;
    let subjects = completer
        .objects(statement.conditions.iter().flat_map(Condition::evaluated).chain(statement.rhs()))?;
    patterns.into_iter().try_for_each(|pattern| completer.add_pattern(pattern, &subjects))?;
    Some(statement.map(&|expr| completer.rewrite(expr), &|sort| sort))
}
