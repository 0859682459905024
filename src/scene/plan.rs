//! A floor plan as it was drawn, before anything is checked.

use super::{FleetData, Station};
use crate::geometry::{Point, Rect};

/// A floor plan: what a file says, or what a program has drawn.
///
/// Shapes may overlap, touch, cross themselves and stick out of the domain. A
/// [`Scene`](crate::Scene) is made from a plan.
///
/// ```
/// use flowlanes::{Door, Plan, Point, Rect, Scene, Side};
///
/// let plan = Plan::default()
///     .with_domain(Rect::around([Point::new(0.0, 0.0), Point::new(9.0, 4.0)]))
///     .with_source(Side::Left)
///     .with_sink(Door::line([[9.0, 1.0], [9.0, 2.5]]));
/// assert_eq!(Scene::new(&plan)?.cut()?.capacity, 1.5);
/// # Ok::<(), flowlanes::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// What the plan is called in messages and reports.
    pub name: String,
    /// Whether points are longitude and latitude. Lengths are then metres.
    pub lonlat: bool,
    /// The coordinate reference system that the file names, such as `EPSG:25832`. It is carried into
    /// GeoJSON output. If it is Web Mercator, lengths are true metres.
    pub crs: Option<String>,
    /// The floor is the union of these. With none, it is the obstacles' bounding box.
    pub domain: Vec<Area>,
    /// What is cut out of the floor.
    pub obstacles: Vec<Area>,
    /// Obstacles with no thickness: polylines, or single points.
    pub walls: Vec<Vec<Point>>,
    /// Where the flow enters.
    pub sources: Vec<Door>,
    /// Where the flow leaves.
    pub sinks: Vec<Door>,
    /// The stations and chargers of a network. Other questions take no notice of them.
    pub stations: Vec<Station>,
    /// What the reader repaired, left out or found doubtful.
    pub notes: Vec<String>,
    /// The files that the plan was read from.
    pub files: Vec<std::path::PathBuf>,
    /// The layers of the DXF drawing that it was read from.
    pub layers: Vec<crate::Layer>,
    /// The level of the building or the indoor map that it was read from.
    pub level: Option<String>,
    /// Free space that is narrower than this length is solid, as the inside of a hollow wall is. Corners
    /// stay square. [`transformed`](Self::transformed) does not change it.
    pub close_gaps: f64,
    /// The choices that the plan was saved with.
    pub preset: Preset,
    /// How many obstacles and walls there were before the first that may close a named side.
    pub(crate) own_solids: Option<[usize; 2]>,
    pub(crate) medium: Medium,
    pub(crate) fleet: FleetData,
}

/// How a plan was made, which tells what flaws it may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Medium {
    #[default]
    Shapes,
    /// A drawing, in which a wall may be two lines.
    Lines,
    /// A sensor's map, with cells of that side.
    Cells(f64),
}

/// A part of the plane: the points that lie in more of its shells than of its holes.
///
/// Rings may run either way, and need not repeat their first point. A ring that crosses itself
/// holds every point that it winds round.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Area {
    /// The outlines.
    pub shells: Vec<Vec<Point>>,
    /// The rings that are taken out of them.
    pub holes: Vec<Vec<Point>>,
}

/// A source or a sink.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Door {
    /// What the door is called in results. With none, it is numbered: `source 1`.
    pub name: Option<String>,
    /// Where it is.
    pub shape: DoorShape,
    /// The streams of traffic that use it. Other questions take no notice of them.
    pub streams: Vec<String>,
    /// The persons in it, if it is a room. Only [`Plan::egress`] takes notice of them.
    pub occupants: Option<f64>,
    /// Whether it is from a drawing, and so is left out if it turns out to open nothing.
    pub(crate) may_be_stray: bool,
}

/// The ways to say where a door is.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum DoorShape {
    /// The boundary of free space, where it lies on that side of its bounding box.
    Side(Side),
    /// Polylines. They are a door where they lie on the boundary of free space, and where they
    /// cross it from wall to wall.
    Lines(Vec<Vec<Point>>),
    /// A zone that is cut out of free space. Its rim is the door.
    Zone(Area),
    /// A round zone. Its rim becomes chords that stray by 1e-4 of the radius.
    Disc {
        /// Its centre.
        centre: Point,
        /// Its radius, as a length: metres, in a plan in longitude and latitude.
        radius: f64,
    },
}

/// A side of a bounding box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Side {
    /// The least x.
    Left,
    /// The greatest x.
    Right,
    /// The least y.
    Bottom,
    /// The greatest y.
    Top,
}

/// Which way the flow passes a door.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// The flow enters.
    Source,
    /// The flow leaves.
    Sink,
}

/// The choices that a plan was saved with, for the page to begin with. No question reads them.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Preset {
    /// The agent's radius.
    pub radius: Option<f64>,
    /// As in [`Options`](crate::Options).
    pub margin: f64,
    /// As in [`Options`](crate::Options).
    pub turn_radius: f64,
    /// As in [`Options`](crate::Options).
    pub min_edge: f64,
    /// As in [`EgressOptions`](crate::egress::EgressOptions).
    pub density: Option<f64>,
}

