//! The faults of the published listing that only estimates show, and their repair in `SSCC`.

use crate::run::{Folder, assert_covers, assert_has, root};

/// `initState` written out, as both semantics take it: a process in the root, and some spaces.
fn model(semantics: &str, process: &str, spaces: &str) -> String {
    format!(
        "load sscc
         mod TEST is inc {semantics} .
           op begin : -> Config .
           eq begin = {spaces} < root : process | UID : 1, command : {process} >
             < 1 : simulation | gtime : 0, pqueue : T(1, (0, 1), empty, empty), pend : empty, nextID : 2,
                 flag : false, counter : 0, factor : 1/2,
                 tTM : (root |-> 1), aTM : (root |-> 1), sTM : (root |-> 1), eTM : (root |-> 1) >
             flg(true, 500.0) .
           op learns : Config Boolean -> Bool .
           eq learns(< L:Aid : agent | store : (B0:Boolean and B1:Boolean), As:AttributeSet > C:Config, B1:Boolean) = true .
           eq learns(< L:Aid : agent | store : B1:Boolean, As:AttributeSet > C:Config, B1:Boolean) = true .
           eq learns(C:Config, B1:Boolean) = false [owise] .
           ops a b c : -> Boolean .
           eq a = A:Boolean . eq b = B:Boolean . eq c = C:Boolean .
         endm"
    )
}

#[test]
fn exclusive_choice_follows_its_weights() {
    let process = "exc(tell(a) tell(b) tell(c), (1.0 / 3.0) (1.0 / 3.0) (1.0 / 3.0))";
    let query =
        ["a", "b", "c"].map(|name| format!("eval E[ s.rval(\"learns(S:Config, {name})\") ] ;")).concat();
    for (semantics, ninths) in [("SSCC", [3.0, 3.0, 3.0]), ("SSCC-PAPER", [3.0, 4.0, 2.0])] {
        let model = model(semantics, process, "< root : agent | store : true, set : empty >");
        let folder = Folder::with(&[("m.rules", &model), ("q.quatex", &query)]);
        let estimates = folder.estimates("m.rules q.quatex --init begin --radius 0.03 --alpha 0.0001");
        assert_covers(&estimates, &ninths.map(|count| count / 9.0));
    }
}

#[test]
fn the_robot_takes_the_time_of_a_random_walk() {
    let folder = Folder::with(&[]);
    for name in ["robot.rules", "random-hierarchy.rules", "robot.quatex"] {
        folder.write(name, std::fs::read(root().join("specs/examples").join(name)).unwrap());
    }
    // 44 moves of 0.5004 on average, and a tell.
    assert_covers(&folder.estimates("robot.rules robot.quatex --relative 0.08 --alpha 0.0001"), &[23.0176]);
}

#[test]
fn samples_share_no_random_numbers() {
    let query = "eval E[ s.rval(1) ] ;";
    let folder = Folder::with(&[("m.rules", "load sscc"), ("q.quatex", query)]);
    // A run's first draw alone, and its second.
    let mut times = Vec::new();
    for start in
        ["tell(c:Boolean), delays(Exp(1.0))", "tell(c:Boolean) in 1, delays(Exp(1.0)) inTime(root, 0)"]
    {
        folder.estimates(&format!("m.rules q.quatex --init 'start({start})' --samples 500 --dump all.csv"));
        times.extend(folder.columns("all.csv").remove(0));
    }
    times.sort_by(f64::total_cmp);
    times.dedup();
    assert_eq!(times.len(), 1000);
}

#[test]
fn a_run_cut_off_at_the_horizon_is_an_error() {
    let folder = Folder::with(&[("m.rules", "load sscc"), ("q.quatex", "eval E[ s.rval(1) ] ;")]);
    let output = folder
        .expect(1, "smc m.rules q.quatex --init 'start(tell(c:Boolean), delays(Exp(1.0)) horizon(4.0))'");
    assert_has(&output, &["sample ", "has not ended", "flg(false, 4.0)", "--replay"]);
}
