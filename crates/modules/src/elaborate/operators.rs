//! Checking an operator's declaration and its attributes.

use rwl_syntax::ast::{OpAttribute, OperatorsText, Type};
use rwl_syntax::{Diagnostic, Name, Span, literal};

use crate::{BuiltinTag, Operator, OperatorAttributes, TypeName};

fn numbers(name: &str, words: &[String], least: usize, arity: usize) -> Result<Vec<usize>, String> {
    let number = |word: &String| word.parse().ok().filter(|number| (least..=arity).contains(number));
    let all: Option<Vec<usize>> = words.iter().map(number).collect();
    all.filter(|all| !all.is_empty()).ok_or_else(|| format!("`{name}` takes numbers from {least} to {arity}"))
}

/// Records one attribute in `operator`, or says why it cannot have it. An identity's term is not read.
pub fn desugar_attribute(operator: &mut Operator, attribute: &OpAttribute) -> Result<(), String> {
    let (arity, name, own) = (operator.domain.len(), &operator.name, &mut operator.attributes);
    let needs = |count: usize| {
        if arity == count {
            Ok(true)
        } else {
            Err(format!("`{attribute}` is for operators with {count} argument(s)"))
        }
    };
    match attribute {
        OpAttribute::Flag("assoc") => own.axioms.assoc = needs(2)?,
        OpAttribute::Flag("comm") => own.axioms.comm = needs(2)?,
        OpAttribute::Flag("idem") => own.axioms.idem = needs(2)?,
        OpAttribute::Flag("iter") => own.axioms.iter = needs(1)?,
        OpAttribute::Flag("frozen") => own.frozen = (1..=arity).collect(),
        OpAttribute::Flag(flag) => own.flags.push(flag),
        OpAttribute::Identity { left, right, .. } => {
            own.axioms.left_identity |= needs(2)? && *left;
            own.axioms.right_identity |= *right;
        }
        OpAttribute::Precedence(number) => {
            own.precedence = Some(
                number
                    .parse()
                    .ok()
                    .filter(|&number| number <= 127)
                    .ok_or("a precedence is a number from 0 to 127")?,
            );
        }
        OpAttribute::List("strat", words) => {
            own.strategy = numbers("strat", words, 0, arity)?;
            own.strategy.extend((own.strategy.last() != Some(&0)).then_some(0));
            own.strategy.dedup();
        }
        OpAttribute::List("frozen", words) => own.frozen = numbers("frozen", words, 1, arity)?,
        OpAttribute::List("poly", words) => own.polymorphic = numbers("poly", words, 0, arity)?,
        OpAttribute::List("gather", words) => {
            let letters: Vec<char> = words.iter().flat_map(|word| word.chars()).collect();
            if letters.len() != arity || !letters.iter().all(|letter| "eE&".contains(*letter)) {
                return Err(format!(
                    "`gather` takes one of `e`, `E` and `&` for each of the {arity} argument(s)"
                ));
            }
            own.gather = Some(letters).filter(|_| name.holes() > 0);
        }
        OpAttribute::List("format", words) => {
            if words.len() != name.parts.len() + 1 {
                return Err(format!("`format` takes {} words for this operator", name.parts.len() + 1));
            }
            own.format = words[..].into();
        }
        OpAttribute::List("special", _) => {
            return Err("not supported: `special`, which names hooks inside Maude".into());
        }
        // `latex` only affects Maude's LaTeX log.
        OpAttribute::List(..) => {}
        OpAttribute::Metadata(text) => {
            own.metadata =
                Some(literal::string(text).map(|_| text.clone()).ok_or("`metadata` takes a string")?)
        }
        OpAttribute::Builtin(group) => {
            own.builtin = Some(BuiltinTag { group: group.as_str().into(), name: name.token.clone() })
        }
    }
    Ok(())
}

impl Operator {
    /// Checks what depends on several attributes together, once all are recorded.
    pub fn complete(&mut self) -> Result<(), String> {
        let OperatorAttributes { axioms, strategy, .. } = &mut self.attributes;
        if axioms.comm && axioms.has_identity() {
            (axioms.left_identity, axioms.right_identity) = (true, true);
        }
        let holes = self.name.holes();
        let evaluates_late = strategy.iter().skip_while(|&&step| step != 0).any(|&step| step != 0);
        if holes > 0 && holes != self.domain.len() {
            Err(format!("`{}` has {holes} underscore(s) for {} argument(s)", self.name, self.domain.len()))
        } else if self.name.parts.len() <= holes.min(1) {
            Err("not supported: an operator whose name has no token and fewer than two underscores".into())
        } else if axioms.assoc && axioms.idem {
            Err("`idem` cannot be combined with `assoc`; write the equation instead".into())
        } else if evaluates_late && axioms.structure() != rwl_rewrite::Structure::Free {
            Err("not supported: a `strat` that evaluates arguments after the top, on an operator with axioms"
                .into())
        } else {
            Ok(())
        }
    }
}

/// One of the operators of a declaration. A bad attribute is reported and left out.
pub fn operator(
    text: &OperatorsText,
    name: &Name,
    span: Span,
    problems: &mut Vec<Diagnostic>,
) -> Option<Operator> {
    let type_name = |written: &Type| TypeName { is_kind: text.partial || written.is_kind, ..written.into() };
    let (domain, range) = (text.arity.domain.iter().map(type_name).collect(), type_name(&text.arity.range));
    let mut operator = Operator::new(name.clone(), domain, range, span);
    operator.attributes.flags.extend(text.is_message.then_some(["ctor", "msg"]).into_iter().flatten());
    for (attribute, span) in &text.attributes {
        problems.extend(
            desugar_attribute(&mut operator, attribute)
                .err()
                .map(|message| Diagnostic::error(*span, message)),
        );
    }
    operator
        .complete()
        .map_err(|message| problems.push(Diagnostic::error(span, message)))
        .ok()
        .map(|()| operator)
}
