//! The HTML report: one file, with no script and nothing to fetch.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{METHODS, Report, SceneReport, name, plot};
use crate::picture::printable;

const ROUTES: [&str; 4] = ["cpu", "graph", "gl-paper", "gl"];

/// No picture has more layers than this.
const MOST_LAYERS: usize = 12;

pub(super) fn page(report: &Report) -> Markup {
    let hidden =
        |index| format!(".switched:has(input[value='{index}']:not(:checked)) .layer-{index}");
    let switches =
        (0..MOST_LAYERS).map(hidden).collect::<Vec<_>>().join(",\n") + " { display: none; }";
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { "flowlanes report" }
                style { (PreEscaped(include_str!("page.css"))) (PreEscaped(switches)) }
            }
            body {
                h1 { "flowlanes report" }
                (verdict(report))
                (summary(report))
                @for (index, scene) in report.scenes.iter().enumerate() { (section(index, scene)) }
            }
        }
    }
}

fn verdict(report: &Report) -> Markup {
    let (scenes, total) = (&report.scenes, report.scenes.len());
    let failed = scenes.iter().filter(|scene| !scene.problems.is_empty()).count();
    let with_gl = scenes.iter().filter(|scene| !scene.pixels_by_engine.is_empty()).count();
    let reaches = |method| {
        scenes.iter().filter(|scene| scene.lanes[&name(method)].count == scene.max_count).count()
    };
    html! {
        p.verdict.failed[!report.ok] {
            @if report.ok {
                strong { "✓ Passed. " }
                "The reference and the critical graph agree on " (total) " of " (total) " scenes. "
                @if with_gl > 0 { "OpenGL ran on " (with_gl) ", with the same capacities and no wrong pixel. " } @else { "OpenGL was not run. " }
            } @else {
                strong { "✗ Failed. " } "A comparison fails on " (failed) " of " (total) " scenes; each says which. "
            }
            "Scenes on which a method fills the bottleneck: "
            (METHODS.map(|method| format!("{} {}", name(method), reaches(method))).join(", ")) "."
        }
    }
}

fn summary(report: &Report) -> Markup {
    html! {
        div.scroll tabindex="0" {
            table {
                thead {
                    tr { td colspan="2" {} th scope="colgroup" colspan="4" { "Capacity" } th scope="colgroup" { "Pixels" } th scope="colgroup" colspan="5" { "Lanes (total length)" } }
                    tr {
                        th { "Scene" } th { "Verdict" }
                        @for route in ROUTES { th { (route) } }
                        th { "wrong" } th { "radius" }
                        @for method in METHODS { th { (name(method)) } }
                        th { "most" }
                    }
                }
                tbody {
                    @for (index, scene) in report.scenes.iter().enumerate() {
                        tr {
                            th scope="row" { a href={ "#scene-" (index) } { (printable(&scene.name)) } }
                            td { (if scene.problems.is_empty() { "✓ pass" } else { "✗ fail" }) }
                            @for route in ROUTES { td { @if let Some(capacity) = scene.capacity.get(route) { (format!("{capacity:.4}")) } } }
                            td { @if !scene.pixels_by_engine.is_empty() { (scene.pixels.wrong) } }
                            td { (scene.radius) }
                            @for method in METHODS { @let lanes = scene.lanes[&name(method)]; td { (format!("{} ({:.1})", lanes.count, lanes.total_length)) } }
                            td { (scene.max_count) }
                        }
                    }
                }
            }
        }
        p.small {
            "cpu is the exact wavefront, graph is Dijkstra on the critical graph, gl-paper is the paper's pipeline and gl the tuned one. "
            "An empty cell means that the engine was not run; the scene's section says why. "
            "insensitive and contracted are the paper's methods, pulled taut; exact is shortened by the search. "
            "Most is what the bottleneck holds."
        }
    }
}

fn section(index: usize, scene: &SceneReport) -> Markup {
    let plot = |svg: String, caption: &str| html! { figure.plot role="img" aria-label=(caption) { (PreEscaped(svg)) figcaption { (caption) } } };
    let exact = scene.lanes[&name(crate::Method::Exact)];
    html! {
        section #{ "scene-" (index) } {
            h2 { (printable(&scene.name)) }
            @for problem in &scene.problems { p.verdict.failed { "✗ " (problem) } }
            p {
                (format!("The capacity is {:.4}, and {} lanes of radius {} were found.", scene.capacity["cpu"], exact.count, scene.radius))
                @if let Some(all) = scene.lanes.get("start-all") { " With every wall at zero, as in the paper's Figure 16, the map gives " (all.count) "." }
                @for (engine, pixels) in &scene.pixels_by_engine {
                    (format!(" {engine}: {} pixels agree, {} are ambiguous and {} are wrong.", pixels.agree, pixels.ambiguous, pixels.wrong))
                }
            }
            @for note in &scene.notes { p.small { "Note: " (printable(note)) "." } }
            @if let [main, others @ ..] = &scene.figures[..] {
                (PreEscaped(&main.0))
                div.figures { @for figure in others { (PreEscaped(&figure.0)) } }
            }
            div.figures {
                (plot(plot::staircase(&scene.staircase), "Lanes against radius, for each method."))
                (plot(plot::lengths(&scene.lengths), "Lane lengths for each method and shortening, with the number of lanes."))
                @if !scene.errors.is_empty() { (plot(plot::errors(&scene.errors), "GL error against resolution. Distances come from parents, not from pixels.")) }
            }
        }
    }
}
