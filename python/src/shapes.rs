//! Doors, obstacles and streams from their text: GeoJSON, or what the command line takes.

use flowlanes::traffic::Stream;
use flowlanes::{Door, DoorShape, Error, Plan, Result, Side};
use pyo3::prelude::*;

use crate::options::Keywords;

/// The shapes that are put into a plan. Doors replace the plan's own.
pub(crate) struct Shapes {
    sources: Option<Vec<String>>,
    sinks: Option<Vec<String>>,
    obstacles: Vec<String>,
}

/// A stream's name, sources and sinks.
type StreamText = (String, Vec<String>, Vec<String>);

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
            obstacles: keywords.get("obstacles")?.unwrap_or_default(),
        })
    }

    pub(crate) fn added_to(self, mut plan: Plan) -> Result<Plan> {
        for (own, texts) in [(&mut plan.sources, self.sources), (&mut plan.sinks, self.sinks)] {
            if let Some(texts) = texts {
                *own = doors(&texts)?;
            }
        }
        self.obstacles
            .iter()
            .try_fold(plan, |plan, text| solids(text)?.into_iter().try_fold(plan, Plan::with_solid))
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
        let mut streams = Stream::take_from(&mut plan);
        if let Some(given) = self.given {
            streams.clear();
            for (name, sources, sinks) in given {
                let mut stream = Stream::new(name, Side::Left, Side::Right);
                (stream.sources, stream.sinks) = (doors(&sources)?, doors(&sinks)?);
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

fn doors(texts: &[String]) -> Result<Vec<Door>> {
    let mut doors = Vec::new();
    for text in texts {
        if is_geojson(text) {
            let plan = Plan::from_geojson(text)?;
            doors.extend(plan.sources.into_iter().chain(plan.sinks));
        } else {
            doors.push(text.parse()?);
        }
    }
    Ok(doors)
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
