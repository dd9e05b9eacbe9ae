//! Modules, terms and searches as values, for programs that embed the engine.

use std::fmt::{Display, Formatter};
use std::rc::Rc;
use std::sync::Arc;

use rwl_builtins::Provider;
pub use rwl_rewrite::Arrow;
use rwl_rewrite::{Call, Machine, Query, Role, Solutions, StateId, Theory};
use rwl_syntax::ast::ModuleExpression;
use rwl_syntax::{Diagnostic, Goal, LiteralSyntax, PrintOptions, Source, Span, tokenize};

use crate::commands::check_goal;
use crate::loaded::{Controls, Loaded, Shared};
use crate::{Engine, Error};

/// A literal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Value {
    Bool(bool),
    /// One that does not fit is no `Value`; its term prints in decimal.
    Integer(i128),
    Float(f64),
    String(String),
}

impl Value {
    fn of(module: &rwl_modules::Module, theory: &Theory, term: &rwl_rewrite::Term) -> Option<Self> {
        let is_string =
            || module.language.notation(theory.symbol_of(term)).literal == Some(LiteralSyntax::String);
        (theory.as_boolean(term).map(Self::Bool))
            .or_else(|| term.as_integer()?.try_into().ok().map(Self::Integer))
            .or_else(|| term.as_float().map(Self::Float))
            .or_else(|| {
                term.as_text()
                    .filter(|_| is_string())
                    .map(|bytes| Self::String(String::from_utf8_lossy(bytes).into()))
            })
    }
}

pub fn provider(
    function: impl Fn(&[Value]) -> Result<Option<Value>, String> + Send + Sync + 'static,
) -> Provider {
    let function = Arc::new(function);
    Arc::new(move |module, _| {
        let (function, module) = (function.clone(), module.clone());
        Some(Box::new(move |Call { theory, machine, symbol, args }: Call| {
            let values: Vec<Value> =
                args.iter().map(|argument| Value::of(&module, theory, argument)).collect::<Option<_>>()?;
            let (kind, written) = (theory.signature().symbol(symbol).kind(), || {
                Some(theory.expr(&theory.make(symbol, &mut args.to_vec())))
            });
            let term = match function(&values).unwrap_or_else(|message| machine.fail(message, written()))? {
                Value::Bool(value) => theory.boolean(value),
                Value::Integer(value) => theory.integer(kind, value.into()),
                Value::Float(value) => theory
                    .signature()
                    .with_role(Role::FloatLiteral)
                    .filter(|_| !value.is_nan())
                    .map(|float| theory.float(float, value)),
                Value::String(text) => module
                    .language
                    .literal(LiteralSyntax::String)
                    .map(|string| theory.text(string, text.into_bytes())),
            };
            let term = term.filter(|term| theory.sorts().kind(theory.sort_of(term)) == kind);
            term.or_else(|| {
                machine.fail("a built-in has returned a value that its result sort cannot have", written())
            })
        }))
    })
}

/// A module, as it was when it was asked for.
#[derive(Clone)]
pub struct Module {
    loaded: Rc<Loaded>,
    controls: Controls,
}

/// A term of a module. It prints as the commands print it.
#[derive(Clone)]
pub struct Term {
    module: Module,
    machine: Shared<Machine>,
    term: rwl_rewrite::Term,
}

/// Runs a parser on the tokens of a short text that has no file.
pub(crate) fn parse_text<R>(
    name: &str,
    text: &str,
    parse: impl FnOnce(&[rwl_syntax::Token]) -> Result<R, Diagnostic>,
) -> Result<R, Diagnostic> {
    let source = Source::new(name, text);
    tokenize(&source.text).and_then(|tokens| parse(&tokens)).map_err(|error| error.within(&source))
}

