//! The HTML report: one file, with no script and nothing to fetch.

use maud::{Markup, PreEscaped, html};

use super::figure::Figure;
use super::plot::Measure;
use super::{METHODS, Report, SceneReport, name, overview, plot, tables};
use crate::Engine;
use crate::picture::{document, printable};

/// No picture has more layers than this.
const MOST_LAYERS: usize = 12;

pub(super) fn page(report: &Report) -> Markup {
    let hidden =
        |index| format!(".switched:has(input[value='{index}']:not(:checked)) .layer-{index}");
    let switches =
        (0..MOST_LAYERS).map(hidden).collect::<Vec<_>>().join(",\n") + " { display: none; }";
    let body = html! {
        (verdict(report))
        (plots(report))
        (tables::summary(report))
        (tables::engine_lanes(report))
        @for (index, scene) in report.scenes.iter().enumerate() { (section(index, scene)) }
    };
    document("flowlanes report", &switches, body)
}

fn verdict(report: &Report) -> Markup {
    let (scenes, total) = (&report.scenes, report.scenes.len());
    let failed = scenes.iter().filter(|scene| !scene.problems.is_empty()).count();
    let skipped: usize = scenes.iter().map(|scene| scene.skipped.len()).sum();
    let with_gl = scenes.iter().filter(|scene| scene.has_gl()).count();
    let with_lanes = scenes.iter().filter(|scene| scene.lanes_by_engine.contains_key("gl")).count();
    html! {
        div.verdict.failed[failed > 0].pending[report.pending > 0] {
            p {
                @if failed > 0 {
                    strong { "✗ Failed. " } "A comparison fails on " (failed) " of " (total) " scenes; each says which. "
                } @else {
                    strong { @if report.ok { "✓ Passed. " } @else { "Not finished. " } }
                    "The reference and the critical graph agree on " (total) " of " (total) " scenes. "
                    @if with_gl > 0 { "OpenGL ran on " (with_gl) ", with the same min cuts and no wrong pixel. " } @else { "OpenGL was not run. " }
                    @if with_lanes > 0 { "The tuned engine's lanes match the reference's on " (with_lanes) ". " }
                }
                @if skipped > 0 { (skipped) " comparison(s) did not run; each scene says which. " }
                @if report.pending > 0 { (report.pending) " more scene(s) are to come; load the page again to see them." }
            }
            @if let Some(finding) = report.paper_engine_finding() { p { strong { "≠ " } (finding) "; its cells are marked. It is held only to its pixels, so that fails no scene." } }
            @if let Some(driver) = &report.driver { p.small { "Driver: " (printable(driver)) } }
        }
    }
}

impl Report {
    /// Where the lanes of `gl-paper` fall short of the reference's, in words. `None` if they do not.
    pub fn paper_engine_finding(&self) -> Option<String> {
        let (mut scenes, mut differing, mut colliding) = (0, 0, 0);
        for scene in &self.scenes {
            let pairs = METHODS.map(|method| scene.beside_reference(Engine::GlPaper, method));
            let pairs = || pairs.iter().flatten();
            scenes += usize::from(pairs().next().is_some());
            differing += usize::from(pairs().any(|(exact, drawn)| exact.count != drawn.count));
            colliding += pairs().map(|(_, drawn)| drawn.invalid).sum::<usize>();
        }
        (differing + colliding > 0).then(|| {
            format!(
                "gl-paper has other lane counts than the reference on {differing} of {scenes} scenes, and {colliding} of its lanes collide"
            )
        })
    }
}

fn plots(Report { scenes, .. }: &Report) -> Markup {
    let titled = |title: &str, svg: String| html! { figure.plot role="img" aria-label=(title) { figcaption { (title) } (PreEscaped(svg)) } };
    let has_gl = scenes.iter().any(SceneReport::has_gl);
    html! {
        div.overview {
            @if has_gl {
                (titled("Min cuts: GL against the reference", overview::min_cuts(scenes)))
                (titled("Lane counts: GL against the reference", overview::lanes(scenes, Measure::Count)))
                (titled("Lane lengths: GL against the reference", overview::lanes(scenes, Measure::Length)))
            }
            (titled("Clearance-based against insensitive counts", overview::counts(scenes)))
        }
        p.small {
            @if has_gl { "A mark on the diagonal agrees with the reference. Lanes have a mark for each scene and method, before shortening. " }
            "The insensitive scan steps by a pixel; with exact seeding it finds the most that its map holds."
        }
    }
}

fn section(index: usize, scene: &SceneReport) -> Markup {
    let plot = |svg: String, caption: &str| html! { figure.plot role="img" aria-label=(caption) { (PreEscaped(svg)) figcaption { (caption) } } };
    let has_resolutions = scene.errors.len() > scene.pixels_by_engine.len();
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
            @for reason in &scene.skipped { p.small { "Did not run: " (printable(reason)) "." } }
            @if let [main, others @ ..] = &scene.figures[..] {
                (PreEscaped(&main.0))
                (row(others))
            }
            div.figures {
                (plot(plot::staircase(&scene.staircase), "Lanes against radius, for each method."))
                (plot(plot::lengths(&scene.lengths), "Lane lengths for each method and shortening, with the number of lanes."))
            }
            @if !scene.errors.is_empty() {
                h3 { "Maps from OpenGL" }
                (row(&scene.map_figures))
                @if has_resolutions || !scene.buffer_errors.is_empty() {
                    div.figures {
                        (plot(plot::errors(&scene.errors, &scene.buffer_errors), "GL error against resolution. Only labels that are read from the buffer depend on the pixels."))
                    }
                }
            }
            @if !scene.lane_figures.is_empty() {
                h3 { "Lanes from OpenGL, before shortening" }
                (row(&scene.lane_figures))
                div.figures {
                    @for measure in [Measure::Count, Measure::Length] {
                        (plot(plot::by_engine(scene, measure), &format!("The {} by engine and method.", measure.label())))
                    }
                    @for measure in [Measure::Count, Measure::Length].into_iter().filter(|_| has_resolutions) {
                        (plot(plot::by_resolution(scene, measure), &format!("The {} against resolution, less the reference's.", measure.label())))
                    }
                }
            }
        }
    }
}

fn row(figures: &[Figure]) -> Markup {
    html! { div.figures { @for figure in figures { (PreEscaped(&figure.0)) } } }
}
