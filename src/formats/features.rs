//! A plan from shapes that each have a role: the features of GeoJSON, or the rows of a table.

use super::door;
use super::geojson::Tags;
use super::shape::Shape;
use crate::Choice::MarkLonLat;
use crate::scene::Crs;
use crate::{Area, Door, Error, Plan, Rect, Result, Station};

pub(super) const ROLES: [&str; 4] = ["domain", "obstacle", "source", "sink"];

/// A plan in degrees is smaller than this. Examples and tests give any shape an SRID of 4326.
const MOST_DEGREES: f64 = 1.0;

pub(super) struct Feature {
    /// Its number, or that of its line.
    pub(super) place: usize,
    /// In lower case.
    pub(super) role: Option<String>,
    pub(super) name: Option<String>,
    pub(super) streams: Vec<String>,
    pub(super) shape: Shape,
    pub(super) tags: Tags,
}

/// What was left out.
#[derive(Default)]
struct Omissions {
    without_role: usize,
    without_geometry: usize,
    strange_role: Option<String>,
}

/// The plan of the features. `place` is the word for what they are numbered by.
pub(super) fn plan(features: Vec<Feature>, place: &str) -> Result<Plan> {
    let mut roles = features.iter().filter_map(|feature| feature.role.as_deref());
    let has_roles = roles.any(|role| ROLES.contains(&role));
    let (mut plan, mut omitted) = (Plan::default(), Omissions::default());
    for feature in features {
        let number = feature.place;
        add(&mut plan, feature, has_roles, &mut omitted)
            .map_err(|error| error.within(format!("{place} {number}")))?;
    }
    if omitted.without_role > 0 {
        plan.notes.push(format!(
            "{} point(s) and line(s) have no role and were left out; the role \"obstacle\" makes a wall of one",
            omitted.without_role
        ));
    }
    if omitted.without_geometry > 0 {
        let count = omitted.without_geometry;
        plan.notes.push(format!("{count} feature(s) have no geometry and were left out"));
    }
    if let Some(role) = omitted.strange_role {
        let roles = ROLES.join(", ");
        plan.notes.push(format!("the role \"{role}\" is not one of {roles}, and was ignored"));
    }
    Ok(plan)
}

/// Adds one feature. In a file that `has_roles` of ours, any other role is a mistake.
fn add(plan: &mut Plan, feature: Feature, has_roles: bool, omitted: &mut Omissions) -> Result<()> {
    let Feature { role, name, streams, shape, tags, .. } = feature;
    let has_extent = !(shape.areas.is_empty() && shape.lines.is_empty());
    match role.as_deref() {
        Some("source" | "sink") if !has_extent && !shape.points.is_empty() => {
            return Err(door::bare_point(shape.points[0]));
        }
        Some(role @ ("domain" | "source" | "sink")) if !has_extent => {
            return Err(Error::input(format!(
                "a {role} must be a polygon or a line; draw it with some length"
            )));
        }
        Some(role @ ("station" | "charger")) if !has_extent && !shape.points.is_empty() => {
            let name = name.unwrap_or_else(|| format!("{role} {}", plan.stations.len() + 1));
            let station = |at| Station { is_charger: role == "charger", ..Station::new(&name, at) };
            plan.stations.extend(shape.points.into_iter().map(station));
        }
        Some(role @ ("station" | "charger")) if has_roles && has_extent => {
            return Err(Error::input(format!("a {role} must be a point")));
        }
        _ if shape.is_empty() => omitted.without_geometry += 1,
        Some("domain") if shape.lines.iter().any(|line| line.first() != line.last()) => {
            return Err(Error::input("a domain must be a polygon, and this line is not closed"));
        }
        Some("domain") => {
            plan.domain.extend(shape.areas);
            plan.domain.extend(shape.lines.into_iter().map(Area::from));
        }
        Some("obstacle") => {
            plan.obstacles.extend(shape.areas);
            plan.walls.extend(shape.lines);
            plan.walls.extend(shape.points.into_iter().map(|p| vec![p]));
        }
        Some(role @ ("source" | "sink")) => {
            let doors = if role == "source" { &mut plan.sources } else { &mut plan.sinks };
            let mut occupants = tags.get("occupants").map(persons);
            doors.extend(door::shapes(shape).map(|shape| Door {
                name: name.clone(),
                streams: streams.clone(),
                occupants: occupants.take(),
                ..shape.into()
            }));
        }
        Some(role) if has_roles => {
            let roles = ROLES.join(", ");
            return Err(Error::input(format!(
                "the role \"{role}\" is not known; use {roles}, station or charger"
            )));
        }
        _ => {
            omitted.without_role += shape.points.len() + shape.lines.len();
            omitted.strange_role = omitted.strange_role.take().or(role);
            plan.obstacles.extend(shape.areas);
        }
    }
    Ok(())
}

/// The number in a text. Only egress refuses one that is none, since to other questions it is any other property.
fn persons(text: &str) -> f64 {
    text.parse().unwrap_or(f64::NAN)
}

impl Plan {
    /// Takes the coordinate system that the file names, unless its numbers say otherwise.
    pub(super) fn declare_crs(&mut self, name: String) {
        let crs = Crs::of(&name);
        if crs == Crs::Projected || self.floor_points().all(|p| crs.holds(p)) {
            self.lonlat = crs == Crs::Geographic;
            self.crs = Some(name);
        } else {
            let meaning =
                if crs == Crs::Geographic { "longitude and latitude" } else { "Mercator" };
            self.notes.push(format!(
                "the crs says {meaning}, but the numbers are too large; they are taken as planar"
            ));
        }
    }

    /// Takes the coordinate system of a WKT's `SRID=` prefix.
    pub(super) fn declare_srid(&mut self, srid: u32) {
        let name = Crs::epsg(srid);
        let is_large = Rect::around(self.floor_points()).diagonal() >= MOST_DEGREES;
        if Crs::of(&name) == Crs::Geographic && is_large {
            self.notes.push(format!(
                "SRID {srid} means longitude and latitude, but the plan would be larger than a degree; \
                 if it is, {MarkLonLat}"
            ));
        } else {
            self.declare_crs(name);
        }
    }
}