impl Engine {
    /// The module with this name or expression, or with `None` the one defined or selected last.
    pub fn module(&mut self, name: Option<&str>) -> Result<Module, Error> {
        let loaded = match name {
            Some(name) => parse_text("<module>", name, |tokens| {
                self.resolve(Some(&ModuleExpression::parse(tokens, Span::default())?))
            }),
            None => self.resolve(None),
        };
        Ok(Module { loaded: loaded?, controls: self.controls.clone() })
    }
}

impl Module {
    pub(crate) fn loaded(&self) -> &Rc<Loaded> {
        &self.loaded
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.loaded.module.name()
    }

    /// Parses a term, without reducing it. An ambiguous one is an error.
    pub fn parse(&self, text: &str) -> Result<Term, Error> {
        let expr = self.parse_as(Goal::Term, text)?.terms().remove(0);
        let machine = self.loaded.machine(false, [&expr]);
        let term = self.run(&machine, |machine| machine.sorted(self.loaded.theory.term(&expr)))?;
        Ok(Term { module: self.clone(), machine, term })
    }

    pub(crate) fn parse_as(&self, goal: Goal, text: &str) -> Result<rwl_syntax::Parse, Diagnostic> {
        let module = &self.loaded.module;
        parse_text("<term>", text, |tokens| {
            let parse = module.language.parse(goal, tokens, &module.aliases, Span::default())?;
            match parse.ambiguity {
                Some((_, warning)) => Err(Diagnostic {
                    severity: rwl_syntax::Severity::Error,
                    message: "this is ambiguous".into(),
                    ..warning
                }),
                None if matches!(goal, Goal::Pattern(_)) => {
                    check_goal(module, &parse.terms()[0], parse.conditions(), tokens).map(|_| parse)
                }
                None => Ok(parse),
            }
        })
    }

    fn run<R>(&self, machine: &Shared<Machine>, work: impl FnOnce(&mut Machine) -> R) -> Result<R, Error> {
        let machine = &mut machine.borrow_mut();
        self.controls.impose(machine);
        machine.cursors.reset();
        let result = self.loaded.run(machine, work)?;
        self.loaded.complaint(machine)?;
        Ok(result)
    }
}

impl Term {
    fn with(&self, term: rwl_rewrite::Term) -> Self {
        Self { term, ..self.clone() }
    }

    fn theory(&self) -> &Theory {
        &self.module.loaded.theory
    }

    /// The name of its least sort.
    pub fn sort(&self) -> &str {
        self.theory().sorts().name(self.theory().sort_of(&self.term))
    }

    /// The name of its top operator as declared, or of the variable that it is. A literal gives its token.
    pub fn operator(&self) -> String {
        let token = self
            .term
            .as_variable()
            .map(String::from)
            .or_else(|| self.module.loaded.printer(&PrintOptions::default()).literal(&self.term));
        token.unwrap_or_else(|| {
            self.module.loaded.module.language.notation(self.theory().symbol_of(&self.term)).name.to_string()
        })
    }

    /// Its arguments: all the elements if its operator is associative, and none if it is a literal.
    pub fn arguments(&self) -> Vec<Self> {
        let theory = self.theory();
        match self.term.as_tower() {
            Some((base, height)) => {
                vec![self.with(theory.tower(theory.symbol_of(&self.term), height - 1_u8, base.clone()))]
            }
            None if self.module.loaded.printer(&PrintOptions::default()).literal(&self.term).is_some() => {
                Vec::new()
            }
            None => self.term.arguments().map(|argument| self.with(argument.clone())).collect(),
        }
    }

    /// Whether it is a variable.
    pub fn is_variable(&self) -> bool {
        self.term.as_variable().is_some()
    }

    /// Its value, if it is a truth value, an integer, a float or a string.
    pub fn value(&self) -> Option<Value> {
        Value::of(&self.module.loaded.module, self.theory(), &self.term)
    }

    /// Its normal form by the equations.
    pub fn reduce(&self) -> Result<Self, Error> {
        self.rewrite(Some(0))
    }

