//! A timetable as files: JSON, GeoJSON, a table of departures, and graphs for robots.

use serde_json::json;

use super::{TimedLane, Traffic};
use crate::formats::geojson::{collection, crs_member, feature, geometry, line_geometry};
use crate::formats::{inert, lif_file, rmf_file};
use crate::{Door, DoorShape, Graph, GraphFile, GraphOptions, Point, Result};

impl Traffic {
    /// The whole answer as JSON, which [`Timetable::from_json`](super::Timetable::from_json) reads.
    pub fn to_json(&self) -> String {
        format!("{}\n", json!(self))
    }

    /// The lanes with their departures, the crossings and the bottleneck as GeoJSON features, told
    /// apart by their `role`.
    ///
    /// The plan's `crs` is carried over, and lines in degrees are cut at the antimeridian.
    pub fn to_geojson(&self) -> String {
        let (frame, mut features) = (self.streams[0].scene.frame, Vec::new());
        for (stream, number, lane) in self.lanes() {
            let properties = json!({
                "role": "lane", "stream": stream, "lane": number, "radius": self.radius,
                "departures": lane.departures,
            });
            features.push(feature(properties, line_geometry(frame, &lane.points)));
        }
        for crossing in &self.crossings {
            let properties = json!({
                "role": "crossing", "streams": crossing.streams.map(|it| &self.streams[it].timetable.name),
                "lanes": crossing.lanes, "degrees": crossing.degrees,
            });
            features.push(feature(properties, geometry("Point", crossing.at)));
        }
        for gate in self.bottleneck.iter().flat_map(|bottleneck| &bottleneck.gates) {
            features.push(feature(json!({ "role": "bottleneck" }), line_geometry(frame, gate)));
        }
        let mut members = crs_member(frame);
        members["flowlanes"] = json!({
            "version": 1, "radius": self.radius, "speed": self.speed, "period": self.period,
            "least_share": self.least_share, "share_bound": self.share_bound,
        });
        collection(members, features)
    }

    /// One row for each departure of a period, in order of time: `stream,lane,departure,period,x,y`,
    /// where `x` and `y` are the lane's first point.
    ///
    /// A name that a spreadsheet would run as a formula gets an apostrophe in front.
    pub fn to_csv(&self) -> String {
        let mut rows = Vec::new();
        for (stream, number, lane) in self.lanes() {
            let (name, Point { x, y }) = (csv_cell(stream), lane.points[0]);
            for &second in &lane.departures {
                rows.push((second, format!("{name},{number},{second},{},{x},{y}\n", self.period)));
            }
        }
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        rows.into_iter()
            .fold("stream,lane,departure,period,x,y\n".into(), |text, row| text + &row.1)
    }

    /// A Nav2 route graph in which each lane is a one-way chain. The lanes are numbered through,
    /// stream by stream. The graph holds no departures, and without them its lanes are not safe.
    ///
    /// # Errors
    ///
    /// As for [`Lanes::to_nav2`](crate::Lanes::to_nav2).
    pub fn to_nav2(&self, options: &GraphOptions) -> Result<GraphFile> {
        self.streams[0].scene.nav2_graph(&self.polylines(), self.radius, 0.0, options)
    }

    /// An Open-RMF navigation graph of the same chains as [`to_nav2`](Self::to_nav2).
    ///
    /// # Errors
    ///
    /// If the lanes cannot be put in that format.
    pub fn to_rmf(&self, options: &GraphOptions) -> Result<GraphFile> {
        rmf_file(&self.streams[0].scene, &Graph::of_lanes(&self.polylines()), options)
    }

    /// A LIF layout of the same chains.
    ///
    /// # Errors
    ///
    /// If the plan is not in metres.
    pub fn to_lif(&self, options: &GraphOptions) -> Result<GraphFile> {
        lif_file(&self.streams[0].scene, &Graph::of_lanes(&self.polylines()), options)
    }

    /// Each lane, with its stream's name and its number there.
    fn lanes(&self) -> impl Iterator<Item = (&str, usize, &TimedLane)> {
        self.streams.iter().map(|flow| &flow.timetable).flat_map(|stream| {
            stream.lanes.iter().enumerate().map(|(number, lane)| (&*stream.name, number, lane))
        })
    }

    fn polylines(&self) -> Vec<Vec<Point>> {
        self.lanes().map(|(.., lane)| lane.points.clone()).collect()
    }
}

fn csv_cell(text: &str) -> String {
    let text = inert(text);
    // Some spreadsheets part cells at semicolons or tabs.
    if text.contains([',', ';', '\t', '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

/// The text that parses as this door.
pub(super) fn door_text(door: &Door) -> String {
    match &door.shape {
        DoorShape::Side(side) => side.to_string(),
        DoorShape::Disc { centre, radius } => format!("{},{},{radius}", centre.x, centre.y),
        DoorShape::Lines(lines) => {
            format!("MULTILINESTRING {}", list(lines.iter().map(points)))
        }
        DoorShape::Zone(area) => {
            // A door's shells and holes are pooled as it is read, so any shell can carry the holes.
            let polygons = area.shells.iter().enumerate().map(|(index, shell)| {
                let holes = area.holes.iter().filter(|_| index == 0);
                list([shell].into_iter().chain(holes).map(|it| ring(it)))
            });
            format!("MULTIPOLYGON {}", list(polygons))
        }
    }
}

fn ring(corners: &[Point]) -> String {
    let closing = corners.first().filter(|_| corners.first() != corners.last());
    points(corners.iter().chain(closing))
}

fn points<'a>(points: impl IntoIterator<Item = &'a Point>) -> String {
    list(points.into_iter().map(|p| format!("{} {}", p.x, p.y)))
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("({})", items.collect::<Vec<_>>().join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_door_survives_its_text() {
        for text in [
            "top",
            "-1.5,2,0.25",
            "MULTILINESTRING ((0 0, 0 1), (0 2, 0.1 3))",
            "MULTIPOLYGON (((0 0, 9 0, 0 9, 0 0), (1 1, 2 1, 1 2, 1 1)), ((20 0, 21 0, 20 1, 20 0)))",
        ] {
            assert_eq!(door_text(&text.parse().unwrap()), text);
        }
    }

    #[test]
    fn a_name_stays_one_cell_of_text() {
        assert_eq!(csv_cell("=1+1"), "'=1+1");
        assert_eq!(csv_cell("a,\"b\""), "\"a,\"\"b\"\"\"");
    }
}
