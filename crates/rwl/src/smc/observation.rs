//! What a query's observations mean in a module.

use rwl_modules::Module;
use rwl_rewrite::{Expr, Form, IBig, KindId, Role, Variable};
use rwl_smc::Observation;
use rwl_syntax::{Diagnostic, Goal, LiteralSyntax, Span};

use super::model::Model;
use crate::term::parse_text;

#[derive(Clone)]
pub enum Probe {
    Steps,
    Completed,
    /// Terms, each with the variable that stands for the state. The first to give a number counts.
    Terms(Vec<(Expr, Option<Variable>)>),
}

/// The kinds that have numbers or truth values. An SMT integer is neither.
fn numeric_kinds(module: &Module) -> Vec<KindId> {
    let constants =
        [Role::FloatLiteral, Role::Zero, Role::True].map(|role| module.signature().with_role(role));
    constants.into_iter().flatten().map(|symbol| module.signature().symbol(symbol).kind()).collect()
}

fn written_term(model: &Model, text: &str) -> Result<(Expr, Option<Variable>), Diagnostic> {
    let module = &model.module;
    let term = parse_text("<observation>", text, |tokens| {
        let parse = |goal| module.language.parse(goal, tokens, &module.aliases, Span::default());
        let numeric = numeric_kinds(module).into_iter().find_map(|kind| parse(Goal::TermOfKind(kind)).ok());
        numeric.map_or_else(|| parse(Goal::Term), Ok).map(|parse| parse.terms().remove(0))
    })?;
    let mut variables: Vec<Variable> =
        term.variables().filter(|variable| !module.is_solver_sort(variable.sort)).cloned().collect();
    variables.sort();
    variables.dedup();
    if variables.len() > 1
        || variables.iter().any(|variable| module.signature().sorts.kind(variable.sort) != model.state_kind())
    {
        return Err(Diagnostic::plain(
            "an observed term may have one variable, which stands for the state and has its kind",
        ));
    }
    Ok((term, variables.pop()))
}

impl Probe {
    pub fn new(model: &Model, observation: &Observation) -> Result<Self, Diagnostic> {
        let (module, signature) = (&*model.module, model.module.signature());
        let state = Variable { name: "State".into(), sort: signature.sorts.error_sort(model.state_kind()) };
        let call = |name: &str, first: &dyn Fn(KindId) -> Option<Expr>| {
            let applied = |symbol| {
                Some(Expr::apply(
                    symbol,
                    vec![first(signature.argument_kind(symbol, 0))?, Expr::variable(state.clone())],
                ))
            };
            Model::operators(module, model.state_kind(), name, 2)
                .find_map(applied)
                .map(|term| (term, Some(state.clone())))
        };
        let numbered = |name: &str, number: u64| {
            let natural = |kind| {
                Some(Expr::new(Form::Integer(
                    signature.numbers(kind)?.top(&IBig::from(number))?,
                    number.into(),
                )))
            };
            let missing = || {
                Diagnostic::plain(format!(
                    "module {} has no operator `{name}` on a natural number and the state",
                    module.name()
                ))
            };
            call(name, &natural).map(|term| Self::Terms(vec![term])).ok_or_else(missing)
        };
        let named = |text: &str| {
            let string = module.language.literal(LiteralSyntax::String)?;
            call("val", &|kind| {
                (signature.symbol(string).kind() == kind)
                    .then(|| Expr::new(Form::Text(string, text.as_bytes().into())))
            })
        };
        match observation {
            Observation::Completed => Ok(Self::Completed),
            Observation::Value(number) => numbered("val", *number),
            Observation::Sat(number) => numbered("sat", *number),
            Observation::Time => Ok(Model::operators(module, model.state_kind(), "getTime", 1)
                .next()
                .map_or(Self::Steps, |symbol| {
                    Self::Terms(vec![(
                        Expr::apply(symbol, vec![Expr::variable(state.clone())]),
                        Some(state.clone()),
                    )])
                })),
            Observation::Text(text) => match (named(text), written_term(model, text)) {
                (None, Err(error)) => Err(error),
                (by_name, written) => Ok(Self::Terms(by_name.into_iter().chain(written).collect())),
            },
        }
    }
}
