//! `modelCheck` on generated systems: each counterexample is replayed and evaluated.

use rwl::{Arrow, Engine, Term, Value};

use crate::Dice;

const STATES: usize = 6;

struct Formula(&'static str, Vec<Formula>);

impl Formula {
    fn random(dice: &mut Dice, depth: usize) -> Self {
        let binary = ["_U_", "_R_", "_W_", "_/\\_", "_\\/_", "_->_"];
        let top = match dice.below(5) {
            _ if depth == 0 => dice.pick(&["even", "small"]),
            0..2 => dice.pick(&binary),
            _ => dice.pick(&["~_", "O_", "<>_", "`[`]_"]),
        };
        let arity = top.matches('_').count();
        Self(top, dice.some(arity, arity, |dice| Self::random(dice, depth - 1)))
    }

    fn text(&self) -> String {
        let arguments: Vec<_> = self.1.iter().map(Self::text).collect();
        if arguments.is_empty() { self.0.into() } else { format!("{}({})", self.0, arguments.join(", ")) }
    }

    /// Whether it holds at `now` on a path whose last state is followed by the one at `back`.
    fn holds(&self, path: &[usize], back: usize, now: usize) -> bool {
        let at = |argument: usize, time| self.1[argument].holds(path, back, time);
        let mut future = (now..path.len()).chain(back..path.len());
        match self.0 {
            "even" => path[now].is_multiple_of(2),
            "small" => path[now] < 3,
            "~_" => !at(0, now),
            "_/\\_" => at(0, now) && at(1, now),
            "_\\/_" => at(0, now) || at(1, now),
            "_->_" => !at(0, now) || at(1, now),
            "O_" => at(0, future.nth(1).unwrap()),
            "<>_" => future.any(|time| at(0, time)),
            "`[`]_" => future.all(|time| at(0, time)),
            "_R_" => future.find(|&time| at(0, time) || !at(1, time)).is_none_or(|time| at(1, time)),
            until => {
                future.find(|&time| at(1, time) || !at(0, time)).map_or(until == "_W_", |time| at(1, time))
            }
        }
    }
}

fn number(state: &Term) -> usize {
    state.arguments()[0].to_string().parse().unwrap()
}

fn successors(state: &Term) -> Vec<Term> {
    state.search(Arrow::One, "S:State", None).unwrap().map(|solution| solution.unwrap().state).collect()
}

/// The states and labels of a list of transitions.
fn transitions(list: &Term) -> Vec<Vec<Term>> {
    let all = match &*list.operator() {
        "nil" | "__" => list.arguments(),
        _ => vec![list.clone()],
    };
    all.iter().map(Term::arguments).collect()
}

#[test]
fn verdicts_agree_with_the_paths() {
    let (mut engine, mut verdicts) = (Engine::default(), [0, 0]);
    engine.load("model-checker").unwrap();
    for mut dice in Dice::cases(60) {
        let rule = |dice: &mut Dice| {
            let [from, to] = [(); 2].map(|()| dice.below(STATES));
            format!("rl [r{from}{to}] : at({from}) => at({to}) .\n")
        };
        let text = format!(
            "mod M is inc MODEL-CHECKER . pr NAT . {} op at : Nat -> State . ops even small : -> Prop .
             eq at(N:Nat) |= even = 2 divides N:Nat . eq at(N:Nat) |= small = N:Nat < 3 .\n{}endm",
            dice.pick(&["", "inc LTL-SIMPLIFIER ."]),
            dice.some(6, 12, rule).concat()
        );
        engine.run("test", &text).unwrap();
        let module = engine.module(None).unwrap();
        let start = module.parse("at(0)").unwrap();
        for _ in 0..10 {
            let formula = Formula::random(&mut dice, 3);
            let question = format!("modelCheck(at(0), {})", formula.text());
            let verdict = module.parse(&question).unwrap().reduce().unwrap();
            let (holds, context) =
                (verdict.value() == Some(Value::Bool(true)), format!("{text}\n{question} is {verdict}"));
            verdicts[usize::from(holds)] += 1;
            if holds {
                // Then it holds on a random walk that goes on until it closes a loop.
                let mut path = vec![start.clone()];
                let back = loop {
                    let choices = successors(&path[path.len() - 1]);
                    let next =
                        if choices.is_empty() { path[path.len() - 1].clone() } else { dice.pick(&choices) };
                    match path.iter().position(|state| *state == next) {
                        Some(back) if dice.one_in(2) => break back,
                        _ => path.push(next),
                    }
                };
                assert!(formula.holds(&path.iter().map(number).collect::<Vec<_>>(), back, 0), "{context}");
                continue;
            }
            let [prefix, cycle] = [0, 1].map(|part| transitions(&verdict.arguments()[part]));
            let lasso = [&prefix[..], &cycle].concat();
            assert_eq!(lasso[0][0], start, "{context}");
            for (step, next) in lasso.iter().zip(lasso[1..].iter().chain(&cycle)) {
                let (from, label, to) = (&step[0], step[1].to_string(), &next[0]);
                let is_step =
                    successors(from).contains(to) && label == format!("'r{}{}", number(from), number(to));
                assert!(
                    is_step || label == "deadlock" && successors(from).is_empty() && from == to,
                    "{context}"
                );
            }
            let path: Vec<_> = lasso.iter().map(|step| number(&step[0])).collect();
            assert!(!formula.holds(&path, prefix.len(), 0), "{context}");
        }
    }
    assert!(verdicts.iter().all(|&count| count > 100), "one verdict is too rare: {verdicts:?}");
}
