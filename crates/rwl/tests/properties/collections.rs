//! Large multisets, maps and lists under random edits, against the standard library's.
//!
//! A collection is changed in place unless it is shared. `save` shares it, and every saved version
//! must come out as it went in.

use std::collections::BTreeMap;

use crate::Dice;
use crate::engines::Engines;

/// The edits `add`, `cut` and `join` are each test's own.
const MACHINE: &str = "
    sorts Edit Program Saved . subsort Edit < Program .
    ops add cut save swap join : Nat -> Edit .
    op end : -> Program . op _;_ : Program Program -> Program [assoc id: end] .
    op top : -> Saved . op _/_ : C Saved -> Saved [prec 90] .
    op run : Program C Saved -> Saved . ops add cut : Nat C -> C . op join : C C -> C .
    vars M N : Nat . vars C D : C . var P : Program . var S : Saved .
    eq run(end, C, S) = C / S .
    eq run(add(N) ; P, C, S) = run(P, add(N, C), S) .
    eq run(cut(N) ; P, C, S) = run(P, cut(N, C), S) .
    eq run(save(N) ; P, C, S) = run(P, C, C / S) .
    eq run(swap(N) ; P, C, D / S) = run(P, D, C / S) .
    eq run(join(N) ; P, C, D / S) = run(P, join(C, D), D / S) .";

struct Model<C> {
    add: fn(&mut C, usize),
    cut: fn(&mut C, usize),
    join: fn(&mut C, &C),
    /// The numbers that the engine prints for it.
    numbers: fn(&C) -> Vec<usize>,
}

fn check<C: Clone + Default>(declarations: &str, equations: &str, model: Model<C>) {
    let mut engines = Engines::new(&format!("fmod M is {declarations} {MACHINE} {equations} endfm"));
    let mut largest = 0;
    for (case, mut dice) in Dice::cases(12).enumerate() {
        let (mut current, mut saved, mut program) = (C::default(), vec![C::default()], String::new());
        let (bound, rarity, length) = (dice.pick(&[40, 400, 2000]), dice.pick(&[30, 300]), 3000);
        for step in 0..length {
            let number = dice.below(bound);
            // It grows and then shrinks, so that nodes split and merge.
            let grows = dice.one_in(5) == (step > length / 2);
            let edit = match dice.below(rarity) {
                0 => "save",
                1 => "swap",
                2 if (model.numbers)(&current).len() < 300 => "join",
                _ if grows => "add",
                _ => "cut",
            };
            match edit {
                "save" => saved.push(current.clone()),
                "swap" => std::mem::swap(&mut current, saved.last_mut().unwrap()),
                "join" => (model.join)(&mut current, saved.last().unwrap()),
                "add" => (model.add)(&mut current, number),
                _ => (model.cut)(&mut current, number),
            }
            program += &format!("{edit}({number}) ; ");
        }
        saved.push(current);
        let result = engines.result("red", &format!("run({program} end, none, none / top)"));
        let versions: Vec<_> = result.trim_end_matches("/ top").split('/').collect();
        assert_eq!(versions.len(), saved.len(), "case {case}");
        for (text, version) in versions.into_iter().zip(saved.iter().rev()) {
            let numbers =
                text.split(|next: char| !next.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
            let numbers: Vec<usize> = numbers.collect();
            assert_eq!(numbers, (model.numbers)(version), "case {case}");
            largest = largest.max(numbers.len());
        }
    }
    assert!(largest > 500, "the collections stay too small");
}

fn multiset(numbers: fn(&Vec<usize>) -> Vec<usize>) -> Model<Vec<usize>> {
    Model {
        add: |bag, number| bag.insert(bag.partition_point(|&other| other < number), number),
        cut: |bag, number| _ = bag.binary_search(&number).map(|place| bag.remove(place)),
        join: |bag, other| {
            bag.extend(other);
            bag.sort();
        },
        numbers,
    }
}

#[test]
fn multisets() {
    check(
        "pr NAT . sort C . subsort Nat < C . op none : -> C . op __ : C C -> C [assoc comm id: none] .",
        "eq add(N, C) = N C . eq cut(N, N C) = C . eq cut(N, C) = C [owise] . eq join(C, D) = C D .",
        multiset(Vec::clone),
    );
}

/// Up to eight elements share a key, and no two copies of a key are one node.
#[test]
fn multisets_with_trees_for_keys() {
    check(
        "pr NAT . sorts Key C . op k : Nat -> Key . op k : Key -> Key . op e : Key Nat -> C .
         op none : -> C . op __ : C C -> C [assoc comm id: none] . op less : Key Nat C -> C .",
        "eq add(N, C) = e(k(k(N quo 8)), N) C . eq join(C, D) = C D .
         eq cut(N, C) = less(k(k(N quo 8)), N, C) .
         eq less(K:Key, N, e(K:Key, N) C) = C . eq less(K:Key, N, C) = C [owise] .",
        multiset(|bag| bag.iter().flat_map(|&number| [number / 8, number]).collect()),
    );
}

/// An equation on the multiset itself adds up the entries of one key.
#[test]
fn maps() {
    check::<BTreeMap<usize, usize>>(
        "pr NAT . sorts Entry C . subsort Entry < C . op [_,_] : Nat Nat -> Entry .
         op none : -> C . op __ : C C -> C [assoc comm id: none] .",
        "eq [N, M] [N, K:Nat] = [N, (M + K:Nat) rem 1000] .
         eq add(N, C) = [N, 1] C . eq cut(N, [N, M] C) = C . eq cut(N, C) = C [owise] . eq join(C, D) = C D .",
        Model {
            add: |map, key| _ = map.insert(key, (map.get(&key).unwrap_or(&0) + 1) % 1000),
            cut: |map, key| _ = map.remove(&key),
            join: |map, other| map.extend(other.iter().map(|(key, count)| (*key, (count + map.get(key).unwrap_or(&0)) % 1000)).collect::<Vec<_>>()),
            numbers: |map| map.iter().flat_map(|(&key, &count)| [key, count]).collect(),
        },
    );
}

/// The number chooses the place: either end, or the middle.
#[test]
fn lists() {
    check::<Vec<usize>>(
        "pr NAT . sort C . subsort Nat < C . op none : -> C . op __ : C C -> C [assoc id: none] .",
        "eq add(N, C) = if N rem 2 == 0 then N C else C N fi .
         ceq cut(N, M C) = C if N rem 3 = 0 .
         ceq cut(N, C M) = C if N rem 3 = 1 .
         ceq cut(N, C N D) = cut(N, C D) if N rem 3 = 2 .
         eq cut(N, C) = C [owise] .
         eq join(C, D) = D C .",
        Model {
            add: |list, number| list.insert(list.len() * (number % 2), number),
            cut: |list, number| match number % 3 {
                0 if !list.is_empty() => _ = list.remove(0),
                1 => _ = list.pop(),
                _ => list.retain(|&other| other != number),
            },
            join: |list, other| *list = [&other[..], list].concat(),
            numbers: Vec::clone,
        },
    );
}
