//! Doors, obstacles and streams from their text: GeoJSON, or what the command line takes.

use flowlanes::traffic::Stream;
use flowlanes::{Door, DoorShape, Error, Plan, Result, Side};
use pyo3::prelude::*;

use crate::options::Keywords;

/// The shapes that are put into a plan. Doors replace the plan's own.
pub(crate) struct Shapes {
    sources: Option<Vec<DoorText>>,
    sinks: Option<Vec<DoorText>>,
    closed: Vec<String>,
    obstacles: Vec<String>,
}

/// A door's name, if it is given one, and its text.
type DoorText = (Option<String>, String);

/// A stream's name, sources and sinks.
type StreamText = (String, Vec<DoorText>, Vec<DoorText>);

/// The streams of a question about traffic.
pub(crate) struct Streams {
    /// With none, those of the plan.
    given: Option<Vec<StreamText>>,
    is_two_way: bool,
    weights: Vec<(String, f64)>,
}

impl Shapes {
    pub(crate) fn new(keywords: &Keywords<'_>) -> PyResult<Self> {
        Ok(Self {
            sources: keywords.get("sources")?,
            sinks: keywords.get("sinks")?,
            closed: keywords.get("close")?.unwrap_or_default(),
            obstacles: keywords.get("obstacles")?.unwrap_or_default(),
        })
    }

    pub(crate) fn added_to(self, mut plan: Plan) -> Result<Plan> {
        let texts = [&self.sources, &self.sinks];
        let [sources, sinks] =
            texts.map(|it| it.as_ref().map(|texts| doors(&plan, texts)).transpose());
        // A file's door that is given the other role loses its own.
        let picked = Vec::from_iter(
            texts.into_iter().flatten().flatten().map(|it| &it.1).filter(|it| is_name(it)),
        );
        if !picked.is_empty() {
            plan = plan.with_names();
        }
        for (own, given) in [(&mut plan.sources, sources?), (&mut plan.sinks, sinks?)] {
            own.retain(|door| door.name.as_ref().is_none_or(|name| !picked.contains(&name)));
            given.into_iter().for_each(|given| *own = given);
        }
        self.obstacles.iter().try_fold(with_closed(plan, &self.closed)?, |plan, text| {
            solids(text)?.into_iter().try_fold(plan, Plan::with_solid)
        })
    }
}

impl Streams {
    pub(crate) fn new(keywords: &Keywords<'_>) -> PyResult<Self> {
        Ok(Self {
            given: keywords.get("streams")?,
            is_two_way: keywords.get("two_way")?.unwrap_or(false),
            weights: keywords.get("weights")?.unwrap_or_default(),
        })
    }

    /// The streams, and the plan's floor without its doors.
    pub(crate) fn on(self, mut plan: Plan) -> Result<(Vec<Stream>, flowlanes::Scene)> {
        let drawn = plan.clone();
        let mut streams = Stream::take_from(&mut plan);
        if let Some(given) = self.given {
            streams.clear();
            for (name, sources, sinks) in given {
                let mut stream = Stream::new(name, Side::Left, Side::Right);
                (stream.sources, stream.sinks) = (doors(&drawn, &sources)?, doors(&drawn, &sinks)?);
                streams.push(stream);
            }
        }
        if self.is_two_way {
            streams =
                streams.iter().flat_map(|stream| [stream.clone(), stream.reversed()]).collect();
        }
        for (name, weight) in self.weights {
            let unknown = || Error::Input(format!("weights: there is no stream \"{name}\""));
            streams.iter_mut().find(|stream| stream.name == name).ok_or_else(unknown)?.weight =
                weight;
        }
        Ok((streams, flowlanes::Scene::new(&plan)?))
    }
}

pub(crate) fn is_geojson(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

/// Whether a text can only be the name of one of a plan's doors.
fn is_name(text: &str) -> bool {
    !text.contains(['=', ',', '(', '{']) && text.parse::<Door>().is_err()
}

fn doors(plan: &Plan, texts: &[DoorText]) -> Result<Vec<Door>> {
    let mut doors = Vec::new();
    for (name, text) in texts {
        let found = if is_geojson(text) {
            let plan = Plan::from_geojson(text)?;
            [plan.sources, plan.sinks].concat()
        } else {
            text.parse().map(|door| vec![door]).or_else(|error: Error| match is_name(text) {
                true => plan
                    .doors_named(text)
                    .map_err(|it| Error::Input(format!("{it}. Otherwise {error}"))),
                false => Err(error),
            })?
        };
        doors.extend(found.into_iter().map(|door| name.iter().fold(door, Door::named)));
    }
    Ok(doors)
}

pub(crate) fn with_closed(plan: Plan, names: &[String]) -> Result<Plan> {
    names.iter().try_fold(plan, |plan, name| plan.with_closed(name))
}

fn solids(text: &str) -> Result<Vec<DoorShape>> {
    if !is_geojson(text) {
        return Ok(vec![text.parse::<Door>()?.shape]);
    }
    let plan = Plan::from_geojson(text)?;
    Ok(plan
        .obstacles
        .into_iter()
        .map(DoorShape::Zone)
        .chain([DoorShape::Lines(plan.walls)])
        .collect())
}
