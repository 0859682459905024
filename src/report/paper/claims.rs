//! A verdict on each of the paper's claims, and Table 1.

use super::census::{Census, ONE_END, SCAN};
use super::{Document, gain};
use crate::geometry::tolerance;
use crate::report::compare::every_way;
use crate::{Engine, Example, Lanes, MapKind, Method, Options, Result, Shorten, Simulation};

/// The paper's Table 1: for each scenario, the shortened lanes' arrivals over the shortest paths',
/// and their mean length over the unshortened lanes'.
const PUBLISHED: [(f64, f64); 3] = [(2.57, 0.78), (2.86, 0.79), (1.91, 0.75)];

/// Everything that is measured on one of our three scenarios.
pub(super) struct Scenario {
    pub(super) example: Example,
    pub(super) ways: Vec<Lanes>,
    pub(super) simulation: Simulation,
    /// The largest error of `gl-paper`'s capacity and map, over the diagonal.
    gl_error: f64,
    wrong_pixels: usize,
}

impl Scenario {
    pub(super) fn run(example: Example, options: &Options) -> Result<Self> {
        let (scene, on_gl) = (
            &example.scene,
            Options { engine: Engine::GlPaper, resolution: 512, ..options.clone() },
        );
        let (capacity, map) = scene.capacity_and_map(&on_gl)?;
        let verdict = scene.verify_map(
            &map,
            MapKind::Flow,
            &on_gl,
            Some(tolerance::GL * scene.diagonal()),
        )?;
        Ok(Self {
            ways: every_way(scene, example.radius, options)?,
            simulation: scene.simulate(example.radius, None, 60.0, options)?,
            gl_error: verdict.max_error.max((capacity - scene.cut()?.capacity).abs())
                / scene.diagonal(),
            wrong_pixels: verdict.pixels.wrong,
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

pub(super) fn verdicts(document: &mut Document, census: &Census, scenarios: &[Scenario]) {
    let each = |value: &dyn Fn(&Scenario) -> f64| {
        scenarios
            .iter()
            .map(|scenario| format!("{:.2}", value(scenario)))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let verdict = |holds: bool| if holds { "**Holds**" } else { "**Does not hold**" }.to_owned();
    let (total, wrong) =
        (census.0.len(), scenarios.iter().map(|scenario| scenario.wrong_pixels).sum::<usize>());
    let gl_error = scenarios.iter().map(|scenario| scenario.gl_error).fold(0.0, f64::max);
    let graph_error = census.0.iter().map(|entry| entry.graph_error).fold(0.0, f64::max);
    let overlaps: usize = scenarios
        .iter()
        .flat_map(|scenario| &scenario.simulation.runs[1..])
        .map(|run| run.overlaps)
        .sum();
    let least_gain =
        scenarios.iter().map(|scenario| gain(&scenario.simulation)).fold(f64::INFINITY, f64::min);
    let plain_gain = |Scenario { simulation, .. }: &Scenario| {
        simulation.runs[1].arrived as f64 / simulation.runs[0].arrived as f64
    };
    let gains = match least_gain {
        1.9.. => verdict(true),
        1.0.. => "**In direction, not in size**".into(),
        _ => "**Depends on the scene**".into(),
    };
    let rows = [
        (
            "Cones and the iteration of section 4.2 give the max flow map",
            verdict(wrong == 0 && gl_error <= tolerance::GL),
            format!(
                "{wrong} wrong pixels on the three scenarios; the largest error is below {:.0e} of the diagonal",
                10_f64.powf(gl_error.log10().ceil())
            ),
        ),
        (
            "Dijkstra on the critical graph gives the min cut (5.1)",
            verdict(graph_error <= tolerance::SNAP),
            format!(
                "It differs from the wavefront by at most {graph_error:.0e} of the diagonal on {total} random scenes, once the corners of doors are nodes too"
            ),
        ),
        (
            "A map that ignores clearance can miss lanes (4.3)",
            verdict(census.reached(SCAN) < total),
            format!("It reaches the maximum on {} of {total} scenes", census.reached(SCAN)),
        ),
        (
            "Gate contraction always gives the maximum, with no need to check clearance (5)",
            verdict(census.reached(ONE_END) == total),
            format!(
                "It reaches the maximum on {} of {total} scenes. A spike that narrows one gate also narrows its neighbours",
                census.reached(ONE_END)
            ),
        ),
        (
            "Random shortcuts make lanes much shorter: 0.78, 0.79, 0.75 of their length (6)",
            verdict(scenarios.iter().all(|scenario| scenario.ratio(Shorten::Shortcut) < 0.9)),
            format!(
                "{} by shortcuts; {} by our search",
                each(&|s| s.ratio(Shorten::Shortcut)),
                each(&|s| s.ratio(Shorten::Best))
            ),
        ),
        (
            "Lanes deliver two to three times as many agents as shortest paths: 2.57, 2.86, 1.91 (7.1)",
            gains,
            format!(
                "{} times as many as a crowd that steers by ORCA",
                each(&|scenario| gain(&scenario.simulation))
            ),
        ),
        (
            "Unshortened lanes also beat shortest paths: 2.32, 2.58, 1.74 (Table 1)",
            verdict(scenarios.iter().all(|scenario| plain_gain(scenario) > 1.0)),
            format!(
                "{}. Level sets have sharp corners, and discs that must never overlap there need a long headway",
                each(&plain_gain)
            ),
        ),
        (
            "Agents on lanes need no collision avoidance (7.1)",
            verdict(overlaps == 0),
            format!("{overlaps} overlaps, provided that each lane's headway allows for its bends"),
        ),
    ];
    document.paragraph("## Verdicts");
    document.table(
        &["Claim", "Verdict", "Measured"],
        rows.map(|(claim, verdict, measured)| vec![claim.into(), verdict, measured]),
    );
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
