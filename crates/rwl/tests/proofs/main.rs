//! `prove` and `simplify`.

mod soundness;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use rwl::{Engine, Event, Settings};

const GOALS: &str = include_str!("goals.rules");

fn events(engine: &mut Engine, text: &str) -> Vec<Event> {
    let events = Rc::new(RefCell::new(Vec::new()));
    let heard = events.clone();
    engine.listen(move |event| heard.borrow_mut().push(event));
    engine.run("<test>", text).unwrap_or_else(|error| panic!("{error}\nin\n{text}"));
    events.take()
}

fn transcript(events: &[Event]) -> String {
    let text = |event: &Event| match event {
        Event::Command { text } => format!("\n{text}\n"),
        Event::Proof { proved: true, steps, .. } => steps.join("\n") + "\n",
        Event::Proof { limit: Some(limit), .. } => format!("not proved: {limit}\n"),
        Event::Result { sort, term, .. } => format!("{sort}: {term}\n"),
        other => panic!("unexpected {other:?}"),
    };
    events.iter().map(text).collect()
}

fn verdicts(events: &[Event]) -> Vec<bool> {
    let verdict = |event: &Event| if let Event::Proof { proved, .. } = event { Some(*proved) } else { None };
    events.iter().filter_map(verdict).collect()
}

#[test]
fn the_identities_of_extrusion_hold() {
    let events = events(&mut Engine::default(), include_str!("../../../../specs/examples/extrusion.rules"));
    assert_eq!(verdicts(&events), [true, true, true, false]);
    insta::assert_snapshot!(transcript(&events));
}

#[test]
fn true_goals_are_proved_and_false_ones_are_not() {
    let events = events(&mut Engine::default(), GOALS);
    let goals = GOALS.lines().filter(|line| line.starts_with("prove"));
    assert_eq!(verdicts(&events), goals.map(|line| !line.ends_with("--- false")).collect::<Vec<_>>());
    insta::assert_snapshot!(transcript(&events));
}

#[test]
fn a_step_deep_in_a_term_is_shown() {
    let [left, right] = ["a", "b"].map(|leaf| format!("{}{leaf}{}", "f(".repeat(3000), ")".repeat(3000)));
    let text = format!(
        "fmod D is sort S . ops a b : -> S . op f : S -> S . eq [same] : a = b [nonexec] . endfm
         prove {left} = {right} ."
    );
    assert!(transcript(&events(&mut Engine::default(), &text)).ends_with(&format!("= {right}   by same\n")));
}

const ENDLESS: &str = "load sscc/spatial-cs\nprove [C] I = [C] J .";

#[test]
fn the_users_limit_stops_a_proof() {
    let mut settings = Settings::default();
    settings.limits.time = Some(std::time::Duration::ZERO);
    let error = Engine::new(settings).run("<test>", ENDLESS).unwrap_err();
    assert!(error.to_string().contains("--timeout"), "{error}");
}

#[test]
fn an_interrupt_stops_a_proof() {
    let mut engine = Engine::default();
    let flag = engine.interrupt_flag();
    engine.listen(move |event| flag.store(matches!(event, Event::Command { .. }), Ordering::Relaxed));
    assert_eq!(engine.run("<test>", ENDLESS).unwrap_err().messages[0].message, "interrupted");
}
