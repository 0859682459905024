//! What a plan has beyond its shapes, as the member `flowlanes.plan` of its GeoJSON.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::scene::{FleetData, Medium};
use crate::{Error, Plan, Preset, Result};

/// No map has so many cells along its diagonal.
const MOST_CELLS: f64 = 1e6;

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Stored {
    #[serde(flatten)]
    preset: Preset,
    level: Option<String>,
    medium: Medium,
    #[serde(flatten)]
    fleet: FleetData,
    /// The names of the doors that are walls.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    closed: Vec<String>,
}

impl Plan {
    /// The member `flowlanes`, unless it would say nothing.
    pub(super) fn own_member(&self) -> Option<Value> {
        let stored = Stored {
            preset: self.preset.clone(),
            level: self.level.clone(),
            medium: self.medium,
            fleet: self.fleet.clone(),
            closed: Vec::new(),
        };
        (stored != Stored::default()).then(|| json!({ "version": 1, "plan": stored }))
    }

    /// The plan with what a member `flowlanes` says. A `level` goes before the member's own.
    pub(super) fn with_own_member(self, member: &Value, level: Option<&str>) -> Result<Self> {
        let Some(stored) = member.get("plan") else { return Ok(self) };
        let Stored { preset, level: own, medium, fleet, closed } = Stored::deserialize(stored)
            .map_err(|error| {
                Error::input(format!(
                    "the member \"flowlanes\" is damaged ({error}); mend or delete it"
                ))
            })?;
        let level = own.map(|own| level.map_or(own, Into::into));
        let cells = [
            fleet.costmap.map(|it| it.side),
            if let Medium::Cells(side) = medium { Some(side) } else { None },
        ];
        if cells.into_iter().flatten().any(|side| side * MOST_CELLS < self.size()) {
            return Err(Error::input(
                "the member \"flowlanes\" has cells of no size; mend or delete it",
            ));
        }
        closed.iter().try_fold(Self { preset, level, medium, fleet, ..self }, |plan, name| {
            plan.with_closed(name)
        })
    }

    fn size(&self) -> f64 {
        crate::Rect::around(self.floor_points()).diagonal()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Door;
    use crate::testing::rect;

    #[test]
    fn a_plan_keeps_its_level_its_building_and_its_preset_and_may_name_closed_doors() {
        let mut plan = Plan::default().with_domain(rect(0.0, 0.0, 9.0, 4.0));
        plan = plan.with_sink(Door::zone(rect(1.0, 1.0, 2.0, 2.0)).named("hatch"));
        (plan.name, plan.level, plan.preset.radius) =
            ("ward".into(), Some("upper".into()), Some(0.3));
        let text = plan.with_building_named().to_geojson().unwrap();
        let read = Plan::from_geojson(&text).unwrap();
        assert_eq!((read.level.as_deref(), read.preset.radius), (Some("upper"), Some(0.3)));
        assert_eq!(read.fleet.building.as_deref(), Some("ward"));

        let closed =
            Plan::from_geojson(&text.replace("\"level\"", "\"closed\":[\"hatch\"],\"level\""))
                .unwrap();
        assert_eq!((closed.sinks.len(), closed.obstacles.len()), (0, 1));
        assert!(Plan::from_geojson(&text.replace("0.3", "\"wide\"")).is_err());
    }
}