impl Plan {
    /// The plan whose building keeps this name in Open-RMF graphs, whatever file it is saved to. One that has a name
    /// from an earlier file keeps that.
    #[must_use]
    pub fn with_building_named(mut self) -> Self {
        self.fleet.building.get_or_insert_with(|| self.name.clone());
        self
    }

    /// Adds an area to the floor.
    #[must_use]
    pub fn with_domain(mut self, area: impl Into<Area>) -> Self {
        self.domain.push(area.into());
        self
    }

    /// Adds an obstacle.
    #[must_use]
    pub fn with_obstacle(mut self, area: impl Into<Area>) -> Self {
        self.obstacles.push(area.into());
        self
    }

    /// Adds a source.
    #[must_use]
    pub fn with_source(mut self, door: impl Into<Door>) -> Self {
        self.sources.push(door.into());
        self
    }

    /// Adds a sink.
    #[must_use]
    pub fn with_sink(mut self, door: impl Into<Door>) -> Self {
        self.sinks.push(door.into());
        self
    }

    /// The plan with no source and no sink, so that its zones are floor.
    #[must_use]
    pub fn without_doors(self) -> Self {
        Self { sources: Vec::new(), sinks: Vec::new(), ..self }
    }

    /// The plan with every point moved by `transform`. Doors that name a side stay as they are.
    ///
    /// ```
    /// # use flowlanes::*;
    /// let feet = Plan::from_wkt("POLYGON ((0 0, 40 0, 40 30, 0 30))")?;
    /// let metres = Scene::new(&feet.transformed(|p| p * 0.3048))?;
    /// assert!((metres.diagonal() - 15.24).abs() < 1e-12);
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn transformed(mut self, transform: impl Fn(Point) -> Point) -> Self {
        let radii_are_metres = self.lonlat || self.is_mercator();
        let mut lines: Vec<&mut Vec<Point>> = self.walls.iter_mut().collect();
        let mut areas: Vec<&mut Area> = self.domain.iter_mut().chain(&mut self.obstacles).collect();
        for door in self.sources.iter_mut().chain(&mut self.sinks) {
            match &mut door.shape {
                DoorShape::Side(_) => {}
                DoorShape::Disc { centre, radius } => {
                    let rim = transform(*centre + Point::new(*radius, 0.0));
                    *centre = transform(*centre);
                    if !radii_are_metres {
                        *radius = rim.distance(*centre);
                    }
                }
                DoorShape::Lines(more) => lines.extend(more),
                DoorShape::Zone(area) => areas.push(area),
            }
        }
        let rings =
            areas.into_iter().flat_map(|area| area.shells.iter_mut().chain(&mut area.holes));
        let stations = self.stations.iter_mut().map(|station| &mut station.at);
        let doorways = self.fleet.doorways.iter_mut().flat_map(|(_, ends)| ends);
        for point in lines.into_iter().chain(rings).flatten().chain(stations).chain(doorways) {
            *point = transform(*point);
        }
        self.fleet.costmap = None;
        self
    }

    /// The points that the floor's bounding box is taken from.
    pub(crate) fn floor_points(&self) -> impl Iterator<Item = Point> + Clone + '_ {
        let (areas, walls) = if self.domain.is_empty() {
            (&self.obstacles, &self.walls[..])
        } else {
            (&self.domain, &[][..])
        };
        areas.iter().flat_map(|area| &area.shells).chain(walls).flatten().copied()
    }

    /// The sources and then the sinks.
    pub(crate) fn doors(&self) -> impl Iterator<Item = (Role, &Door)> {
        let sources = self.sources.iter().map(|door| (Role::Source, door));
        sources.chain(self.sinks.iter().map(|door| (Role::Sink, door)))
    }
}

impl Area {
    pub(crate) fn rings(&self) -> impl Iterator<Item = &Vec<Point>> {
        self.shells.iter().chain(&self.holes)
    }
}

impl From<Vec<Point>> for Area {
    fn from(shell: Vec<Point>) -> Self {
        Self { shells: vec![shell], holes: Vec::new() }
    }
}

impl From<Rect> for Area {
    fn from(rect: Rect) -> Self {
        rect.corners().to_vec().into()
    }
}

impl Door {
    /// A door along one polyline.
    pub fn line(points: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        DoorShape::Lines(vec![points.into_iter().map(Into::into).collect()]).into()
    }

    /// A door that is the rim of a zone.
    pub fn zone(area: impl Into<Area>) -> Self {
        DoorShape::Zone(area.into()).into()
    }

    /// A door that is the rim of a disc.
    pub fn disc(centre: impl Into<Point>, radius: f64) -> Self {
        DoorShape::Disc { centre: centre.into(), radius }.into()
    }

    /// The same door with a name.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }
}

impl From<DoorShape> for Door {
    fn from(shape: DoorShape) -> Self {
        Self { name: None, shape, streams: Vec::new(), occupants: None, may_be_stray: false }
    }
}

impl From<Side> for Door {
    fn from(side: Side) -> Self {
        DoorShape::Side(side).into()
    }
}

impl std::fmt::Display for Side {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Left => "left",
            Self::Right => "right",
            Self::Bottom => "bottom",
            Self::Top => "top",
        })
    }
}

impl std::fmt::Display for Role {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Source => "source",
            Self::Sink => "sink",
        })
    }
}
