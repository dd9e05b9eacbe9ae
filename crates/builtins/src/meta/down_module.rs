//! What the representation of a module stands for.

use std::sync::Arc;

use rwl_modules::{BuiltinTag, Declarations, Head, Module, Operator, TypeName, desugar_attribute};
use rwl_rewrite::Term;
use rwl_syntax::ast::{
    Arity, ImportMode, ModuleExpression, ModuleKind, OpAttribute, Renaming, Type, ViewExpression,
};
use rwl_syntax::{Name, Span, literal};

use super::Meta;
use super::up_module::named;
use crate::strings::as_str;

/// Module expressions nested deeper than this represent nothing.
const DEEPEST: usize = 200;

fn written_type(term: &Term) -> Option<Type> {
    let text = literal::unescape(as_str(term)?);
    let Some(members) = text.strip_prefix('[') else {
        return Some(Type { sort: named(&text), is_kind: false });
    };
    let mut depth = 0_i32;
    let ends = |character| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        depth == 0 && matches!(character, ',' | ']')
    };
    Some(Type { sort: named(members.split(ends).next()?), is_kind: true })
}

impl Meta<'_> {
    fn down_arity(&self, domain: &Term, range: &Term) -> Option<Arity> {
        Some(Arity {
            domain: self.parts("__", domain).into_iter().map(written_type).collect::<Option<_>>()?,
            range: written_type(range)?,
        })
    }

    fn down_attribute(&self, term: &Term) -> Option<OpAttribute> {
        const FLAGS: [&str; 11] =
            ["assoc", "comm", "idem", "iter", "memo", "ctor", "config", "object", "msg", "portal", "pconst"];
        let word = |part: &Term| {
            as_str(part).map(String::from).or_else(|| part.as_integer().map(|number| number.to_string()))
        };
        let among = |names: &[&'static str]| names.iter().copied().find(|&name| name == self.top(term));
        Some(match (self.top(term), term.args()) {
            (_, []) => OpAttribute::Flag(among(&FLAGS)?),
            (name @ ("id" | "left-id" | "right-id"), _) => OpAttribute::Identity {
                left: name != "right-id",
                right: name != "left-id",
                term: String::new(),
                start: 0,
            },
            ("prec", [number]) => OpAttribute::Precedence(word(number)?),
            ("metadata", [text]) => OpAttribute::Metadata(literal::string_token(text.as_text()?)),
            (_, [list]) => {
                let words = self.parts("__", list).into_iter().map(word).collect::<Option<_>>()?;
                OpAttribute::List(among(&["strat", "frozen", "poly", "gather", "format", "latex"])?, words)
            }
            _ => return None,
        })
    }

    /// The declaration, and the representation of its identity.
    fn down_operator<'t>(&self, term: &'t Term) -> Option<(Operator, Option<&'t Term>)> {
        let [name, domain, range, attributes] = term.args() else { return None };
        let arity = self.down_arity(domain, range)?;
        let (domain, mut identity) = (arity.domain.iter().map(TypeName::from).collect(), None);
        let mut operator =
            Operator::new(Name::new(as_str(name)?), domain, (&arity.range).into(), Span::default());
        for attribute in self.parts("__", attributes) {
            if let ("special", [hook]) = (self.top(attribute), attribute.args()) {
                let [group, name] = hook.args() else { return None };
                let tag = BuiltinTag { group: as_str(group)?.into(), name: as_str(name)?.into() };
                operator.first_name = tag.name.clone();
                operator.attributes.builtin =
                    Some(tag).filter(|tag| self.environment.library.declares(tag, operator.domain.len()));
                operator.attributes.builtin.as_ref()?;
                continue;
            }
            let written = self.down_attribute(attribute)?;
            identity = identity
                .or(attribute.args().first().filter(|_| matches!(written, OpAttribute::Identity { .. })));
            desugar_attribute(&mut operator, &written).ok()?;
        }
        operator.complete().ok().map(|()| (operator, identity))
    }

    fn down_renaming(&self, term: &Term) -> Option<Renaming> {
        let (from, arity, to, set) = match (self.top(term), term.args()) {
            ("sort_to_", [from, to]) => {
                return Some(Renaming::Sort(named(as_str(from)?), named(as_str(to)?)));
            }
            ("label_to_", [from, to]) => {
                return Some(Renaming::Label(named(as_str(from)?), named(as_str(to)?)));
            }
            ("op_to_`[_`]", [from, to, set]) => (from, None, to, set),
            ("op_:_->_to_`[_`]", [from, domain, range, to, set]) => {
                (from, Some(self.down_arity(domain, range)?), to, set)
            }
            _ => return None,
        };
        let attributes = self
            .parts("__", set)
            .into_iter()
            .map(|attribute| Some((self.down_attribute(attribute)?, Span::default())));
        let (from, to, attributes) =
            (Name::new(as_str(from)?), Name::new(as_str(to)?), attributes.collect::<Option<_>>()?);
        Some(Renaming::Operator { from, arity, to, attributes, span: Span::default() })
    }

    fn down_views(&self, list: &Term, depth: usize) -> Option<Vec<ViewExpression>> {
        let view = |term: &Term| match term.args() {
            [base, arguments] if depth < DEEPEST => {
                let mut view = self.down_views(base, depth + 1)?.pop()?;
                view.arguments.extend(self.down_views(arguments, depth + 1)?);
                Some(view)
            }
            _ => Some(ViewExpression { name: named(as_str(term)?), arguments: Vec::new() }),
        };
        self.parts("_`,_", list).into_iter().map(view).collect()
    }

    fn down_expression(&self, term: &Term, depth: usize) -> Option<ModuleExpression> {
        let inner = |term| self.down_expression(term, depth + 1);
        (depth < DEEPEST).then_some(())?;
        Some(match (self.top(term), term.args()) {
            ("_+_", _) => ModuleExpression::Sum(term.arguments().map(inner).collect::<Option<_>>()?),
            ("_`{_`}", [base, views]) => ModuleExpression::Instance(
                inner(base)?.into(),
                self.down_views(views, depth)?,
                Span::default(),
            ),
            ("_*`(_`)", [base, items]) => {
                let items = self
                    .parts("_`,_", items)
                    .into_iter()
                    .map(|item| self.down_renaming(item))
                    .collect::<Option<_>>()?;
                ModuleExpression::Renamed(inner(base)?.into(), items, Span::default())
            }
            _ => ModuleExpression::Name(named(as_str(term)?)),
        })
    }

    fn down_head(&self, kind: ModuleKind, header: &Term, imports: &Term) -> Option<Head> {
        let (name, declared) = if let [name, list] = header.args() {
            (name, self.parts("_`,_", list))
        } else {
            (header, Vec::new())
        };
        let parameter = |term: &Term| {
            Some((named(as_str(term.args().first()?)?), self.down_expression(term.args().get(1)?, 0)?))
        };
        let import = |term: &Term| {
            let modes = [
                ImportMode::Protecting,
                ImportMode::Extending,
                ImportMode::Including,
                ImportMode::GeneratedBy,
            ];
            let mode =
                modes.into_iter().find(|mode| self.top(term).strip_suffix("_.") == Some(mode.keyword()))?;
            Some((mode, self.down_expression(term.args().first()?, 0)?))
        };
        let header = rwl_syntax::ast::Header {
            name: named(as_str(name)?),
            parameters: declared.into_iter().map(parameter).collect::<Option<_>>()?,
        };
        let imports: Vec<_> = self.parts("__", imports).into_iter().map(import).collect::<Option<_>>()?;
        self.environment.library.head(kind, &header, &imports).ok()
    }

    pub(super) fn down_module(&mut self, term: &Term) -> Option<Arc<Module>> {
        let [header, imports, sorts, subsorts, operators, statements @ ..] = term.args() else { return None };
        let keyword = self.top(term).split('_').next()?;
        let kind = ModuleKind::opened_by(keyword.trim_start_matches('s'))?;
        if statements.iter().skip(3).any(|strategies| !self.parts("__", strategies).is_empty()) {
            return self.machine.fail("not supported: the strategy language", None);
        }
        let sort = |term: &Term| Some(named(as_str(term)?).text);
        let subsort = |term: &Term| Some((sort(term.args().first()?)?, sort(term.args().get(1)?)?));
        let operators: Vec<_> = self
            .parts("__", operators)
            .into_iter()
            .map(|term| self.down_operator(term))
            .collect::<Option<_>>()?;
        let (operators, identities): (Vec<_>, Vec<_>) =
            operators.into_iter().map(|(operator, identity)| (Arc::new(operator), identity)).unzip();
        let own = Declarations {
            sorts: self.parts("_;_", sorts).into_iter().map(sort).collect::<Option<_>>()?,
            subsorts: self.parts("__", subsorts).into_iter().map(subsort).collect::<Option<_>>()?,
            operators,
        };
        let mut problems = Vec::new();
        let mut module = Module::assemble(self.down_head(kind, header, imports)?, own, &mut problems)
            .ok()
            .filter(|_| problems.is_empty())?;
        for ((_, symbol), identity) in
            module.own_operators().zip(identities).filter_map(|(own, identity)| Some((own, identity?)))
        {
            let side = usize::from(!module.signature().symbol(symbol).axioms.left_identity);
            let fits = |term: &rwl_rewrite::Expr| {
                term.is_ground()
                    && term.kind(module.signature()) == module.signature().argument_kind(symbol, side)
            };
            module.set_identity(symbol, self.down_term(&module, identity).filter(fits)?);
        }
        module.check_identities().ok()?;
        let all = statements.iter().take(3).flat_map(|set| self.parts("__", set));
        module.statements =
            all.map(|statement| self.down_statement(&module, statement)).collect::<Option<_>>()?;
        Some(Arc::new(module))
    }
}
