//! Equalities that no finite set of laws gives: arithmetic on literals, and tall towers.

use egg::Id;
use rwl_rewrite::{Expr, Form, IBig, Role, SymbolId, Theory, UBig};

use crate::graph::{Graph, Head, Node, Pattern, tower};
use crate::{Prover, Reason};

/// Larger results are left uncomputed, since an equation may double them at every round.
const MOST_LITERAL_BYTES: usize = 4096;

/// Whether it is a number, a string or a truth value.
pub fn is_literal(theory: &Theory, expr: &Expr) -> bool {
    match expr.form() {
        Form::Integer(..) | Form::Float(..) | Form::Text(..) => true,
        Form::Apply(symbol, parts) => match (theory.signature().symbol(*symbol).role, &parts[..]) {
            (Role::True | Role::False, _) => true,
            (Role::Fraction, [top, bottom]) => match (top.form(), bottom.form()) {
                (Form::Integer(_, top), Form::Integer(_, bottom)) => is_lowest(top, bottom),
                _ => false,
            },
            _ => false,
        },
        Form::Variable(_) | Form::Tower(..) => false,
    }
}

fn is_lowest(top: &IBig, bottom: &IBig) -> bool {
    let (mut larger, mut smaller) = (top.clone().into_parts().1, bottom.clone().into_parts().1);
    while !smaller.is_zero() {
        (larger, smaller) = (smaller.clone(), larger % smaller);
    }
    *bottom > IBig::ONE && larger.is_one()
}

fn is_small(literal: &Expr) -> bool {
    literal.subtrees().all(|part| match part.form() {
        Form::Integer(_, number) => size_of_val(number.as_sign_words().1) <= MOST_LITERAL_BYTES,
        Form::Text(_, bytes) => bytes.len() <= MOST_LITERAL_BYTES,
        _ => true,
    })
}

impl Prover<'_> {
    /// The literal that a built-in operator gives for these literals, if it gives one.
    pub(crate) fn compute(&mut self, theory: &Theory, symbol: SymbolId, literals: Vec<Expr>) -> Option<Expr> {
        let result = self.machine.evaluate(&Expr::apply(symbol, literals));
        // A result too large to compute is merely of no use here.
        self.machine.complaint = None;
        let result = (!self.machine.is_halted()).then(|| theory.expr(&result))?;
        (is_literal(theory, &result) && is_small(&result)).then_some(result)
    }
}

/// Two instances that are equal.
pub struct Fact {
    sides: [Pattern; 2],
    holes: Vec<Id>,
    reason: Reason,
}

impl Fact {
    /// Tells whether it was new.
    pub fn add_to(&self, graph: &mut Graph) -> bool {
        let [left, right] = self.sides.each_ref().map(|side| graph.add(side, &self.holes));
        graph.equate(left, right, self.reason)
    }
}

/// What a node of a built-in operator computes, once all its arguments are known.
pub fn folded(prover: &mut Prover, graph: &mut Graph, node: &Node) -> Option<Fact> {
    let Head::Operator(symbol) = node.head else { return None };
    (prover.is_computable)(symbol).then_some(())?;
    let literals: Vec<Expr> =
        node.children.iter().map(|&child| graph.value(child).cloned()).collect::<Option<_>>()?;
    let arguments = literals.iter().map(|literal| graph.pattern(literal, &[])).collect();
    let result = prover.compute(graph.theory(), symbol, literals)?;
    let sides = [Pattern::Node(node.head.clone(), arguments), graph.pattern(&result, &[])];
    Some(Fact { sides, holes: Vec::new(), reason: Reason::Builtin(symbol) })
}

fn level(graph: &Graph, node: &Node) -> Option<(SymbolId, UBig)> {
    match &node.head {
        Head::Tower(symbol, height) => Some((*symbol, height.clone())),
        Head::Operator(symbol) if graph.theory().signature().symbol(*symbol).axioms.iter => {
            Some((*symbol, UBig::ONE))
        }
        _ => None,
    }
}

/// A tower on a tower, one of them tall, as a single one.
pub fn stacked(graph: &Graph, upper: &Node) -> Option<Fact> {
    let (symbol, above) = level(graph, upper)?;
    graph.egraph[upper.children[0]].nodes.iter().find_map(|lower| {
        let (_, below) =
            level(graph, lower).filter(|(own, below)| *own == symbol && !(&above * below).is_one())?;
        let both = tower(symbol, above.clone(), tower(symbol, below.clone(), Pattern::Hole(0)));
        let sides = [both, tower(symbol, &above + below, Pattern::Hole(0))];
        Some(Fact { sides, holes: lower.children.clone(), reason: Reason::Axiom(symbol) })
    })
}

/// The operator that a number or a tall tower hides, and that a pattern may ask for.
pub fn hidden_top(graph: &Graph, node: &Node) -> Option<SymbolId> {
    match node.head {
        Head::Operator(_) => None,
        Head::Tower(symbol, _) => Some(symbol),
        Head::Atom(_) => {
            let symbol = graph.expr(&node.head, Vec::new()).symbol()?;
            (graph.theory().signature().symbol(symbol).arity() > 0).then_some(symbol)
        }
    }
}

/// Such a node with its top operator showing, as `s 4` for `5`.
pub fn unfolded(graph: &mut Graph, node: &Node) -> Option<Fact> {
    let (symbol, theory) = (hidden_top(graph, node)?, graph.theory().clone());
    let (whole, parts) = if let Head::Tower(_, height) = &node.head {
        (
            tower(symbol, height.clone(), Pattern::Hole(0)),
            vec![tower(symbol, height - 1_u8, Pattern::Hole(0))],
        )
    } else {
        let literal = graph.expr(&node.head, Vec::new());
        let parts = match theory.unary_parts(&theory.term(&literal)) {
            Some((base, height)) => vec![theory.expr(&theory.tower(symbol, height - 1_u8, base))],
            None => literal.arguments().to_vec(),
        };
        (graph.pattern(&literal, &[]), parts.iter().map(|part| graph.pattern(part, &[])).collect())
    };
    let sides = [whole, Pattern::Node(Head::Operator(symbol), parts)];
    Some(Fact { sides, holes: node.children.clone(), reason: Reason::Axiom(symbol) })
}
