//! One signature from the declarations of a module and all that it imports.

use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashMap};
use indexmap::IndexSet;
use rwl_rewrite::{
    KindId, LiteralClass, Profile, Role, Signature, SortError, SortId, Sorts, Symbol, SymbolId,
};
use rwl_syntax::{Diagnostic, Language, LiteralSyntax, Name, Notation, Span};

use crate::{BuiltinTag, Declarations, Module, Operator, OperatorAttributes, TypeName};

pub const SORT_TEST: &str = "sort-test";

pub struct Flat {
    pub language: Language,
    pub declarations: Vec<Option<Arc<Operator>>>,
    pub own_symbols: Vec<Option<SymbolId>>,
}

fn role(group: &str) -> (Role, Option<LiteralSyntax>) {
    let role = match group {
        "float-literal" | "finite-float-literal" => return (Role::FloatLiteral, Some(LiteralSyntax::Float)),
        "string-literal" | "char-literal" => return (Role::TextLiteral, Some(LiteralSyntax::String)),
        "smt-integer-literal" => return (Role::IntegerLiteral, Some(LiteralSyntax::SmtInteger)),
        "smt-real-literal" => return (Role::TextLiteral, Some(LiteralSyntax::SmtReal)),
        _ if group.ends_with("-literal") => return (Role::TextLiteral, Some(LiteralSyntax::Qid)),
        "true" => Role::True,
        "false" => Role::False,
        "if" => Role::If,
        "equal" => Role::Equal,
        "unequal" => Role::Unequal,
        "and-then" => Role::AndThen,
        "or-else" => Role::OrElse,
        "zero" => Role::Zero,
        "successor" => Role::Successor,
        "minus" => Role::Minus,
        "fraction" => Role::Fraction,
        "counter" => Role::Counter,
        _ => Role::Plain,
    };
    (role, None)
}

/// Whether a quoted identifier is a sort's name, with or without parameters.
fn is_sort_name(name: &[u8]) -> bool {
    let mut depth = 0_i32;
    let fits = |byte: &u8| {
        depth += i32::from(*byte == b'{') - i32::from(*byte == b'}');
        depth >= 0 && !b".:[]()\"".contains(byte) && (*byte != b',' || depth > 0)
    };
    name.first().is_some_and(|&first| first != b'`') && name.iter().all(fits) && depth == 0
}

fn is_kind_name(name: &[u8]) -> bool {
    let members = name.strip_prefix(b"`[").and_then(|rest| rest.strip_suffix(b"`]"));
    members.is_some_and(|members| is_sort_name(&[b"S`{", members, b"`}"].concat()) && !members.is_empty())
}

fn is_typed(name: &[u8], separator: u8) -> bool {
    let place = name
        .iter()
        .rposition(|byte| b".:".contains(byte))
        .filter(|&place| place > 0 && name[place] == separator);
    place.is_some_and(|place| is_sort_name(&name[place + 1..]) || is_kind_name(&name[place + 1..]))
}

fn literal_test(group: &str) -> Option<fn(&[u8]) -> bool> {
    Some(match group {
        "finite-float-literal" => {
            |bytes| bytes.try_into().is_ok_and(|bytes| f64::from_le_bytes(bytes).is_finite())
        }
        "char-literal" => |bytes| bytes.len() == 1,
        "sort-literal" => is_sort_name,
        "kind-literal" => is_kind_name,
        "constant-literal" => |name| is_typed(name, b'.'),
        "variable-literal" => |name| is_typed(name, b':'),
        _ => return None,
    })
}

fn order_sorts<'a>(layers: impl Iterator<Item = &'a Declarations> + Clone) -> Result<Sorts, Diagnostic> {
    let names: IndexSet<Arc<str>, DefaultHashBuilder> =
        layers.clone().flat_map(|layer| layer.sorts.iter().cloned()).collect();
    let index = |name: &Arc<str>| {
        names.get_index_of(name).ok_or_else(|| Diagnostic::plain(format!("there is no sort `{name}`")))
    };
    let pairs = layers.flat_map(|layer| &layer.subsorts).map(|(sub, sup)| Ok((index(sub)?, index(sup)?)));
    let pairs: Vec<_> = pairs.collect::<Result<_, Diagnostic>>()?;
    Sorts::new(&names.into_iter().collect::<Vec<_>>(), &pairs).map_err(|error| match error {
        SortError::Cycle(name) => {
            Diagnostic::plain(format!("the subsorts form a cycle at or above `{name}`"))
        }
        SortError::TooMany => Diagnostic::plain("a module may have at most 32,767 sorts"),
    })
}

/// Declarations with one name and the same kinds are one symbol.
struct Grouper<'a> {
    sorts: &'a Sorts,
    symbols: Vec<(Symbol, Arc<Operator>)>,
    by_name: HashMap<Arc<str>, Vec<usize>>,
}

