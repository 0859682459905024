//! The answers to the page's questions, as JSON and as files.

use base64::Engine as _;
use flowlanes::egress::{CAVEAT, Egress, EgressOptions};
use flowlanes::network::{Network, NetworkOptions};
use flowlanes::{
    Error, Graph, GraphFile, GraphVerdict, Lanes, Options, Picture, Result, Scene, Shorten,
};
use serde_json::{Value, json};

use super::editor::{Draft, Editor, Job};
use crate::cli::radius::rounded_down;
use crate::cli::{egress, lanes, network, widening};

/// The user is asked before more lanes than this are sought.
const MANY_LANES: f64 = 1000.0;

/// The lanes are counted beforehand only if the plan's diagonal is so many radii long. With fewer, it takes many zones.
const FINE_RADIUS: f64 = 300.0;

enum Found {
    Lanes(Box<Lanes>),
    Network(Network),
    Egress(Egress),
    Audit(Graph, GraphVerdict),
}

impl Editor {
    /// The answer to the draft's job. For very many lanes it is only their number, until the user agrees.
    pub(super) fn answer(&self, draft: &Draft) -> Result<Value> {
        let scene = self.scene(draft)?;
        let is_fine = draft.radius > 0.0 && scene.diagonal() > FINE_RADIUS * draft.radius;
        if matches!(draft.job, Job::Lanes) && is_fine && !draft.may_be_many {
            let many = (scene.cut()?.capacity / (2.0 * draft.radius)).floor();
            if many > MANY_LANES {
                return Ok(json!({ "many": many }));
            }
        }
        let mut answer = match self.found(&scene, draft)? {
            Found::Lanes(found) => advised(&scene, &found),
            Found::Network(found) => {
                json!({ "lines": network::summary(&found).into_lines(), "remarks": found.remarks, "network": found })
            }
            Found::Egress(found) => {
                let lines = egress::summary(&found).line(CAVEAT).into_lines();
                json!({ "lines": lines, "remarks": found.remarks, "egress": found })
            }
            Found::Audit(graph, verdict) => {
                let remarks = verdict
                    .faults
                    .iter()
                    .map(|it| json!({ "text": it.to_string(), "at": it.at, "kind": it.kind }));
                json!({ "remarks": Vec::from_iter(remarks), "graph": graph, "verdict": verdict })
            }
        };
        answer["notes"] = json!(scene.notes());
        answer["bounds"] = json!([scene.bounds().min, scene.bounds().max]);
        Ok(answer)
    }

    pub(super) fn radius(&self, draft: &Draft) -> Result<Value> {
        let found = self.scene(draft)?.largest_radius(draft.count)?;
        Ok(json!({ "radius": rounded_down(found.radius), "notes": found.notes }))
    }

    /// A file for the browser to save, in Base64, with the remarks on it.
    pub(super) fn file(&self, draft: &Draft) -> Result<Value> {
        let (scene, options) = (&self.scene(draft)?, &self.graph);
        let graph = |file: Result<GraphFile>| file.map(|it| (it.text.into_bytes(), it.remarks));
        let plain = |text: String| (text.into_bytes(), Vec::new());
        let found = self.found(scene, draft)?;
        let (bytes, remarks) = match (&found, &*draft.ending) {
            (_, "svg") => plain(found.picture(scene).to_svg()),
            (_, "png") => (found.picture(scene).to_png(), Vec::new()),
            (Found::Lanes(it), "nav2.geojson") => graph(it.to_nav2_with(scene, options))?,
            (Found::Lanes(it), "rmf.yaml") => graph(it.to_rmf_with(scene, options))?,
            (Found::Lanes(it), "lif.json") => graph(it.to_lif(scene, options))?,
            (Found::Lanes(it), "geojson") => plain(it.to_geojson()),
            (Found::Lanes(it), "csv") => plain(it.to_csv()),
            (Found::Network(it), "nav2.geojson") => graph(it.to_nav2(scene, options))?,
            (Found::Network(it), "rmf.yaml") => graph(it.to_rmf(scene, options))?,
            (Found::Network(it), "lif.json") => graph(it.to_lif(scene, options))?,
            (Found::Network(it), "geojson") => plain(it.to_geojson(scene)),
            (Found::Egress(it), "html") => plain(it.to_html(scene)),
            (Found::Egress(it), "csv") => plain(it.to_csv()),
            (_, other) => return Err(Error::Input(format!("there is no format \"{other}\""))),
        };
        Ok(json!({ "data": base64::prelude::BASE64_STANDARD.encode(bytes), "remarks": remarks }))
    }

    /// Only lanes are found in a scene that has doors.
    fn scene(&self, draft: &Draft) -> Result<Scene> {
        let plan = self.plan(draft)?;
        Scene::new(&if matches!(draft.job, Job::Lanes) { plan } else { plan.without_doors() })
    }

    fn found(&self, scene: &Scene, draft: &Draft) -> Result<Found> {
        let &Draft { radius, margin, turn_radius, min_edge, .. } = draft;
        let shaped = Options::default()
            .with_margin(margin)
            .with_turn_radius(turn_radius)
            .with_min_edge(min_edge);
        Ok(match draft.job {
            Job::Lanes => {
                let options = if draft.quick {
                    Options::default().with_shorten(Shorten::Taut)
                } else {
                    shaped
                };
                Found::Lanes(scene.lanes_with(radius, &options)?.into())
            }
            Job::Network => {
                let mut options = NetworkOptions::default();
                (options.margin, options.turn_radius, options.min_edge) =
                    (margin, turn_radius, min_edge);
                Found::Network(scene.network(&self.plan(draft)?.stations, radius, &options)?)
            }
            Job::Egress => {
                let mut options = EgressOptions::default();
                (options.occupants, options.density) = (draft.occupants.clone(), draft.density);
                Found::Egress(self.plan(draft)?.egress(&options)?)
            }
            Job::Audit => {
                let (name, text) = draft
                    .graph
                    .as_ref()
                    .ok_or_else(|| Error::Input("no graph is chosen".into()))?;
                let graph = scene.parse_graph(text, name, self.level.as_deref())?;
                let verdict = scene.verify_graph_with(
                    &graph,
                    radius,
                    0.0,
                    &Options::default().with_turn_radius(turn_radius),
                )?;
                Found::Audit(graph, verdict)
            }
        })
    }
}

impl Found {
    fn picture<'a>(&'a self, scene: &'a Scene) -> Picture<'a> {
        let floor = Picture::new(scene);
        match self {
            Self::Lanes(lanes) => floor.with_lanes(lanes),
            Self::Network(network) => floor.with_network(network),
            Self::Egress(egress) => floor.with_egress(egress),
            Self::Audit(graph, verdict) => floor.with_judged_graph(graph, &verdict.faults),
        }
    }
}

/// Some lanes with the advice on them.
fn advised(scene: &Scene, found: &Lanes) -> Value {
    let (widening, advice) = match scene.widening(found) {
        Ok(widening) => {
            let lines = widening.iter().flat_map(|it| widening::lines(it, found)).collect();
            (widening, lines)
        }
        Err(error) => (None, vec![widening::failure(&error)]),
    };
    let lines = Vec::from_iter(lanes::room(found));
    json!({ "lanes": found, "lines": lines, "remarks": found.remarks, "widening": widening, "advice": advice })
}
