//! What is proved from equations that hold in a finite model must hold in it too.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rwl::{Engine, Event, Module, Term};

use crate::{events, verdicts};

const SIGNATURE: &str = "sorts Small Big . subsort Small < Big .
    ops e a : -> Small . op b : -> Big . op f : Big -> Big [iter] .
    op g : Big Big -> Big . op p : Big Big -> Big [assoc comm id: e] .
    var S : Small . vars X Y : Big .";

/// The carrier is 0, 1 and 2, of which 0 and 1 are small.
struct Model {
    f: [usize; 3],
    g: [[usize; 3]; 3],
    p: fn(usize, usize) -> usize,
}

impl Model {
    fn new(random: &mut StdRng) -> Self {
        let p = if random.random() { usize::max } else { |x, y| (x + y) % 3 };
        let mut row = || [(); 3].map(|()| random.random_range(0..3));
        Self { f: row(), g: [row(), row(), row()], p }
    }

    fn value(&self, term: &Term, variables: [usize; 3]) -> usize {
        let values: Vec<usize> = term.arguments().iter().map(|part| self.value(part, variables)).collect();
        match &*term.operator() {
            "f" => self.f[values[0]],
            "g" => self.g[values[0]][values[1]],
            "p" => values.into_iter().fold(0, self.p),
            leaf => {
                let place = ["e", "a", "b", "S", "X", "Y"].iter().position(|name| *name == leaf).unwrap();
                if place < 3 { place } else { variables[place - 3] }
            }
        }
    }

    fn holds(&self, module: &Module, left: &str, right: &str) -> bool {
        let sides = [left, right].map(|side| module.parse(side).unwrap());
        let mut assignments = (0..18).map(|code| [code / 9, code / 3 % 3, code % 3]);
        assignments.all(|variables| self.value(&sides[0], variables) == self.value(&sides[1], variables))
    }
}

fn term(random: &mut StdRng, depth: usize) -> String {
    match if depth == 0 { 0 } else { random.random_range(0..4) } {
        0 => ["e", "a", "b", "S", "S", "X", "X", "Y"][random.random_range(0..8)].into(),
        1 => format!("f({})", term(random, depth - 1)),
        2 => format!("g({}, {})", term(random, depth - 1), term(random, depth - 1)),
        _ => format!("p({}, {})", term(random, depth - 1), term(random, depth - 1)),
    }
}

#[test]
fn proofs_and_simplifications_hold_in_a_model() {
    let (mut engine, mut proved, mut refused) = (Engine::default(), 0, 0);
    events(&mut engine, &format!("fmod TERMS is {SIGNATURE} endfm"));
    let module = engine.module(None).unwrap();
    for seed in 0..10 {
        let random = &mut StdRng::seed_from_u64(seed);
        let model = Model::new(random);
        let holds = |left: &str, right: &str| model.holds(&module, left, right);
        let pairs = std::iter::repeat_with(|| (term(random, 2), term(random, 2)));
        let is_law = |(left, right): &(String, String)| {
            left.contains('(')
                && module.parse(left).unwrap() != module.parse(right).unwrap()
                && holds(left, right)
        };
        let laws: Vec<_> = pairs.filter(is_law).take(6).collect();
        let equation = |(left, right): &(String, String)| {
            let is_executable =
                ["S", "X", "Y"].iter().all(|name| left.contains(name) || !right.contains(name));
            format!("eq {left} = {right} {} .\n", if is_executable { "" } else { "[nonexec]" })
        };
        let equations: String = laws.iter().map(equation).collect();
        let theory = format!("fmod LAWS is {SIGNATURE}\n{equations} eq g(X, Y) = X [owise] . endfm");
        engine.run("<test>", &theory).unwrap();

        // A law in a context, a law beyond the sort that it is stated for, and anything at all.
        let mut widened = laws.iter().map(|(left, right)| (left.replace('S', "Y"), right.replace('S', "Y")));
        let near_miss = widened.find(|(left, right)| !holds(left, right));
        let consequence =
            (format!("g({}, {})", laws[0].0, laws[1].1), format!("g({}, {})", laws[0].1, laws[1].0));
        for (left, right) in [consequence, near_miss.unwrap_or_else(|| (term(random, 2), term(random, 2)))] {
            let is_proved = verdicts(&events(&mut engine, &format!("prove {left} = {right} .")))[0];
            assert!(!is_proved || holds(&left, &right), "{left} = {right} is false in\n{theory}");
            *(if is_proved { &mut proved } else { &mut refused }) += 1;
        }
        let large = format!("g({}, p({}, {}))", term(random, 2), laws[2].0, term(random, 2));
        let Some(Event::Result { term: small, .. }) =
            events(&mut engine, &format!("simplify {large} .")).pop()
        else {
            panic!("no result for {large}");
        };
        assert!(holds(&large, &small), "{large} is not {small} in\n{theory}");
    }
    assert!(proved >= 10 && refused >= 5, "{proved} proved and {refused} not: the goals are too one-sided");
}