    /// What the rules make of it in at most that many steps, or until none applies.
    pub fn rewrite(&self, most_steps: Option<u64>) -> Result<Self, Error> {
        let rewritten = self.module.run(&self.machine, |machine| {
            let mut term = machine.normalize(self.term.clone());
            machine.rewrite(&mut term, most_steps.unwrap_or(u64::MAX));
            term
        });
        rewritten.map(|term| self.with(term))
    }

    /// Searches from it for `goal`: a pattern, which `such that` and a condition may follow.
    pub fn search(&self, arrow: Arrow, goal: &str, most_depth: Option<u64>) -> Result<Search, Error> {
        let theory = self.theory();
        let parse =
            self.module.parse_as(Goal::Pattern(theory.sorts().kind(theory.sort_of(&self.term))), goal)?;
        let solutions = self.module.run(&self.machine, |machine| {
            let (initial, query) = (
                machine.normalize(self.term.clone()),
                Query::new(machine, &parse.terms()[0], parse.conditions(), false),
            );
            Solutions::new(rwl_rewrite::Search::new(machine, &initial, arrow, most_depth), query)
        });
        let mut solutions = solutions?;
        solutions.search.threads = self.module.controls.settings.threads();
        let names = solutions.query.variables().iter().map(|variable| variable.name.to_string()).collect();
        Ok(Search { start: self.clone(), solutions, names, has_failed: false })
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter<'_>) -> std::fmt::Result {
        out.write_str(
            &self
                .module
                .loaded
                .printer(&PrintOptions { format: false, ..PrintOptions::default() })
                .term(&self.term),
        )
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, out: &mut Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}: {self}", self.sort())
    }
}

/// Terms are equal if they are of one module and equal modulo its axioms.
impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.module.loaded.module, &other.module.loaded.module) && self.term == other.term
    }
}

impl Eq for Term {}

impl std::hash::Hash for Term {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.term.hash(state);
    }
}

/// A state that matches a search's goal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The state's number, in order of discovery.
    pub number: StateId,
    /// The state.
    pub state: Term,
    /// The name and value of each variable of the goal.
    pub bindings: Vec<(String, Term)>,
}

/// One rule applied.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The rule's label, if it has one.
    pub label: Option<String>,
    /// The rule as text.
    pub rule: String,
    /// The state that it leads to.
    pub state: Term,
}

/// The solutions of a search, found as they are asked for. It ends after an error.
pub struct Search {
    start: Term,
    solutions: Solutions,
    names: Vec<String>,
    has_failed: bool,
}

impl Search {
    /// The number of states found up to the last solution, or in all once there are no more.
    pub fn states(&self) -> usize {
        self.solutions.search.states_seen()
    }

    /// The steps from the initial state to the state with this number.
    pub fn path(&mut self, number: StateId) -> Result<Vec<Step>, Error> {
        let (start, search) = (&self.start, &mut self.solutions.search);
        if number as usize >= search.graph.state_count() {
            return Err(Error::new(format!("the search has no state {number}")));
        }
        let printer = start.module.loaded.printer(&PrintOptions::default());
        start.module.run(&start.machine, |machine| {
            let path = search.path(number);
            let step = |step: rwl_rewrite::Transition| {
                let rule = start.theory().statement(step.rule);
                let label = rule.attributes.label.as_deref().map(String::from);
                Step {
                    label,
                    rule: printer.statement(rule),
                    state: start.with(search.graph.term(machine, step.to)),
                }
            };
            path.into_iter().map(step).collect()
        })
    }
}

impl Iterator for Search {
    type Item = Result<Solution, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let start = &self.start;
        let found = (!self.has_failed)
            .then(|| start.module.run(&start.machine, |machine| self.solutions.next(machine)))?;
        self.has_failed = found.is_err();
        Some(found.transpose()?.map(|found| {
            let values = found.found.values.into_iter().map(|value| start.with(value));
            Solution {
                number: found.state,
                state: start.with(found.term),
                bindings: self.names.iter().cloned().zip(values).collect(),
            }
        }))
    }
}
