//! From a module's text to a module. A bad declaration or statement is reported and left out.

mod objects;
mod operators;
mod statements;
mod views;

use std::sync::Arc;

use hashbrown::HashSet;
use rwl_rewrite::{SortId, Sorts};
use rwl_syntax::ast::{
    Declaration, Header, ImportMode, ModuleExpression, ModuleKind, ModuleText, Named, OpAttribute,
    OperatorsText, Type,
};
use rwl_syntax::{Diagnostic, Goal, Span, Token, tokenize};

pub use operators::desugar_attribute;
pub use statements::check_bindings;

use crate::derive::{Outcome, at};
use crate::library::Resolver;
use crate::{Declarations, Head, Module, Origin, Parameter, TypeName};

fn unknown_sort<'a>(name: &Named, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    const BROUGHT_BY: [(&str, &str); 9] = [
        ("Bool", "BOOL"),
        ("Nat", "NAT"),
        ("Int", "INT"),
        ("Rat", "RAT"),
        ("Float", "FLOAT"),
        ("String", "STRING"),
        ("Qid", "QID"),
        ("Oid", "CONFIGURATION"),
        ("Configuration", "CONFIGURATION"),
    ];
    let import = BROUGHT_BY
        .iter()
        .find(|(sort, _)| **sort == *name.text)
        .map(|(_, module)| format!("it needs an import: `protecting {module} .`"));
    Diagnostic::error(name.span, format!("there is no sort `{}`", name.text))
        .suggest(&name.text, known)
        .hint(import)
}

fn sort_in(sorts: &Sorts, written: &Type) -> Result<SortId, Diagnostic> {
    let all = sorts.kinds().flat_map(|kind| sorts.of_kind(kind)).map(|sort| &**sorts.name(sort));
    TypeName::from(written).resolve(sorts).ok_or_else(|| unknown_sort(&written.sort, all))
}

/// An identity as written, with the place of its operator among the module's own.
type Identity<'t> = (usize, &'t str, usize);

