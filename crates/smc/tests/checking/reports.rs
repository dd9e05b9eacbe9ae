//! Pages and plots.

use rwl_smc::Precision::{Radius, Samples};
use rwl_smc::{Estimator, Report, Settings};

use crate::fake::{aiming_at, compile, draws, estimate, uniform};

fn report(text: &str, settings: &Settings) -> Report {
    estimate(&compile(text).unwrap(), settings, &mut draws(uniform))
}

#[test]
fn the_data_for_plots_is_complete_and_small() {
    let found = &report("eval E[s.rval(0)];", &aiming_at(Samples(200_000))).queries[0];
    assert_eq!(found.histogram.iter().map(|bin| bin.count).sum::<u64>(), 200_000);
    assert_eq!(found.history.last(), Some(&found.estimate));
    assert!(found.histogram.len() <= 64 && found.history.len() < 100);
}

#[test]
fn each_query_as_written_gets_its_plots() {
    let text = "eval E[s.rval(0)]; eval parametric(E[s.rval(0) < p], E[p], p, 0, 0.5, 1);";
    let found = report(text, &aiming_at(Radius(0.05)));
    let (svg, html) = (found.to_svg(), found.to_html("title"));
    assert_eq!((svg.matches("<g ").count(), svg.matches("<polygon").count()), (3, 2));
    assert_eq!((html.matches("<h2>").count(), html.matches("<svg").count()), (3, 2 + 2 * 7));
}

#[test]
fn the_text_of_queries_and_titles_stays_text() {
    let found = report("eval E[s.rval(\"</text><script>&\u{1}\")];", &aiming_at(Samples(10)));
    for output in [found.to_svg(), found.to_html("</title><script>")] {
        assert!(output.contains("&lt;/text&gt;&lt;script&gt;&amp; "));
        assert!(!output.contains("<script"));
    }
}

#[test]
fn awkward_values_give_finite_drawings() {
    for expression in
        ["0", "-7.5", "discard", "1e-320", "1e9 + s.rval(0) / 1e6", "s.rval(0) < 0.5 ? 1.7e308 : -1.7e308"]
    {
        for samples in [1, 2, 50] {
            let text = format!("eval E[{expression}]; eval parametric(E[{expression}], x, 1, 1, 1);");
            let html = report(&text, &aiming_at(Samples(samples))).to_html("");
            assert!(!html.contains("NaN") && !html.contains("inf"), "{expression}");
        }
    }
}

#[test]
fn an_interrupted_estimate_is_marked() {
    let program = compile("eval parametric(E[x], x, 1, 1, 2);").unwrap();
    let found = Estimator::new(&program, &Settings::default()).unwrap().report();
    assert!(found.to_html("").contains("Interrupted") && found.to_svg().contains("interrupted"));
}
