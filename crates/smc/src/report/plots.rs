//! The three kinds of plot.

use super::axis::Axis;
use super::chart::{Chart, Point};
use super::text::{confidence, figures};
use crate::{Estimate, QueryReport, Report};

fn point(x: f64, estimate: &Estimate) -> Point {
    Point { x, low: estimate.low, mean: estimate.mean, high: estimate.high }
}

fn mean_axis(points: &[Point]) -> Axis {
    Axis::linear("mean", points.iter().flat_map(|point| [point.low, point.high]))
}

/// The plot that best shows one query as written, under the query's text.
pub(super) fn main_plot(report: &Report, family: &[QueryReport]) -> String {
    let query = &family[0].query;
    match &query.parameter {
        Some(parameter) => curve(report, family, &parameter.name, &query.text),
        None => histogram(report, &family[0], &query.text),
    }
}

/// A plot may be seen without its page, so it carries its own warning.
fn warning(report: &Report, results: &[QueryReport]) -> &'static str {
    if report.interrupted {
        " (interrupted)"
    } else if results.iter().all(|result| result.estimate.converged) {
        ""
    } else {
        " (precision not reached)"
    }
}

pub(super) fn histogram(report: &Report, result: &QueryReport, heading: &str) -> String {
    let QueryReport { estimate, histogram, .. } = result;
    let x = Axis::linear("value", histogram.iter().flat_map(|bin| [bin.low, bin.high]));
    let y = Axis::linear("samples", histogram.iter().map(|bin| bin.count as f64).chain([0.0, 5.0]));
    let mut chart = Chart::new(x, y);
    if estimate.samples == 0 {
        return chart.finish(heading, "no samples");
    }
    for bin in histogram.iter().filter(|bin| bin.count > 0) {
        chart.bar(bin.low, bin.high, bin.count);
    }
    chart.mark_mean(estimate.low, estimate.mean, estimate.high);
    let (mean, interval) = figures(estimate);
    let warning = warning(report, std::slice::from_ref(result));
    chart.finish(heading, &format!("mean {mean}, {} interval {interval}{warning}", confidence(report)))
}

pub(super) fn narrowing(report: &Report, result: &QueryReport) -> String {
    let points: Vec<_> = result.history.iter().map(|past| point(past.samples as f64, past)).collect();
    let x = Axis::logarithmic("samples", points.iter().map(|point| point.x));
    let mut chart = Chart::new(x, mean_axis(&points));
    chart.band(&points);
    chart.finish("The interval as samples were added", &format!("mean and {} interval", confidence(report)))
}

pub(super) fn curve(report: &Report, family: &[QueryReport], variable: &str, heading: &str) -> String {
    let points: Vec<_> = family
        .iter()
        .filter(|result| result.estimate.samples > 0)
        .filter_map(|result| Some(point(result.query.parameter.as_ref()?.value, &result.estimate)))
        .collect();
    let x = Axis::linear(variable, points.iter().map(|point| point.x));
    let mut chart = Chart::new(x, mean_axis(&points));
    chart.band(&points);
    let warning = warning(report, family);
    chart.finish(heading, &format!("mean and {} interval at each point{warning}", confidence(report)))
}
