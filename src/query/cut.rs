//! How much can flow, and where the bottleneck is.

use crate::gates::CriticalGraph;
use crate::map::labels::{Propagate, door_flows, solve};
use crate::progress;
use crate::scene::Component;
use crate::{Engine, Options, Point, Remark, Result, Role, Scene, Start, estimate};

/// The capacity of a scene, and the min cut that limits it.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Cut {
    /// The most that can flow, as a width.
    pub capacity: f64,
    /// The gates of the min cut, as polylines. Their lengths add up to the capacity.
    pub cut: Vec<Vec<Point>>,
    /// What passes each door in one maximum flow. There may be others.
    pub doors: Vec<DoorFlow>,
    /// If nothing can flow, the thinnest place of what is in the way.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub blocked_at: Option<Point>,
    /// Where the cut may rest on a flaw of the file.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub remarks: Vec<Remark>,
}

/// The flow through one door.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct DoorFlow {
    /// The door's name.
    pub name: String,
    /// Whether it is a source or a sink.
    pub role: Role,
    /// The width of the flow through it.
    pub flow: f64,
}

impl Scene {
    /// The capacity and the min cut, from the exact reference.
    ///
    /// ```
    /// # use flowlanes::*;
    /// # let room = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 4, 0 4))")?;
    /// # let room = Scene::new(&room.with_source(Side::Left).with_sink(Side::Right))?;
    /// // The room is 20 long and 4 wide.
    /// let cut = room.cut()?;
    /// assert_eq!((cut.capacity, cut.cut.len()), (4.0, 1));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`](crate::Error::Input) without a source or a sink, and
    /// [`Error::Unsupported`](crate::Error::Unsupported) if a door with no thickness stands free
    /// in the floor.
    pub fn cut(&self) -> Result<Cut> {
        self.cut_with(&Options::default())
    }

    /// The capacity and the min cut, from the engine that the options choose.
    ///
    /// ```
    /// # use flowlanes::*;
    /// # let room = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 4, 0 4))")?;
    /// # let room = Scene::new(&room.with_source(Side::Left).with_sink(Side::Right))?;
    /// // The room is 20 long and 4 wide.
    /// let mut options = Options::default();
    /// options.start = Start::Top;
    /// assert_eq!(room.cut_with(&options)?.capacity, 4.0);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`cut`](Self::cut), and [`Error::GlUnavailable`](crate::Error::GlUnavailable).
    pub fn cut_with(&self, options: &Options) -> Result<Cut> {
        self.announce_labels("the min cut", 1.0, options.engine)?;
        let backend = options.backend(self)?;
        let start = if options.start == Start::All { Start::Bottom } else { options.start };
        self.cut_by(start, |component| {
            Ok(backend.on(component, backend.grid)? as Box<dyn Propagate>)
        })
    }

    /// The capacity and the min cut by Dijkstra on the critical graph: a second exact answer, which
    /// shares no distance with the first.
    ///
    /// ```
    /// # use flowlanes::*;
    /// # let room = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 4, 0 4))")?;
    /// # let room = Scene::new(&room.with_source(Side::Left).with_sink(Side::Right))?;
    /// // The room is 20 long and 4 wide.
    /// assert_eq!(room.graph_cut()?.capacity, 4.0);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`cut`](Self::cut).
    pub fn graph_cut(&self) -> Result<Cut> {
        self.cut_by(Start::Bottom, |component| Ok(Box::new(CriticalGraph::new(component))))
    }

    /// Says so if it will take long to find the labels so many times. Fails if nothing can flow.
    pub(super) fn announce_labels(&self, work: &str, times: f64, engine: Engine) -> Result<()> {
        let once: f64 =
            self.flowing_components()?.iter().map(|it| estimate::labels(it, engine)).sum();
        progress::announce(
            || format!("{work}, among {} corners", self.corner_count()),
            times * once,
        );
        Ok(())
    }

    fn cut_by<'a>(
        &'a self,
        start: Start,
        engine: impl Fn(&'a Component) -> Result<Box<dyn Propagate + 'a>>,
    ) -> Result<Cut> {
        let doors = self
            .doors
            .iter()
            .map(|(name, role)| DoorFlow { name: name.clone(), role: *role, flow: 0.0 })
            .collect();
        let components = self.flowing_components()?;
        let mut cut = Cut {
            capacity: 0.0,
            cut: Vec::new(),
            doors,
            blocked_at: self.blockage(),
            remarks: Vec::new(),
        };
        for component in components {
            let mut engine = engine(component)?;
            let solution = solve(component, &mut *engine, None, start)?;
            cut.capacity += solution.flow;
            cut.cut.extend(solution.gates.iter().map(|gate| self.frame.line_to_file(&gate.points)));
            for (door, flow) in door_flows(&solution, &mut *engine)? {
                cut.doors[door].flow += flow;
            }
        }
        let doubts = self.doubts(cut.cut.iter());
        cut.remarks.extend(doubts.map(|it| Remark { at: self.frame.to_file(it.at), ..it }));
        Ok(cut)
    }
}