impl Resolver<'_> {
    /// The parameters, and the copies of their theories.
    fn parameters(&mut self, header: &Header) -> Result<(Vec<Parameter>, Vec<Arc<Module>>), Diagnostic> {
        let (mut parameters, mut copies) = (Vec::<Parameter>::new(), Vec::new());
        for (name, expression) in &header.parameters {
            let theory = self.evaluate(expression, &[])?;
            if !theory.head.kind.theory {
                return Err(Diagnostic::error(
                    expression.span(),
                    format!("a parameter needs a theory, and {} is a module", theory.name()),
                ));
            }
            if parameters.iter().any(|other| other.name == name.text) {
                return Err(Diagnostic::error(name.span, format!("there are two parameters {}", name.text)));
            }
            parameters.push(Parameter { name: name.text.clone(), theory });
            copies.push(self.parameter_copy(&parameters[parameters.len() - 1]).map_err(at(name.span))?);
        }
        Ok((parameters, copies))
    }

    pub fn head<'e>(
        &mut self,
        kind: ModuleKind,
        header: &Header,
        written: impl Iterator<Item = (ImportMode, &'e ModuleExpression)>,
        serial: u64,
    ) -> Result<Head, Diagnostic> {
        let Named { text: name, span } = &header.name;
        let (parameters, copies) = self.parameters(header)?;
        if kind.theory && !parameters.is_empty() {
            return Err(Diagnostic::error(*span, "a theory cannot have parameters"));
        }
        let mut imports: Vec<_> = copies.into_iter().map(|copy| (ImportMode::Including, copy)).collect();
        let for_objects = kind.objects.then(|| (ImportMode::Including, "CONFIGURATION".into()));
        // A module that replaces an implicit import, or part of one, must not import itself.
        let implicit = if kind.theory { Arc::default() } else { self.implicit.clone() };
        for (mode, import) in implicit.iter().cloned().chain(for_objects).filter(|(_, import)| import != name)
        {
            imports.push((mode, self.module(&Named { text: import, span: *span })?));
        }
        for (mode, expression) in written {
            let import = self.evaluate(expression, &parameters)?;
            let refusal = match &import.head {
                Head { parameters, .. } if !parameters.is_empty() => {
                    "has parameters, so it needs arguments in braces"
                }
                head if head.kind.theory && !kind.theory => {
                    "is a theory, which a module can have only as a parameter"
                }
                head if head.kind.rules && !kind.rules => {
                    "is a system module, which a functional one cannot import"
                }
                _ => "",
            };
            if !refusal.is_empty() {
                return Err(Diagnostic::error(expression.span(), format!("{} {refusal}", import.name())));
            }
            imports.push((mode, import));
        }
        Ok(Head {
            key: format!("{name}#{serial}").into(),
            parameters,
            ..Head::written(name.clone(), kind, imports)
        })
    }

    fn declare_operators<'t>(
        &mut self,
        text: &'t OperatorsText,
        own: &mut Declarations,
        identities: &mut Vec<Identity<'t>>,
    ) {
        for (name, span) in &text.names {
            let Some(operator) = operators::operator(text, name, *span, &mut self.problems) else { continue };
            let is_closed =
                |group| self.origin != Origin::Standard && !self.state.open_groups.contains(group);
            if let Some(tag) = operator.attributes.builtin.as_ref().filter(|tag| is_closed(&tag.group)) {
                self.problems.push(Diagnostic::error(
                    *span,
                    format!("there is no built-in `{}` for modules to use", tag.group),
                ));
                continue;
            }
            for (attribute, _) in text.attributes.iter().filter(|_| operator.attributes.axioms.has_identity())
            {
                if let OpAttribute::Identity { term, start, .. } = attribute {
                    identities.push((own.operators.len(), term, *start));
                }
            }
            own.operators.push(Arc::new(operator));
        }
    }

    fn declarations<'t>(&mut self, text: &'t ModuleText, head: &Head) -> (Declarations, Vec<Identity<'t>>) {
        let (mut own, mut identities) = (Declarations::default(), Vec::new());
        for (declaration, span) in &text.declarations {
            match declaration {
                Declaration::Sorts(names) => own.sorts.extend(names.iter().map(|name| name.text.clone())),
                Declaration::Class(..) | Declaration::Subclasses(_) if !text.kind.objects => {
                    self.problems.push(
                        Diagnostic::error(*span, "only an object module can have classes")
                            .hint("write `omod` and `endom`".to_string()),
                    );
                }
                Declaration::Class(name, _) => {
                    own.sorts.push(name.text.clone());
                    own.subsorts.push((name.text.clone(), "Cid".into()));
                }
                _ => {}
            }
        }
        let closure = head.closure();
        let known: HashSet<Arc<str>> =
            closure.iter().flat_map(|module| &module.own.sorts).chain(&own.sorts).cloned().collect();
        for (declaration, _) in &text.declarations {
            let mut all_known = |names: &mut dyn Iterator<Item = &Named>| {
                let unknown = names.filter(|name| !known.contains(&name.text)).take(1);
                let errors: Vec<_> =
                    unknown.map(|name| unknown_sort(name, known.iter().map(|name| &**name))).collect();
                (errors.is_empty(), self.problems.extend(errors)).0
            };
            match declaration {
                Declaration::Subsorts(groups) | Declaration::Subclasses(groups)
                    if all_known(&mut groups.iter().flatten()) =>
                {
                    for pair in groups.windows(2) {
                        let below = |sup: &Named| {
                            pair[0].iter().map(|sub| (sub.text.clone(), sup.text.clone())).collect::<Vec<_>>()
                        };
                        own.subsorts.extend(pair[1].iter().flat_map(below));
                    }
                }
                Declaration::Class(name, fields)
                    if text.kind.objects && all_known(&mut fields.iter().map(|(_, sort)| &sort.sort)) =>
                {
                    objects::declare_class(&mut own, name, fields, text.kind.theory);
                }
                Declaration::Operators(operators) => {
                    let is_polymorphic = operators
                        .attributes
                        .iter()
                        .any(|(attribute, _)| matches!(attribute, OpAttribute::List("poly", _)));
                    let types = operators.arity.domain.iter().chain([&operators.arity.range]);
                    if is_polymorphic || all_known(&mut types.map(|written| &written.sort)) {
                        self.declare_operators(operators, &mut own, &mut identities);
                    }
                }
                _ => {}
            }
        }
        (own, identities)
    }

    pub fn elaborate_module(&mut self, text: &ModuleText, serial: u64) -> Outcome<Module> {
        let imports = text.declarations.iter().filter_map(|(declaration, _)| match declaration {
            Declaration::Import(mode, expression) => Some((*mode, expression)),
            _ => None,
        });
        let head = self.head(text.kind, &text.header, imports, serial)?;
        let (own, identities) = self.declarations(text, &head);
        let mut module =
            Module::assemble(head, own, &mut self.problems).map_err(at(text.header.name.span))?;
        identities.into_iter().try_for_each(|identity| read_identity(&module, identity))?;
        module.check_identities().map_err(at(text.header.name.span))?;
        for (declaration, span) in &text.declarations {
            let Declaration::Variables(names, sort) = declaration else { continue };
            let Ok(sort) =
                sort_in(&module.language.signature.sorts, sort).map_err(|error| self.problems.push(error))
            else {
                continue;
            };
            for name in names {
                if *module.aliases.entry(name.text.clone()).or_insert(sort) != sort {
                    module.aliases.insert(name.text.clone(), sort);
                    self.problems.push(Diagnostic::warning(
                        *span,
                        format!("variable {} is declared again, and this sort is taken", name.text),
                    ));
                }
            }
        }
        for (declaration, _) in &text.declarations {
            if let Declaration::Statement(text) = declaration {
                match statements::statement(&module, text, &mut self.problems) {
                    Ok(statement) => module.statements.push(statement),
                    Err(error) => self.problems.push(error),
                }
            }
        }
        Ok(Arc::new(module))
    }
}

