//! A verdict on each of the paper's claims, and Table 1.

use super::census::{Census, LITERAL, ONE_END, PACKED, SCAN};
use super::throughput::Throughput;
use super::{Document, gain};
use crate::geometry::tolerance;
use crate::harness::report::compare::every_way;
use crate::query::Drawing;
use crate::{
    Engine, Example, LabelReading, Lanes, Map, MapKind, Method, Options, Result, Shorten,
    Simulation,
};

/// The paper's Table 1: for each scenario, the shortened lanes' arrivals over the shortest paths',
/// and their mean length over the unshortened lanes'.
const PUBLISHED: [(f64, f64); 3] = [(2.57, 0.78), (2.86, 0.79), (1.91, 0.75)];

/// The resolution at which `gl-paper` is judged.
const RESOLUTION: usize = 512;

/// Everything that is measured on one of our three scenarios.
pub(super) struct Scenario {
    pub(super) example: Example,
    pub(super) ways: Vec<Lanes>,
    pub(super) simulation: Simulation,
    /// The errors of `gl-paper` with labels from probes, and from the buffer.
    by_probes: Errors,
    by_buffer: Errors,
}

/// How far a GL map and its capacity are from the reference.
struct Errors {
    /// The larger of the two, over the diagonal.
    share: f64,
    /// The same in pixels.
    pixels: f64,
    wrong_pixels: usize,
}

impl Errors {
    fn measure(
        Example { scene, .. }: &Example,
        labels: LabelReading,
        options: &Options,
    ) -> Result<Self> {
        let options =
            Options { engine: Engine::GlPaper, labels, resolution: RESOLUTION, ..options.clone() };
        let Drawing { capacity, raster, .. } = scene.draw(MapKind::Flow, &options, false)?;
        let (pixel, map) = (raster.grid.step, Map::from_raster(raster, scene.frame));
        let verdict = scene.compare_map(
            &map,
            MapKind::Flow,
            &options,
            Some(tolerance::GL * scene.diagonal()),
        )?;
        let error = verdict.max_error.max((capacity - scene.cut()?.capacity).abs());
        Ok(Self {
            share: error / scene.diagonal(),
            pixels: error / pixel,
            wrong_pixels: verdict.pixels.wrong,
        })
    }
}

impl Scenario {
    pub(super) fn run(example: Example, options: &Options) -> Result<Self> {
        Ok(Self {
            ways: every_way(&example.scene, example.radius, options)?,
            simulation: example.scene.simulate(example.radius, None, 60.0, options)?,
            by_probes: Errors::measure(&example, LabelReading::Probe, options)?,
            by_buffer: Errors::measure(&example, LabelReading::Buffer, options)?,
            example,
        })
    }

    pub(super) fn exact(&self, shorten: Shorten) -> &Lanes {
        let way = self
            .ways
            .iter()
            .find(|lanes| lanes.method == Method::Exact && lanes.shorten == shorten);
        way.expect("a small scene is shortened in every way")
    }

    /// The shortened length over the unshortened.
    fn ratio(&self, shorten: Shorten) -> f64 {
        self.exact(shorten).total_length / self.exact(Shorten::None).total_length
    }
}

