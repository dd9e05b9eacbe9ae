//! What is printed parses back to the same term.

use rwl::{Engine, Module};

use crate::Dice;

fn assert_parses_back(module: &Module, text: &str, context: &str) {
    let term = module.parse(text).unwrap_or_else(|error| panic!("{context}\n{error}"));
    let printed = term.to_string();
    let again = module.parse(&printed).unwrap_or_else(|error| panic!("{context}\nparse {text} .\n{error}"));
    assert!(again == term, "{context}\n{text} prints as {printed}");
}

fn declaration(dice: &mut Dice, name: &str) -> String {
    let arity = name.matches('_').count();
    let axioms =
        if arity == 2 { dice.pick(&["", "", "assoc", "comm", "assoc comm", "assoc id: a"]) } else { "" };
    let precedence = dice.pick(&["", "prec 10", "prec 20", "prec 20", "prec 50"]);
    // With `&` at an edge, Maude too leaves out parentheses that are needed.
    let letters = dice.some(arity, arity, |dice| dice.pick(&["e", "E", "E"])).join(" ");
    let gathers = !precedence.is_empty() && !axioms.contains("assoc") && dice.one_in(2);
    let gather = if gathers { format!("gather ({letters})") } else { String::new() };
    format!("op {name} : {} -> S [ctor {axioms} {precedence} {gather}] .\n", "S ".repeat(arity))
}

/// In prefix form, with every argument enclosed, so that it has one reading.
fn term(dice: &mut Dice, names: &[&str], depth: usize) -> String {
    if depth == 0 || dice.one_in(5) {
        return dice.pick(&["a", "(b).S", "X", "Y:S"]).into();
    }
    let name = dice.pick(names);
    let arity = name.matches('_').count().max(1);
    let arguments = dice.some(arity, arity, |dice| format!("({})", term(dice, names, depth - 1)));
    format!("{name}({})", arguments.join(", "))
}

#[test]
fn terms_of_generated_syntax() {
    let shapes =
        ["_+_", "_*_", "_;_", "__", "~_", "#_", "_!", "_?_:_", "<_|_>", "_`[_`]", "`{_`}", "let_in_"];
    let mut engine = Engine::default();
    for mut dice in Dice::cases(150) {
        let mut names: Vec<_> = shapes.into_iter().filter(|_| dice.one_in(3)).collect();
        let operators: String = names.iter().map(|name| declaration(&mut dice, name)).collect();
        names.push("f");
        let text = format!(
            "fmod M is sorts S T . ops a b : -> S . op b : -> T . op f : S -> S [iter] . var X : S .\n{operators}endfm"
        );
        engine.run("test", &text).unwrap();
        let module = engine.module(None).unwrap();
        for _ in 0..20 {
            assert_parses_back(&module, &term(&mut dice, &names, 4), &text);
        }
    }
}

#[test]
fn literals() {
    let module = Engine::default().module(Some("CONVERSION + QID")).unwrap();
    for mut dice in Dice::cases(500) {
        let float = Some(f64::from_bits(dice.bits())).filter(|float| float.is_finite()).unwrap_or(0.0);
        let bytes = dice.some(0, 8, |dice| format!("\\{:03o}", dice.below(256))).concat();
        let name =
            dice.some(1, 4, |dice| dice.pick(&["a", "'", "`(", "`,", "-", ".", ":", "1", "é"])).concat();
        let fraction = format!("{}/{}", dice.bits() as i64 | 1, dice.bits() | 2);
        for text in [format!("{float:.17e}"), format!("\"{bytes}\""), format!("'{name}"), fraction] {
            assert_parses_back(&module, &text, "");
        }
    }
}
