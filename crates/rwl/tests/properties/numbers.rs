//! Arithmetic where the representation changes, against `dashu` and the processor.
//!
//! Each operator is called from an equation, which is where it is compiled inline.

use dashu_ratio::RBig;
use rwl_rewrite::IBig;

use crate::Dice;
use crate::engines::Engines;

/// A term in `X` and `Y`, and what it should print as. `None` is for no value.
type Operation<T> = (&'static str, fn(&T, &T) -> Option<String>);

fn text(value: impl ToString) -> Option<String> {
    Some(value.to_string())
}

fn check<T>(
    sort: &str,
    operations: &[Operation<T>],
    pairs: &[(T, T)],
    write: fn(&T) -> String,
    normal: fn(&str) -> String,
) {
    let define = |(index, (term, _)): (usize, &Operation<T>)| {
        format!("op f{index} : {sort} {sort} -> Box . eq f{index}(X, Y) = box({term}) .\n")
    };
    let functions: String = operations.iter().enumerate().map(define).collect();
    let mut engines = Engines::new(&format!(
        "fmod M is pr CONVERSION . sort Box . op box : Universal -> Box [poly (1)] . vars X Y : {sort} .\n{functions}endfm"
    ));
    for (index, (term, expected)) in operations.iter().enumerate() {
        let call = |(x, y): &(T, T)| format!("red f{index}({}, {}) .\n", write(x), write(y));
        let answers = engines.run(&pairs.iter().map(call).collect::<String>());
        assert_eq!(answers.len(), pairs.len());
        for ((x, y), answer) in pairs.iter().zip(answers) {
            let boxed = answer.term.unwrap();
            let value = &boxed["box(".len()..boxed.len() - 1];
            let found = (!value.contains([' ', '('])).then(|| normal(value));
            assert_eq!(found, expected(x, y), "{term} for X = {}, Y = {} is {value}", write(x), write(y));
        }
    }
}

fn all_pairs<T: Clone>(values: &[T]) -> Vec<(T, T)> {
    values.iter().flat_map(|x| values.iter().map(|y| (x.clone(), y.clone()))).collect()
}

#[test]
fn integers() {
    let near = |bits: usize| [-1, 0].map(|offset| (IBig::ONE << bits) + offset);
    let magnitudes =
        [0, 31, 32, 62, 63, 64].into_iter().flat_map(near).chain([3.into(), (IBig::ONE << 62) + 1]);
    let values: Vec<IBig> = magnitudes.flat_map(|value: IBig| [-value.clone(), value]).skip(1).collect();
    let operations: [Operation<IBig>; 20] = [
        ("X + Y", |x, y| text(x + y)),
        ("X - Y", |x, y| text(x - y)),
        ("X * Y", |x, y| text(x * y)),
        ("X quo Y", |x, y| (!y.is_zero()).then(|| (x / y).to_string())),
        ("X rem Y", |x, y| (!y.is_zero()).then(|| (x % y).to_string())),
        ("- X + 1", |x, _| text(IBig::ONE - x)),
        ("s abs(X)", |x, _| text(x.clone().max(-x) + 1)),
        ("sd(abs(X), abs(Y))", |x, y| {
            Some(x.clone().max(-x) - y.clone().max(-y)).map(|d| d.clone().max(-d).to_string())
        }),
        ("min(X, Y)", |x, y| text(x.min(y))),
        ("max(X, Y)", |x, y| text(x.max(y))),
        ("X & Y", |x, y| text(x & y)),
        ("X | Y", |x, y| text(x | y)),
        ("X xor Y", |x, y| text(x ^ y)),
        ("(X << 31) + (Y >> 1)", |x, y| text((x << 31) + (y >> 1))),
        ("X < Y", |x, y| text(x < y)),
        ("X <= Y", |x, y| text(x <= y)),
        ("X > Y", |x, y| text(x > y)),
        ("X >= Y", |x, y| text(x >= y)),
        // A big number that has become small again must equal one that always was.
        ("(X + Y) - Y == X", |_, _| text(true)),
        ("if X * X > Y then X - 1 else Y + 1 fi", |x, y| text(if x * x > *y { x - 1 } else { y + 1 })),
    ];
    check("Int", &operations, &all_pairs(&values), IBig::to_string, str::to_string);
}

/// Maude has one zero and no NaN.
fn float(value: f64) -> Option<String> {
    (!value.is_nan()).then(|| format!("{:e}", value + 0.0))
}

#[test]
fn floats() {
    // Floats of middling exponent fit in a word, and the others are on the heap.
    let powers = [-256, -255, 256, 257].map(|exponent| 2.0_f64.powi(exponent));
    let magnitudes =
        [0.0, 5e-324, f64::MIN_POSITIVE, 0.1, 1.0, 2.5, 9007199254740992.0, f64::MAX, f64::INFINITY];
    let values: Vec<_> =
        magnitudes.into_iter().chain(powers).flat_map(|value| [-value, value]).skip(1).collect();
    let operations: [Operation<f64>; 14] = [
        ("X + Y", |x, y| float(x + y)),
        ("X - Y", |x, y| float(x - y)),
        ("X * Y", |x, y| float(x * y)),
        ("X / Y", |x, y| float(x / y).filter(|_| *y != 0.0)),
        ("X * Y + X", |x, y| float(x * y + x)),
        ("- abs(X)", |x, _| float(-x.abs())),
        ("sqrt(X)", |x, _| float(x.sqrt())),
        ("floor(X)", |x, _| float(x.floor())),
        ("min(X, Y)", |x, y| float(x.min(*y))),
        ("X < Y", |x, y| text(x < y)),
        ("X <= Y", |x, y| text(x <= y)),
        ("X > Y", |x, y| text(x > y)),
        ("X >= Y", |x, y| text(x >= y)),
        ("- X == Y", |x, y| text(-x == *y)),
    ];
    let write = |value: &f64| format!("{value:.17e}").replace("inf", "Infinity");
    check("Float", &operations, &all_pairs(&values), write, |text| {
        text.parse().ok().and_then(float).unwrap_or(text.into())
    });
}

/// Maude's `float` rounds towards zero.
fn as_float(value: &RBig) -> RBig {
    let nearest = value.to_f64().value();
    let [below, at, above] =
        [nearest.next_down(), nearest, nearest.next_up()].map(|float| RBig::try_from(float).unwrap());
    let inwards = if nearest > 0.0 { below } else { above };
    if &at * &at > value * value { inwards } else { at }
}

#[test]
fn rationals() {
    let rational = |dice: &mut Dice| {
        let whole = |dice: &mut Dice| {
            IBig::from(dice.bits() >> dice.pick(&[0, 2, 32, 58, 62])) << dice.pick(&[0, 0, 1, 70])
        };
        // Floats become fractions over a power of two, which have arithmetic of their own.
        let denominator = if dice.one_in(2) {
            IBig::ONE << dice.pick(&[0, 1, 52, 62, 63, 64, 130])
        } else {
            whole(dice) + 1
        };
        RBig::from_parts_signed(whole(dice) * dice.pick(&[1, -1]), denominator)
    };
    let pairs: Vec<_> = Dice::cases(400).map(|mut dice| (rational(&mut dice), rational(&mut dice))).collect();
    let operations: [Operation<RBig>; 14] = [
        ("X + Y", |x, y| text(x + y)),
        ("X - Y", |x, y| text(x - y)),
        ("X * Y", |x, y| text(x * y)),
        ("X / Y", |x, y| (!y.is_zero()).then(|| (x / y).to_string())),
        ("X ^ 3", |x, _| text(x * x * x)),
        ("floor(X)", |x, _| text(x.floor())),
        ("ceiling(X)", |x, _| text(x.ceil())),
        ("trunc(X)", |x, _| text(x.trunc())),
        ("min(X, Y)", |x, y| text(x.min(y))),
        ("max(X, - Y)", |x, y| text(x.clone().max(-y))),
        ("X < Y", |x, y| text(x < y)),
        ("X >= Y", |x, y| text(x >= y)),
        ("(X + Y) - Y == X", |_, _| text(true)),
        ("rat(float(X))", |x, _| text(as_float(x))),
    ];
    check("Rat", &operations, &pairs, RBig::to_string, str::to_string);
}
