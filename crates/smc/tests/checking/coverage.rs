//! How often 95 % intervals hold the true value, over seeded runs.

use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};
use rwl_smc::Precision::{self, Radius, Relative, Samples};
use rwl_smc::Settings;

use crate::fake::{Rng, aiming_at, compile, draws, estimate};

/// A name, a way to draw a value, and the true mean.
type Distribution = (&'static str, fn(&mut Rng) -> f64, f64);

const FAIR: Distribution = ("p = 0.5", |rng| f64::from(rng.random_bool(0.5)), 0.5);
const RARE: Distribution = ("p = 0.01", |rng| f64::from(rng.random_bool(0.01)), 0.01);
const EXPONENTIAL: Distribution = ("exponential", |rng| rng.sample(Exp1), 1.0);
const LOG_NORMAL: Distribution =
    ("log-normal", |rng| rng.sample::<f64, _>(StandardNormal).exp(), 1.648_721_270_700_128);
const HEAVY: Distribution =
    ("log-normal, σ = 1.5", |rng| (1.5 * rng.sample::<f64, _>(StandardNormal)).exp(), 3.080_216_848_918_031);
const RARE_COST: Distribution = ("100 with p = 0.01", |rng| 100.0 * f64::from(rng.random_bool(0.01)), 1.0);

fn assert_covers(cases: &[(Distribution, Precision)], seeds: u64, least_percent: f64) {
    let program = compile("eval E[ s.rval(0) ];").unwrap();
    let mut lowest = f64::INFINITY;
    for &((name, draw, truth), precision) in cases {
        let (mut hits, mut samples) = (0, 0);
        for seed in 0..seeds {
            let settings = Settings { seed, ..aiming_at(precision) };
            let found = estimate(&program, &settings, &mut draws(|_, rng| draw(rng))).queries[0].estimate;
            assert!(found.converged);
            hits += u64::from((found.low..=found.high).contains(&truth));
            samples += found.samples;
        }
        let percent = 100.0 * hits as f64 / seeds as f64;
        println!("{name}, {precision:?}: {percent:.1} %, {} samples", samples / seeds);
        lowest = lowest.min(percent);
    }
    assert!(lowest >= least_percent);
}

#[test]
fn quick() {
    let cases = [
        (FAIR, Radius(0.05)),
        (RARE, Radius(0.002)),
        (EXPONENTIAL, Relative(0.05)),
        (LOG_NORMAL, Radius(0.5)),
    ];
    assert_covers(&cases, 300, 92.0);
}

#[test]
#[ignore = "makes the table in docs/quatex.md"]
fn full() {
    let cases = [
        (FAIR, Radius(0.1)),
        (FAIR, Radius(0.01)),
        (FAIR, Relative(0.05)),
        (FAIR, Samples(30)),
        (RARE, Radius(0.05)),
        (RARE, Radius(0.002)),
        (RARE, Relative(0.05)),
        (RARE, Samples(100)),
        (EXPONENTIAL, Radius(0.5)),
        (EXPONENTIAL, Radius(0.1)),
        (EXPONENTIAL, Radius(0.02)),
        (EXPONENTIAL, Relative(0.05)),
        (EXPONENTIAL, Samples(30)),
        (LOG_NORMAL, Radius(1.0)),
        (LOG_NORMAL, Radius(0.2)),
        (LOG_NORMAL, Radius(0.1)),
        (LOG_NORMAL, Radius(0.05)),
        (LOG_NORMAL, Relative(0.05)),
        (LOG_NORMAL, Samples(100)),
        (HEAVY, Radius(1.0)),
        (HEAVY, Relative(0.05)),
        (RARE_COST, Radius(1.0)),
    ];
    assert_covers(&cases, 1000, 93.0);
}
