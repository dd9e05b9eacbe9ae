//! Very large terms, and searches large enough for threads.

use crate::run::{Folder, assert_has};

const MILLION: usize = 1_000_000;

fn last_result(module: &str, term: &str) -> String {
    let folder =
        Folder::with(&[("large.rules", &format!("{module}\nset show command off .\nred {term} .\n"))]);
    folder.expect(0, "large.rules").rsplit_once(": ").unwrap().1.trim_end().into()
}

#[test]
fn a_term_a_million_deep() {
    let module = "fmod M is sort S . op z : -> S . ops f g copy : S -> S .
                  eq copy(z) = z . eq copy(f(X:S)) = g(copy(X:S)) . endfm";
    let tower = |name: &str| format!("{}z{}", name.repeat(MILLION), ")".repeat(MILLION));
    assert!(last_result(module, &format!("copy({})", tower("f("))) == tower("g("));
}

#[test]
fn a_list_a_million_long() {
    let module = "fmod M is sorts E L . subsort E < L . ops a b : -> E . op nil : -> L .
                  op __ : L L -> L [assoc id: nil] . op reverse : L -> L .
                  eq reverse(nil) = nil . eq reverse(X:E Y:L) = reverse(Y:L) X:E . endfm";
    let list = |pair| vec![pair; MILLION / 2].join(" ");
    assert!(last_result(module, &format!("reverse({})", list("a b"))) == list("b a"));
}

#[test]
fn threads_do_not_change_a_search() {
    let model = "
        mod M is pr NAT . sorts Dial Panel . subsort Dial < Panel .
          op dial : Nat Nat -> Dial . op __ : Panel Panel -> Panel [assoc comm] . vars I J M N : Nat .
          rl [turn] : dial(I, N) => dial(I, (N + 1) rem 11) .
          crl [copy] : dial(I, M) dial(J, N) => dial(I, M) dial(J, M) if J = I + 1 .
        endm
        search dial(1, 0) dial(2, 0) dial(3, 0) dial(4, 0) =>* dial(1, N) dial(4, N) P:Panel .
        show path 14000 .
        search [3] dial(1, 0) dial(2, 0) dial(3, 0) dial(4, 0) =>+ dial(2, 10) dial(3, 9) P:Panel .
        continue 50 .";
    let folder = Folder::with(&[("dials.rules", model)]);
    let alone = folder.expect(0, "dials.rules --jobs 1");
    assert_has(&alone, &["Solution 1331 ", "No more solutions.\nstates: 14641\n", "state 14000"]);
    for flags in ["--jobs 2", "--jobs 5 --eager-jit", "--jobs 3 --no-jit"] {
        assert!(folder.expect(0, &format!("dials.rules {flags}")) == alone, "with {flags}");
    }
}
