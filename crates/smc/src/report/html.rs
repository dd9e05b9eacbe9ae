//! The report as one HTML page.

use super::chart::image;
use super::plots;
use super::text::{confidence, escape, figures, goal};
use crate::{QueryReport, Report};

/// The most instances of a parametric query that get plots of their own.
const MAX_DETAILED: usize = 12;

pub(super) fn page(report: &Report, title: &str) -> String {
    let title = escape(title);
    let style = include_str!("page.css");
    let (runs, seed, goal) = (report.runs, report.settings.seed, goal(report.settings.precision));
    let warning = if report.interrupted {
        "<p class=\"warning\">Interrupted: these are the estimates so far.</p>"
    } else {
        ""
    };
    let sections: String = report.families().map(|family| section(report, family)).collect();
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<h1>{title}</h1>
<p>{runs} runs with seed {seed}, aiming at {goal}.</p>{warning}
{sections}</body>
</html>
"#
    )
}

fn section(report: &Report, family: &[QueryReport]) -> String {
    let query = &family[0].query;
    let mut html = format!("<h2>{}</h2>\n{}", escape(&query.text), table(report, family));
    let Some(parameter) = &query.parameter else {
        return html + &details(report, &family[0], "The values of the samples");
    };
    html += &image(&[plots::curve(report, family, &parameter.name, &format!("By {}", parameter.name))]);
    let chosen = family.iter().step_by(family.len().div_ceil(MAX_DETAILED));
    html += &format!(
        "<details><summary>Histograms and intervals for {} of the {} points</summary>\n",
        chosen.len(),
        family.len()
    );
    html.extend(chosen.map(|result| details(report, result, &result.query.to_string())));
    html + "</details>\n"
}

fn details(report: &Report, result: &QueryReport, heading: &str) -> String {
    let plots = [plots::histogram(report, result, heading), plots::narrowing(report, result)];
    format!("<div>{}</div>\n", plots.map(|plot| image(&[plot])).concat())
}

fn table(report: &Report, family: &[QueryReport]) -> String {
    let variable =
        family[0].query.parameter.as_ref().map(|parameter| format!("<th>{}</th>", escape(&parameter.name)));
    let rows: String = family.iter().map(row).collect();
    format!(
        "<div class=\"table\"><table>\n<tr>{}<th>mean</th><th>{} interval</th><th>samples</th><th>method</th><th>precision</th></tr>\n{rows}</table></div>\n",
        variable.unwrap_or_default(),
        confidence(report),
    )
}

fn row(QueryReport { query, estimate, .. }: &QueryReport) -> String {
    let value = query
        .parameter
        .as_ref()
        .map_or_else(String::new, |parameter| format!("<td>{}</td>", parameter.value));
    let (mean, interval) = figures(estimate);
    let samples = match estimate.discarded {
        0 => estimate.samples.to_string(),
        discarded => format!("{} ({discarded} discarded)", estimate.samples),
    };
    let method = estimate.method;
    let verdict = if estimate.converged { "reached" } else { "<span class=\"warning\">not reached</span>" };
    let own_goal = query.radius.map_or_else(String::new, |radius| format!(" (radius {radius})"));
    format!(
        "<tr>{value}<td><b>{mean}</b></td><td>{interval}</td><td>{samples}</td><td>{method}</td><td>{verdict}{own_goal}</td></tr>\n"
    )
}