impl Grouper<'_> {
    /// The profiles of a declaration, with `any` for the kind of its polymorphic places.
    fn profiles(&self, operator: &Operator, any: Option<KindId>) -> Result<Vec<Profile>, String> {
        let profile = |stand_in: Option<SortId>| {
            let resolve = |(name, polymorphic): (&TypeName, bool)| {
                (if polymorphic { stand_in } else { name.resolve(self.sorts) })
                    .ok_or_else(|| format!("there is no sort `{}`", name.sort))
            };
            let mut domain = operator.types().map(resolve).collect::<Result<Vec<_>, _>>()?;
            Ok(Profile { range: domain.remove(domain.len() - 1), domain })
        };
        match any {
            // The sort of a conditional is the least that holds both branches.
            Some(kind) if operator.attributes.builtin.as_ref().is_some_and(|tag| &*tag.group == "if") => {
                self.sorts.of_kind(kind).skip(1).map(Some).map(profile).collect()
            }
            _ => Ok(vec![profile(any.map(|kind| self.sorts.error_sort(kind)))?]),
        }
    }

    fn add(&mut self, operator: &Arc<Operator>, any: Option<KindId>) -> Result<usize, String> {
        let (mut profiles, attributes) = (self.profiles(operator, any)?, &operator.attributes);
        let kinds = |profile: &Profile| {
            profile
                .domain
                .iter()
                .chain([&profile.range])
                .map(|&sort| self.sorts.kind(sort))
                .collect::<Vec<_>>()
        };
        let same_kinds = |known: &Profile| {
            known.domain.len() == operator.domain.len() && kinds(known) == kinds(&profiles[0])
        };
        let group = self.by_name.entry(operator.name.token.clone()).or_default();
        let index = group.iter().copied().find(|&index| same_kinds(&self.symbols[index].0.profiles[0]));
        let index = match index {
            Some(index) if attributes.has("ditto") || self.symbols[index].0.axioms == attributes.axioms => {
                index
            }
            Some(_) => {
                return Err(format!(
                    "`{}` is declared elsewhere on the same kinds with other axioms",
                    operator.name
                ));
            }
            None if attributes.has("ditto") => {
                return Err("`ditto` needs an earlier declaration on the same kinds".into());
            }
            None => {
                check_kinds(operator, &kinds(&profiles[0]))?;
                group.push(self.symbols.len());
                self.symbols.push((new_symbol(operator), operator.clone()));
                self.symbols.len() - 1
            }
        };
        let symbol = &mut self.symbols[index].0;
        match attributes.builtin.as_ref().map(|tag| (role(&tag.group).1, literal_test(&tag.group))) {
            Some((_, Some(holds))) => {
                symbol.literal_classes.push(LiteralClass { sort: profiles[0].range, holds })
            }
            // The widest sort of a literal comes first.
            Some((Some(_), None)) => std::mem::swap(&mut symbol.profiles, &mut profiles),
            _ => {}
        }
        symbol.profiles.append(&mut profiles);
        Ok(index)
    }
}

fn new_symbol(operator: &Operator) -> Symbol {
    let (attributes, mut symbol) =
        (&operator.attributes, Symbol::new(operator.name.token.clone(), Vec::new()));
    symbol.axioms = attributes.axioms;
    symbol.frozen = attributes.frozen.iter().map(|number| number - 1).collect();
    symbol.memo = attributes.has("memo");
    symbol.role = attributes.builtin.as_ref().map_or(Role::Plain, |tag| role(&tag.group).0);
    let leading: Vec<usize> = attributes.strategy.iter().copied().take_while(|&step| step != 0).collect();
    // Commutative arguments cannot be told apart, so evaluating one is evaluating all.
    let interchangeable = (attributes.axioms.comm || attributes.axioms.assoc) && !leading.is_empty();
    if !interchangeable && !(1..=operator.domain.len()).all(|number| leading.contains(&number)) {
        symbol.strategy = attributes.strategy.clone();
    }
    symbol
}

/// `kinds` are the arguments' and then the result's.
fn check_kinds(operator: &Operator, kinds: &[KindId]) -> Result<(), String> {
    let axioms = operator.attributes.axioms;
    let needs = [
        (axioms.assoc, "assoc", [0, 1, 2]),
        (axioms.idem, "idem", [0, 1, 2]),
        (axioms.comm, "comm", [0, 1, 1]),
        (axioms.left_identity, "an identity on the left", [1, 2, 2]),
        (axioms.right_identity, "an identity on the right", [0, 2, 2]),
        (axioms.iter, "iter", [0, 1, 1]),
    ];
    let is_broken =
        |places: &[usize; 3]| places.iter().any(|&place| kinds.get(place) != kinds.get(places[0]));
    let broken = needs.iter().find(|(has, _, places)| *has && is_broken(places));
    broken.map_or(Ok(()), |(_, axiom, _)| {
        Err(format!("the sorts of `{}` are not in kinds that allow {axiom}", operator.name))
    })
}

