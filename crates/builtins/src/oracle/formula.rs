//! Formulas over Booleans, integers and reals, apart from any module.

use std::sync::Arc;

use dashu_ratio::RBig;
use hashbrown::HashMap;
use rwl_modules::Module;
use rwl_rewrite::{Expr, Form, IBig, KindId, stack};
use rwl_syntax::literal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Boolean,
    Integer,
    Real,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Not,
    And,
    Xor,
    Or,
    Implies,
    Equal,
    Distinct,
    Conditional,
    Negate,
    Add,
    Subtract,
    Multiply,
    /// Exact on reals, and Euclidean on integers.
    Divide,
    Modulo,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Divisible,
    ToReal,
    ToInteger,
    IsInteger,
}

#[derive(Clone, Debug)]
pub enum Node {
    Truth(bool),
    Integer(IBig),
    Real(RBig),
    Variable(Arc<str>, Type),
    /// The operands are earlier nodes.
    Apply(Operation, Vec<usize>),
}

/// Nodes, each after its operands. The last is the formula itself.
#[derive(Clone, Debug, Default)]
pub struct Formula(pub Vec<Node>);

impl Formula {
    /// Adds a node and gives its place.
    pub fn push(&mut self, node: Node) -> usize {
        self.0.push(node);
        self.0.len() - 1
    }
}

fn operation(name: &str) -> Option<Operation> {
    Some(match name {
        "not_" => Operation::Not,
        "_and_" => Operation::And,
        "_xor_" => Operation::Xor,
        "_or_" => Operation::Or,
        "_implies_" => Operation::Implies,
        "_===_" => Operation::Equal,
        "_=/==_" => Operation::Distinct,
        "_?_:_" => Operation::Conditional,
        "-_" => Operation::Negate,
        "_+_" => Operation::Add,
        "_-_" => Operation::Subtract,
        "_*_" => Operation::Multiply,
        "_div_" | "_/_" => Operation::Divide,
        "_mod_" => Operation::Modulo,
        "_<_" => Operation::Less,
        "_<=_" => Operation::LessOrEqual,
        "_>_" => Operation::Greater,
        "_>=_" => Operation::GreaterOrEqual,
        "_divisible_" => Operation::Divisible,
        "toReal" => Operation::ToReal,
        "toInteger" => Operation::ToInteger,
        "isInteger" => Operation::IsInteger,
        _ => return None,
    })
}

/// Builds a formula from a module's terms.
pub struct Reader<'a> {
    module: &'a Module,
    types: Vec<(KindId, Type)>,
    places: HashMap<Expr, usize>,
    pub formula: Formula,
}

impl<'a> Reader<'a> {
    pub fn new(module: &'a Module) -> Self {
        let type_of = |id| match module.builtin(id).map(|tag| (&*tag.group, &*tag.name))? {
            ("smt", "true") => Some(Type::Boolean),
            ("smt-integer-literal", _) => Some(Type::Integer),
            ("smt-real-literal", _) => Some(Type::Real),
            _ => None,
        };
        let constants = module.signature().symbols().take_while(|(_, symbol)| symbol.arity() == 0);
        let types = constants.filter_map(|(id, symbol)| Some((symbol.kind(), type_of(id)?))).collect();
        Self { module, types, places: HashMap::new(), formula: Formula::default() }
    }

    fn type_of(&self, expr: &Expr) -> Option<Type> {
        self.types
            .iter()
            .find(|(kind, _)| *kind == expr.kind(self.module.signature()))
            .map(|&(_, found)| found)
    }

    /// The place of a Boolean term, or the subterm that the solver has no meaning for.
    pub fn proposition(&mut self, expr: &Expr) -> Result<usize, Expr> {
        if self.type_of(expr) == Some(Type::Boolean) { self.read(expr) } else { Err(expr.clone()) }
    }

    fn read(&mut self, expr: &Expr) -> Result<usize, Expr> {
        if let Some(&place) = self.places.get(expr) {
            return Ok(place);
        }
        let tag = expr
            .symbol()
            .and_then(|symbol| self.module.builtin(symbol))
            .filter(|tag| tag.group.starts_with("smt"));
        let node = match (expr.form(), tag.map(|tag| &*tag.name)) {
            (Form::Variable(variable), _) => {
                let name = format!("{}:{}", variable.name, self.module.signature().sorts.name(variable.sort));
                self.type_of(expr).map(|found| Node::Variable(name.into(), found))
            }
            (Form::Integer(_, value), Some(_)) => Some(Node::Integer(value.clone())),
            (Form::Text(_, bytes), Some(_)) => literal::fraction(&String::from_utf8_lossy(bytes))
                .map(|(top, bottom)| Node::Real(RBig::from_parts(top, bottom))),
            (_, Some(name @ ("true" | "false"))) => Some(Node::Truth(name == "true")),
            (_, Some(name)) => {
                let operands = stack::guard(|| {
                    expr.arguments().iter().map(|operand| self.read(operand)).collect::<Result<Vec<_>, _>>()
                })?;
                operation(name).map(|operation| Node::Apply(operation, operands))
            }
            _ => None,
        };
        let place = self.formula.push(node.ok_or_else(|| expr.clone())?);
        self.places.insert(expr.clone(), place);
        Ok(place)
    }
}