/// A claim, the verdict on it, and what was measured.
type Row = (&'static str, String, String);

pub(super) fn verdicts(
    document: &mut Document,
    census: &Census,
    scenarios: &[Scenario],
    throughput: &Throughput,
) {
    let rows = on_maps(scenarios)
        .into_iter()
        .chain(on_counts(census))
        .chain([on_shortcuts(scenarios)])
        .chain(on_throughput(throughput))
        .chain([on_overlaps(scenarios)]);
    document.paragraph("## Verdicts");
    document.table(
        &["Claim", "Verdict", "Measured"],
        rows.map(|(claim, verdict, measured)| vec![claim.into(), verdict, measured]),
    );
}

fn verdict(holds: bool) -> String {
    if holds { "**Holds**" } else { "**Does not hold**" }.into()
}

fn each(scenarios: &[Scenario], value: impl Fn(&Scenario) -> f64) -> String {
    scenarios
        .iter()
        .map(|scenario| format!("{:.2}", value(scenario)))
        .collect::<Vec<_>>()
        .join(", ")
}

fn on_maps(scenarios: &[Scenario]) -> [Row; 2] {
    let wrong: usize = scenarios.iter().map(|scenario| scenario.by_probes.wrong_pixels).sum();
    let error = scenarios.iter().map(|scenario| scenario.by_probes.share).fold(0.0, f64::max);
    let pixels = scenarios.iter().map(|scenario| scenario.by_buffer.pixels).fold(0.0, f64::max);
    [
        (
            "Cones and the iteration of section 4.2 give the max flow map, with labels read from the buffer as the paper does",
            format!("**Holds to {} pixels**", pixels.ceil()),
            format!(
                "The largest error at {RESOLUTION} pixels is {} pixels on the three scenarios. It adds up along the min cut",
                each(scenarios, |scenario| scenario.by_buffer.pixels)
            ),
        ),
        (
            "The same with labels read by our probes, at the points themselves",
            verdict(wrong == 0 && error <= tolerance::GL),
            format!(
                "{wrong} wrong pixels; the largest error is below {:.0e} of the diagonal",
                10_f64.powf(error.log10().ceil())
            ),
        ),
    ]
}

fn on_counts(census: &Census) -> [Row; 4] {
    let (total, error) =
        (census.0.len(), census.0.iter().map(|entry| entry.graph_error).fold(0.0, f64::max));
    let reached = |variant| {
        format!("It reaches the maximum on {} of {total} scenes", census.reached(variant))
    };
    [
        (
            "Dijkstra on the critical graph gives the min cut (5.1)",
            verdict(error <= tolerance::SNAP),
            format!(
                "It differs from the wavefront by at most {error:.0e} of the diagonal on {total} random scenes, once the corners of doors are nodes too"
            ),
        ),
        (
            "A map that ignores clearance can miss lanes (4.3)",
            verdict(census.reached(PACKED) < total),
            format!(
                "{} with exact seeding, and on {} with the paper's scan",
                reached(PACKED),
                census.reached(SCAN)
            ),
        ),
        (
            "Gate contraction always gives the maximum (5), read literally: every visible gate, and the vertex itself moved",
            verdict(census.reached(LITERAL) == total),
            reached(LITERAL),
        ),
        (
            "The same in our generous reading: only the gates that decide a label or bound a corridor, narrowed by thin spikes",
            verdict(census.reached(ONE_END) == total),
            format!(
                "{}. A spike that narrows one gate also narrows its neighbours",
                reached(ONE_END)
            ),
        ),
    ]
}

fn on_shortcuts(scenarios: &[Scenario]) -> Row {
    let least_gain =
        scenarios.iter().map(|scenario| scenario.ratio(Shorten::Shortcut)).fold(0.0, f64::max);
    let published = PUBLISHED.iter().map(|(_, ratio)| *ratio).fold(0.0, f64::max);
    (
        "Random shortcuts make lanes much shorter: 0.78, 0.79, 0.75 of their length (6)",
        if least_gain > published && least_gain < 1.0 {
            "**In direction, not always in size**".into()
        } else {
            verdict(least_gain < 1.0)
        },
        format!(
            "{} by shortcuts; {} by our search",
            each(scenarios, |s| s.ratio(Shorten::Shortcut)),
            each(scenarios, |s| s.ratio(Shorten::Best))
        ),
    )
}

fn on_throughput(throughput: &Throughput) -> [Row; 3] {
    let [plain, short] = [0, 1].map(|run| {
        (
            throughput.spread(|gains| gains.first_minute[run]),
            throughput.spread(|gains| gains.steady[run]),
        )
    });
    [
        (
            "Lanes deliver two to three times as many agents as shortest paths: 2.57, 2.86, 1.91 (7.1)",
            short.0.verdict(2.0),
            format!(
                "On every built-in scene, beside a crowd that steers by ORCA: {}. In steady flow: {}",
                short.0.summary(),
                short.1.summary()
            ),
        ),
        (
            "Unshortened lanes also beat shortest paths in the first minute: 2.32, 2.58, 1.74 (Table 1)",
            plain.0.verdict(1.0),
            plain.0.summary(),
        ),
        (
            "The same in steady flow, once the longest lane is full",
            plain.1.verdict(1.0),
            format!(
                "{}. Level sets have sharp corners, and discs that must never overlap there need a long headway",
                plain.1.summary()
            ),
        ),
    ]
}

fn on_overlaps(scenarios: &[Scenario]) -> Row {
    let overlaps: usize = scenarios
        .iter()
        .flat_map(|scenario| &scenario.simulation.runs[1..])
        .map(|run| run.overlaps)
        .sum();
    (
        "Agents on lanes need no collision avoidance (7.1)",
        verdict(overlaps == 0),
        format!("{overlaps} overlaps, provided that each lane's headway allows for its bends"),
    )
}

pub(super) fn table_one(document: &mut Document, scenarios: &[Scenario]) {
    document.paragraph("## Table 1");
    document.paragraph(
        "Sixty seconds of discs that enter whenever there is room, by `flowlanes simulate`. The lengths are those of the lanes, or \
         of the shortest paths that discs set out on. The flow is counted from the first arrival, and its limit is a disc every \
         `2r` on every lane that fits. Overlaps are pairs of discs, with the deepest as a share of a disc's width.",
    );
    let rows = (1..).zip(scenarios).flat_map(|(number, Scenario { simulation, .. }): (u32, _)| {
        simulation.runs.iter().map(move |run| {
            let lengths = [run.min_length, run.max_length, run.mean_length]
                .map(|length| format!("{length:.2}"));
            let flow = format!("{:.1} of {:.1}", run.flow_per_second, simulation.flow_limit);
            let overlaps = format!(
                "{} ({:.0}%)",
                run.overlaps,
                50.0 * run.deepest_overlap / simulation.radius
            );
            [
                vec![number.to_string(), run.routing.label().into()],
                lengths.into(),
                vec![run.arrived.to_string(), flow, overlaps],
            ]
            .concat()
        })
    });
    document.table(
        &["Scenario", "Routing", "min", "max", "avg", "n", "Flow per second", "Overlaps"],
        rows,
    );
    let row = |((number, scenario), (gained, ratio)): ((u32, &Scenario), (f64, f64))| {
        let figures = [
            gain(&scenario.simulation),
            gained,
            scenario.ratio(Shorten::Shortcut),
            scenario.ratio(Shorten::Best),
            ratio,
        ];
        [number.to_string()]
            .into_iter()
            .chain(figures.map(|figure| format!("{figure:.2}")))
            .collect()
    };
    let head = [
        "Scenario",
        "Agents, short lanes over shortest paths",
        "Paper",
        "Length after shortcuts",
        "Length after our search",
        "Paper",
    ];
    document.table(&head, (1..).zip(scenarios).zip(PUBLISHED).map(row));
}