pub fn sort_test_name(sort: &str) -> Name {
    Name::new(&format!("_:: {}", sort.replace('_', "\u{2017}")))
}

fn sort_test(sorts: &Sorts, sort: SortId, truth: &TypeName) -> Operator {
    let name = sorts.name(sort);
    let builtin = Some(BuiltinTag { group: SORT_TEST.into(), name: name.clone() });
    let attributes = OperatorAttributes { precedence: Some(51), builtin, ..OperatorAttributes::default() };
    let domain = vec![TypeName { sort: name.clone(), is_kind: true }];
    Operator { attributes, ..Operator::new(sort_test_name(name), domain, truth.clone(), Span::default()) }
}

fn notation(sorts: &Sorts, symbol: &Symbol, operator: &Operator, order: usize) -> Notation {
    let attributes = &operator.attributes;
    let nests_at = |place: fn(&[SortId]) -> Option<&SortId>| {
        symbol
            .profiles
            .iter()
            .any(|profile| place(&profile.domain).is_some_and(|&argument| sorts.leq(profile.range, argument)))
    };
    let in_one_kind = |profile: &Profile| {
        [profile.domain.first(), profile.domain.last()]
            .iter()
            .flatten()
            .all(|&&sort| sorts.kind(sort) == sorts.kind(profile.range))
    };
    let nests = match symbol.axioms.assoc {
        true => [false, true],
        false if in_one_kind(&symbol.profiles[0]) => [nests_at(<[_]>::first), nests_at(<[_]>::last)],
        false => [true, true],
    };
    let literal = attributes.builtin.as_ref().and_then(|tag| role(&tag.group).1);
    let plain =
        Notation::new(operator.name.clone(), attributes.precedence, attributes.gather.as_deref(), nests);
    Notation { format: attributes.format.clone(), literal, order, ..plain }
}

pub fn flatten(
    closure: &[Arc<Module>],
    own: &Declarations,
    problems: &mut Vec<Diagnostic>,
) -> Result<Flat, Diagnostic> {
    let sorts = order_sorts(closure.iter().map(|module| &module.own).chain([own]))?;
    let mut grouper = Grouper { sorts: &sorts, symbols: Vec::new(), by_name: HashMap::new() };
    let imported =
        closure.iter().flat_map(|module| module.own_operators().map(|(operator, _)| (operator, None)));
    let mut all: Vec<_> = imported.chain(own.operators.iter().zip((0..).map(Some))).collect();
    all.sort_by_key(|(operator, _)| !operator.attributes.polymorphic.is_empty());
    let mut own_places = vec![None; own.operators.len()];
    for (operator, own_index) in all {
        let outcome = if operator.attributes.polymorphic.is_empty() {
            grouper.add(operator, None)
        } else {
            sorts.kinds().try_fold(0, |_, kind| grouper.add(operator, Some(kind)))
        };
        match (outcome, own_index) {
            (Ok(place), Some(index)) => own_places[index] = Some(place).filter(|_| sorts.kinds().len() > 0),
            (Ok(_), None) => {}
            (Err(message), Some(_)) => problems.push(Diagnostic::error(operator.span, message)),
            (Err(message), None) => {
                return Err(Diagnostic::plain(format!("the imports do not fit together: {message}")));
            }
        }
    }
    let truth = grouper
        .symbols
        .iter()
        .find(|(symbol, _)| symbol.role == Role::True)
        .map(|(_, operator)| operator.range.clone());
    for (sort, truth) in sorts
        .kinds()
        .flat_map(|kind| sorts.of_kind(kind).skip(1))
        .filter_map(|sort| Some((sort, truth.as_ref()?)))
    {
        grouper.add(&Arc::new(sort_test(&sorts, sort, truth)), None).map_err(Diagnostic::plain)?;
    }
    let numbered = grouper.symbols.iter().enumerate();
    let notations: Vec<Notation> =
        numbered.map(|(order, (symbol, operator))| notation(&sorts, symbol, operator, order)).collect();
    let (symbols, operators): (Vec<Symbol>, Vec<Arc<Operator>>) = grouper.symbols.into_iter().unzip();
    let (signature, ids) = Signature::new(sorts, symbols)
        .map_err(|_| Diagnostic::plain("a module may have at most 65,533 operators"))?;
    let mut declarations = vec![None; signature.symbol_count()];
    ids.iter().zip(operators).for_each(|(id, operator)| declarations[id.index()] = Some(operator));
    let own_symbols = own_places.into_iter().map(|place| place.map(|place| ids[place])).collect();
    Ok(Flat {
        language: Language::new(Arc::new(signature), ids.into_iter().zip(notations)),
        declarations,
        own_symbols,
    })
}
