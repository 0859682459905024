//! Results as one HTML page, with no script and nothing to fetch.

use std::collections::BTreeMap;

use maud::{Markup, PreEscaped, html};

use super::{Case, GROUPS, Kind, Results, Status};
use crate::picture::{document, printable};

/// So many failures are shown with their pictures. More would make the page slow to open.
const MOST_PICTURED: usize = 200;

pub(super) fn page(results: &Results) -> Markup {
    let failures = || results.cases.iter().enumerate().filter(|it| it.1.status == Status::Failed);
    let remarked = || {
        results.cases.iter().filter(|it| it.status == Status::Passed && !it.diagnosis.is_empty())
    };
    let mut reasons = BTreeMap::<_, usize>::new();
    for case in results.cases.iter().filter(|it| it.status == Status::Unsupported) {
        *reasons.entry(&case.detail).or_default() += 1;
    }
    let body = html! {
        div.verdict.failed[!results.ok] {
            p { strong { @if results.ok { "✓ Passed. " } @else { "✗ Failed. " } } (results.headline()) "." }
            @if let Some(driver) = &results.driver { p.small { "Driver: " (printable(driver)) } }
        }
        (causes(results))
        (scores(results))
        @for (title, names) in [("Broke", &results.broke), ("Mended", &results.mended), ("Passed in the baseline, and not run", &results.not_run)] {
            @if let Some(names) = names.as_ref().filter(|it| !it.is_empty()) {
                h2 { (title) } ul { @for name in names { li { (printable(name)) } } }
            }
        }
        @if results.failed > 0 { h2 { "Failures" } }
        @for (number, (index, case)) in failures().enumerate() { (failure(index, case, number < MOST_PICTURED)) }
        @if remarked().next().is_some() {
            h2 { "Passed, with a remark" } ul { @for case in remarked() { li { (printable(&case.to_string())) } } }
        }
        @if !reasons.is_empty() {
            h2 { "Unsupported" } ul { @for (reason, count) in reasons { li { (count) " case(s): " (printable(reason)) } } }
        }
    };
    document("flowlanes suite", "", body)
}

/// How many failures have each likeliest cause, with a link to the first.
fn causes(results: &Results) -> Markup {
    let mut causes = BTreeMap::new();
    for (index, case) in results.cases.iter().enumerate().filter(|it| it.1.status == Status::Failed)
    {
        causes.entry(case.diagnosis.first().map(|it| it.kind)).or_insert((0, index)).0 += 1;
    }
    let mut causes = Vec::from_iter(causes.into_iter().filter_map(|(kind, it)| Some((kind?, it))));
    causes.sort_by_key(|(_, (count, _))| std::cmp::Reverse(*count));
    html! {
        @if !causes.is_empty() {
            p {
                "Likeliest causes: "
                @for (number, (kind, (count, first))) in causes.iter().enumerate() {
                    @if number > 0 { ", " } a href={ "#case-" (first) } { (kind) } " (" (count) ")"
                }
                "."
            }
        }
    }
}

fn scores(results: &Results) -> Markup {
    let kinds = Vec::from_iter(
        Kind::ALL.into_iter().filter(|&kind| results.cases.iter().any(|it| it.kind == kind)),
    );
    let cell = |cases: &[Case], kind: Kind| {
        let count =
            |status| cases.iter().filter(|it| it.kind == kind && it.status == status).count();
        let [passed, failed, unsupported] =
            [Status::Passed, Status::Failed, Status::Unsupported].map(count);
        html! {
            td.differs[failed > 0] {
                @if passed + failed > 0 { @if failed > 0 { "✗ " } (passed) " of " (passed + failed) }
                @else if unsupported > 0 { "unsupported" } @else { "–" }
                @if passed + failed > 0 && unsupported > 0 { " (+" (unsupported) " unsupported)" }
            }
        }
    };
    html! {
        div.scroll { table {
            caption { "Cases passed" }
            tr { th {} @for kind in &kinds { th scope="col" { (kind) } } th {} }
            @for (section, cases) in results.sections() {
                tr {
                    th scope="row" { (section) }
                    @for &kind in &kinds { (cell(cases, kind)) }
                    td.small.words { (GROUPS.iter().find(|it| it.0 == cases[0].group).map_or("", |it| it.1)) }
                }
            }
        } }
    }
}

fn failure(index: usize, case: &Case, has_pictures: bool) -> Markup {
    let captions = ["The whole scene", "Shrunk"].into_iter().skip(2 - case.pictures.len());
    let radius = case.radius.map(|it| format!(" -r {it}")).unwrap_or_default();
    html! {
        section #{ "case-" (index) } {
            h3 { (printable(&case.name)) }
            @for cause in &case.diagnosis { p { strong { (cause.kind) } ": " (printable(&cause.text)) } }
            @for fault in &case.faults { p.small { (fault) } }
            div.figures {
                @for (svg, caption) in case.pictures.iter().zip(captions).filter(|_| has_pictures) {
                    figure { (PreEscaped(svg)) figcaption { (caption) } }
                }
            }
            @if let Some(file) = &case.shrunk {
                p.small { "To run it again: " code { "flowlanes suite " a href=(file) { (file) } " --kind " (case.kind) " --resolution " (case.resolution) (radius) " …" } }
            }
        }
    }
}
