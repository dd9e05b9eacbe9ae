//! Generated statements on multisets of hundreds of objects, against nested loops.
//!
//! At this size a multiset is a tree, patterns are keyed look-ups, and after a rule the equations
//! are tried only on the new elements.

use std::collections::BTreeSet;

use crate::Dice;
use crate::engines::Engines;

/// A key, a class and a value.
type Object = [usize; 3];
const CLASSES: usize = 3;

#[derive(Clone, Copy)]
enum Field {
    Fixed(usize),
    /// Each of the three fields has its own variables.
    Variable(usize),
}

struct Statement {
    left: Vec<[Field; 3]>,
    right: Vec<[Field; 3]>,
    /// Whether the first object's value must be less than the last's.
    is_guarded: bool,
    /// Whether a variable takes the other objects, which are otherwise left to extension.
    names_the_rest: bool,
}

fn field(place: usize, field: Field) -> String {
    match field {
        Field::Fixed(class) if place == 1 => format!("c{class}"),
        // Keys that are trees are looked up in another way than numbers.
        Field::Fixed(key) if place == 0 && key % 3 > 0 => format!("k({key})"),
        Field::Fixed(number) => number.to_string(),
        Field::Variable(number) => format!("V{place}{number}:{}", ["Key", "Class", "Nat"][place]),
    }
}

fn written(objects: impl IntoIterator<Item = [Field; 3]>) -> String {
    let object = |[key, class, value]: [Field; 3]| {
        format!("o({}, {}, {}) ", field(0, key), field(1, class), field(2, value))
    };
    objects.into_iter().map(object).collect::<String>() + "none"
}