fn read_identity(module: &Module, (index, term, start): Identity) -> Result<(), Diagnostic> {
    let Some(symbol) = module.own_symbols[index] else { return Ok(()) };
    let tokens: Vec<Token> =
        tokenize(term)?.into_iter().map(|token| Token { start: token.start + start, ..token }).collect();
    let side = usize::from(!module.signature().symbol(symbol).axioms.left_identity);
    let goal = Goal::TermOfKind(module.signature().argument_kind(symbol, side));
    let identity =
        module.language.parse(goal, &tokens, &module.aliases, Span::of(&tokens))?.terms().remove(0);
    if !identity.is_ground() {
        return Err(Diagnostic::error(Span::of(&tokens), "an identity cannot have variables"));
    }
    module.set_identity(symbol, identity);
    Ok(())
}

impl Module {
    /// Refuses an operator whose identity is missing, or is built with that operator itself.
    pub fn check_identities(&self) -> Result<(), Diagnostic> {
        for (id, symbol) in self.signature().symbols().filter(|(_, symbol)| symbol.axioms.has_identity()) {
            let (mut pending, mut seen) = (vec![id], HashSet::new());
            while let Some(next) = pending.pop() {
                let identity = self.signature().symbol(next).identity.get();
                pending.extend(
                    identity
                        .into_iter()
                        .flat_map(|term| term.subtrees())
                        .filter_map(|tree| tree.symbol())
                        .filter(|&used| seen.insert(used)),
                );
            }
            if seen.is_empty() || seen.contains(&id) {
                return Err(Diagnostic::plain(format!(
                    "the identity of `{}` is missing or is built from that operator",
                    symbol.name
                )));
            }
        }
        Ok(())
    }
}
