//! A set of lanes in each format.

use serde_json::json;

use crate::formats::geojson::{collection, crs_member, feature, line_geometry};
use crate::formats::{csv_table, inert, lif_file, nav2_lanes, rmf_file, rmf_text};
use crate::{Graph, GraphFile, GraphOptions, Lane, Lanes, Point, Result, Scene};

impl Scene {
    /// The Nav2 route graph of some lanes. `tolerance` is as in [`Scene::verify_lanes`].
    pub(crate) fn nav2_graph(
        &self,
        lanes: &[Vec<Point>],
        radius: f64,
        tolerance: f64,
        options: &GraphOptions,
    ) -> Result<GraphFile> {
        let first_fault = |lanes: &[Vec<Point>]| {
            Ok(self.verify_lanes(lanes, radius, tolerance)?.faults.first().map(ToString::to_string))
        };
        nav2_lanes(self, lanes, radius, first_fault, options)
    }
}

impl Lanes {
    /// The lanes and the gates of the bottleneck as GeoJSON line strings, told apart by their `role`.
    ///
    /// The plan's `crs` is carried over, and lines in degrees are cut at the antimeridian.
    pub fn to_geojson(&self) -> String {
        let lanes = self.lanes.iter().enumerate().map(|(index, lane)| {
            let mut properties = json!({
                "role": "lane", "lane": index, "length": lane.length, "radius": self.radius, "source": lane.source, "sink": lane.sink,
            });
            for (key, value) in [("clearance", lane.clearance), ("margin_share", lane.margin_share)] {
                if let Some(value) = value {
                    properties[key] = json!(value);
                }
            }
            feature(properties, line_geometry(self.frame, &lane.points))
        });
        let gates = self.bottleneck.iter().map(|gate| {
            feature(
                json!({ "role": "bottleneck", "lanes": gate.lanes, "width": gate.width }),
                line_geometry(self.frame, &gate.points),
            )
        });
        let mut members = crs_member(self.frame);
        members["flowlanes"] = json!({
            "version": 1, "radius": self.radius, "tolerance": self.tolerance, "capacity": self.capacity, "count": self.count,
            "max_count": self.max_count, "total_length": self.total_length, "lower_bound": self.lower_bound,
        });
        collection(members, lanes.chain(gates).collect())
    }

    /// One row for each point of each lane: `lane,point,x,y,source,sink`.
    ///
    /// A name that a spreadsheet would run as a formula gets an apostrophe in front.
    ///
    /// ```
    /// # use flowlanes::*;
    /// # let room = Plan::from_wkt("POLYGON ((0 0, 20 0, 20 4, 0 4))")?;
    /// # let room = Scene::new(&room.with_source(Side::Left).with_sink(Side::Right))?;
    /// // The room is 20 long and 4 wide.
    /// assert_eq!(room.lanes(0.5)?.to_csv().lines().count(), 1 + 4 * 2);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn to_csv(&self) -> String {
        let mut rows = vec![["lane", "point", "x", "y", "source", "sink"].map(String::from)];
        for (index, lane) in self.lanes.iter().enumerate() {
            let row = |(number, p): (usize, &Point)| {
                [
                    index.to_string(),
                    number.to_string(),
                    p.x.to_string(),
                    p.y.to_string(),
                    inert(&lane.source),
                    inert(&lane.sink),
                ]
            };
            rows.extend(lane.points.iter().enumerate().map(row));
        }
        csv_table(&rows)
    }

    /// A Nav2 route graph in the frame `map`. See [`to_nav2_with`](Self::to_nav2_with).
    ///
    /// # Errors
    ///
    /// As for `to_nav2_with`.
    pub fn to_nav2(&self, scene: &Scene) -> Result<String> {
        Ok(self.to_nav2_with(scene, &GraphOptions::default())?.text)
    }

    /// A Nav2 route graph. Each lane is a one-way chain, with a node at every bend and enough more
    /// that a robot on a lane is nearest to a node of that lane.
    ///
    /// ```
    /// use flowlanes::{GraphOptions, Plan, Scene, Side};
    ///
    /// let plan = Plan::from_wkt("POLYGON ((0 0, 9 0, 9 2, 0 2))")?;
    /// let scene = Scene::new(&plan.with_source(Side::Left).with_sink(Side::Right))?;
    /// let mut options = GraphOptions::default();
    /// options.frame = "depot".into();
    /// let graph = scene.lanes(0.5)?.to_nav2_with(&scene, &options)?;
    /// assert!(graph.text.contains(r#""frame":"depot""#));
    /// // The lanes end on walls, which Nav2's costmap scorer does not allow.
    /// assert!(graph.remarks.iter().any(|it| it.kind == flowlanes::RemarkKind::Nav2Rejects));
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`](crate::Error::Unsupported) if there is no lane, if the plan is not in metres, if the
    /// bends alone need more ids than Nav2 has, or if the lanes fail the checker once they are rounded to `f32`, as
    /// Nav2 reads them.
    pub fn to_nav2_with(&self, scene: &Scene, options: &GraphOptions) -> Result<GraphFile> {
        scene.nav2_graph(&self.lines(), self.radius, self.tolerance, options)
    }

    /// An Open-RMF navigation graph with the level `L1`, in whatever units the plan has.
    /// [`to_rmf_with`](Self::to_rmf_with) also checks that robots can use it.
    pub fn to_rmf(&self, scene: &Scene) -> String {
        rmf_text(scene, &Graph::of_lanes(&self.lines()))
    }

    /// An Open-RMF navigation graph with one level. Each lane is a one-way chain whose ends are
    /// named `lane_0_start` and `lane_0_end`, and so on. A remark counts the edges that are too short
    /// for Open-RMF.
    ///
    /// ```
    /// use flowlanes::{GraphOptions, Plan, Scene, Side};
    ///
    /// let plan = Plan::from_wkt("POLYGON ((0 0, 9 0, 9 2, 0 2))")?;
    /// let scene = Scene::new(&plan.with_source(Side::Left).with_sink(Side::Right))?;
    /// let mut options = GraphOptions::default();
    /// options.level = "B2".into();
    /// let graph = scene.lanes(0.5)?.to_rmf_with(&scene, &options)?;
    /// assert!(graph.text.contains("levels:\n  B2:"));
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`](crate::Error::Unsupported) if the plan is not in metres, and names no system for its graph.
    pub fn to_rmf_with(&self, scene: &Scene, options: &GraphOptions) -> Result<GraphFile> {
        rmf_file(scene, &Graph::of_lanes(&self.lines()), options)
    }

    /// A LIF layout in which each lane is a one-way chain, with a station at each end.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`](crate::Error::Unsupported) if the plan is not in metres.
    pub fn to_lif(&self, scene: &Scene, options: &GraphOptions) -> Result<GraphFile> {
        lif_file(scene, &Graph::of_lanes(&self.lines()), options)
    }
}

/// The lane's centre line.
impl From<&Lane> for geo::LineString {
    fn from(lane: &Lane) -> Self {
        lane.points.iter().copied().collect()
    }
}

/// The lanes' centre lines.
impl From<&Lanes> for geo::MultiLineString {
    fn from(lanes: &Lanes) -> Self {
        lanes.lanes.iter().collect()
    }
}