fn read(text: &str) -> Vec<Object> {
    let numbers = text.split(|next: char| !next.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
    let mut objects = numbers.collect::<Vec<usize>>().as_chunks().0.to_vec();
    objects.sort();
    objects
}

impl Statement {
    fn random(dice: &mut Dice, is_equation: bool) -> Self {
        // Each later object has the first's key or a fixed one, which keeps the matches few.
        let left: Vec<_> = (0..1 + usize::from(is_equation) + dice.below(2))
            .map(|index| {
                let key = if index > 0 && dice.one_in(5) {
                    Field::Fixed(dice.below(4))
                } else {
                    Field::Variable(0)
                };
                let mut other = |bound| match dice.below(4) {
                    0 | 1 => Field::Fixed(dice.below(bound)),
                    2 => Field::Variable(0),
                    _ => Field::Variable(index),
                };
                [key, other(CLASSES), other(4)]
            })
            .collect();
        let mut right = dice.some(0, if is_equation { left.len() - 1 } else { 3 }, |dice| {
            [0, 1, 2].map(|place| {
                if dice.one_in(3) { Field::Fixed(dice.below(CLASSES)) } else { dice.pick(&left)[place] }
            })
        });
        right.extend((!is_equation && dice.one_in(2)).then(|| left[0]));
        Self {
            is_guarded: left.len() > 1 && dice.one_in(3),
            names_the_rest: left.len() > 1 && dice.one_in(3),
            left,
            right,
        }
    }

    fn text(&self, keyword: &str, arrow: &str) -> String {
        let rest = if self.names_the_rest { "Rest:Bag" } else { "" };
        let [left, right] = [&self.left, &self.right].map(|side| written(side.iter().copied()));
        let [first, last] = [0, self.left.len() - 1].map(|index| field(2, self.left[index][2]));
        let (prefix, guard) =
            if self.is_guarded { ("c", format!("if {first} < {last}")) } else { ("", String::new()) };
        format!("{prefix}{keyword} {left} {rest} {arrow} {right} {rest} {guard} .\n")
    }

    /// What each match makes of the multiset.
    fn results(&self, bag: &[Object]) -> Vec<Vec<Object>> {
        let mut matches = vec![(Vec::new(), Values::default())];
        for pattern in &self.left {
            let mut longer = Vec::new();
            for (places, values) in matches {
                let unused = (0..bag.len()).filter(|index| !places.contains(index));
                let fitting = unused.filter_map(|index| Some((index, bind(pattern, bag[index], values)?)));
                longer.extend(fitting.map(|(index, values)| ([&places[..], &[index]].concat(), values)));
            }
            matches = longer;
        }
        matches
            .retain(|(places, _)| !self.is_guarded || bag[places[0]][2] < bag[places[places.len() - 1]][2]);
        let result = |(places, values): (Vec<usize>, Values)| {
            let made = self.right.iter().map(|pattern| {
                [0, 1, 2].map(|place| match pattern[place] {
                    Field::Fixed(value) => value,
                    Field::Variable(name) => values[place][name].unwrap(),
                })
            });
            let kept = (0..bag.len()).filter(|index| !places.contains(index)).map(|index| bag[index]);
            let mut result: Vec<_> = kept.chain(made).collect();
            result.sort();
            result
        };
        matches.into_iter().map(result).collect()
    }
}

/// By field and variable.
type Values = [[Option<usize>; 3]; 3];

fn bind(pattern: &[Field; 3], object: Object, mut values: Values) -> Option<Values> {
    let fits = (0..3).all(|place| match pattern[place] {
        Field::Fixed(value) => value == object[place],
        Field::Variable(name) => *values[place][name].get_or_insert(object[place]) == object[place],
    });
    fits.then_some(values)
}

fn module(equations: &[Statement], rules: &[Statement]) -> String {
    let equations: String = equations.iter().map(|equation| equation.text("eq", "=")).collect();
    let rules: String = rules.iter().map(|rule| rule.text("rl", "=>")).collect();
    format!(
        "mod M is pr NAT . sorts Class Object Bag . subsort Object < Bag . ops c0 c1 c2 : -> Class .
         sort Key . subsort Nat < Key . op k : Nat -> Key .
         op o : Key Class Nat -> Object . op none : -> Bag . op __ : Bag Bag -> Bag [assoc comm id: none] .
         \n{equations}{rules}endm"
    )
}

fn random_bag(dice: &mut Dice) -> Vec<Object> {
    let size = dice.pick(&[10, 33, 70, 200, 300]);
    dice.some(size, size, |dice| [dice.below(size / 2), dice.below(CLASSES), dice.below(4)])
}

fn ground(bag: &[Object]) -> String {
    written(bag.iter().map(|object| object.map(Field::Fixed)))
}

#[test]
fn rules_reach_every_successor() {
    let (mut engines, mut total) = (Engines::new(""), 0);
    for mut dice in Dice::cases(40) {
        let (rules, bag) = (dice.some(1, 2, |dice| Statement::random(dice, false)), random_bag(&mut dice));
        let module = module(&[], &rules);
        engines.run(&module);
        let found: Vec<_> = engines.successors(&ground(&bag), "Bag").iter().map(|text| read(text)).collect();
        let expected: BTreeSet<_> = rules.iter().flat_map(|rule| rule.results(&bag)).collect();
        assert_eq!(found.len(), expected.len(), "{module}\n{}", ground(&bag));
        assert!(found.into_iter().collect::<BTreeSet<_>>() == expected, "{module}\n{}", ground(&bag));
        total += expected.len();
    }
    assert!(total > 1000, "too few rules apply");
}

/// Whether some steps lead from a start to the goal. The states most like it are tried first.
fn reaches(starts: Vec<Vec<Object>>, goal: &[Object], steps: impl Fn(&[Object]) -> Vec<Vec<Object>>) -> bool {
    let lacks = |one: &[Object], other: &[Object]| {
        other.iter().filter(|object| one.binary_search(object).is_err()).count()
    };
    let ranked = |state: Vec<Object>| (lacks(&state, goal) + lacks(goal, &state), state);
    let mut pending: BTreeSet<_> = starts.into_iter().map(ranked).collect();
    while let Some((_, state)) = pending.pop_first() {
        if state == goal {
            return true;
        }
        pending.extend(steps(&state).into_iter().map(ranked));
    }
    false
}

#[test]
fn no_equation_is_missed_after_a_rule() {
    let (mut engines, mut checked) = (Engines::new(""), 0);
    for mut dice in Dice::cases(60) {
        let equations = dice.some(1, 3, |dice| Statement::random(dice, true));
        let rules = dice.some(1, 3, |dice| Statement::random(dice, false));
        let (module, start) = (module(&equations, &rules), ground(&random_bag(&mut dice)));
        engines.run(&module);
        let steps =
            |bag: &[Object]| equations.iter().flat_map(|equation| equation.results(bag)).collect::<Vec<_>>();
        let mut bag = read(&engines.result("red", &start));
        assert!(steps(&bag).is_empty(), "{module}\nred {start} .");
        let far = read(&engines.result("rew [100]", &start));
        assert!(steps(&far).is_empty(), "{module}\nrew [100] {start} .");

        // One step at a time, so that the equations have little to do and can be followed.
        engines.run(&format!("rew [0] {} .", ground(&bag)));
        for _ in 0..4 {
            let unreduced: Vec<_> = rules.iter().flat_map(|rule| rule.results(&bag)).collect();
            if unreduced.is_empty() {
                break;
            }
            let next = read(&engines.result("continue", "1"));
            let is_right = steps(&next).is_empty() && reaches(unreduced, &next, steps);
            assert!(is_right, "{module}\nrew [1] {} .", ground(&bag));
            (bag, checked) = (next, checked + 1);
        }
    }
    assert!(checked > 100, "too few rules apply");
}
