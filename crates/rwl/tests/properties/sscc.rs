//! Each timed run ends in a state that the untimed semantics can end in.

use rwl::{Arrow, Engine, Value};

use crate::Dice;

/// Two ends agree if they have the same spaces, with equivalent stores, and the same stuck processes.
const COMPARISON: &str = "
load sscc
mod COMPARISON is
  inc SSCC-ALL .
  vars B B' : Boolean . var L : Aid . var P : SCCPCmd . vars As As' : AttributeSet . vars C C' : Config .
  ops agree within : Config Config -> Bool .
  eq agree(C, C') = within(C, C') and within(C', C) .
  eq within(none, C) = true .
  ceq within(< L : agent | store : B, As > C, < L : agent | store : B', As' > C')
    = within(C, C') if entails(B, B') .
  eq within(< L : process | command : P, As > C, < L : process | command : P, As' > C')
   = within(C, < L : process | command : P, As' > C') .
  eq within(C, C') = false [owise] .
endm";

fn process(dice: &mut Dice, depth: usize) -> String {
    let constraint =
        dice.pick(&["a:Boolean", "b:Boolean", "X:Integer > 0", "X:Integer > 5", "X:Integer < 3"]);
    if depth == 0 {
        return if dice.one_in(8) { "0".into() } else { format!("tell({constraint})") };
    }
    let [p, q] = [depth - 1, dice.below(depth)].map(|depth| process(dice, depth));
    let space = 1 + dice.below(2);
    match dice.below(12) {
        0..3 => format!("({p} || {q})"),
        3 | 4 => format!("(ask {constraint} -> {p})"),
        5 | 6 => format!("({p} in {space})"),
        7 => format!("({p} out {space})"),
        8 => format!("exc({p} {q}, {})", dice.pick(&["0.5 0.5", "0.0 1.0"])),
        9 => format!("ind({p} {q}, {})", dice.pick(&["0.5 0.5", "1.0 0.3", "0.5 0.0"])),
        10 => format!("watch({p}, {constraint})"),
        _ => format!("mu(1, exc({q} (tell({constraint}) || V(1)), 0.5 0.5))"),
    }
}

#[test]
fn timed_ends_are_untimed_ends() {
    let mut engine = Engine::default();
    engine.run("test", COMPARISON).unwrap();
    let [timed, untimed] = ["SSCC", "COMPARISON"].map(|name| engine.module(Some(name)).unwrap());
    let mut compared = 0;
    for mut dice in Dice::cases(120) {
        let program = format!("{} || {}", process(&mut dice, 3), process(&mut dice, 2));
        let options =
            dice.pick(&["space(root, true)", "space(1 . root, a:Boolean) space(2 . root, X:Integer > 9)"]);
        for stream in 0..3 {
            let run = format!("run(start({program}, {options} stream({stream}) horizon(100.0)))");
            let observe = |term: String| timed.parse(&term).unwrap().rewrite(None).unwrap();
            // A `watch` for what no store entails walks for ever.
            if observe(format!("ended({run})")).value() == Some(Value::Bool(false)) {
                continue;
            }
            let end = observe(format!("spaces({run}) blocked({run})"));
            let start = untimed.parse(&format!("start({program}, {options})")).unwrap();
            let goal = format!("End:Config such that agree(End:Config, {end})");
            let found = start.search(Arrow::Final, &goal, None).unwrap().next().transpose().unwrap();
            assert!(found.is_some(), "{run} ends in {end}");
            compared += 1;
        }
    }
    assert!(compared > 200, "too few runs end");
}
