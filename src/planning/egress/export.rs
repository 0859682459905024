//! An egress answer as JSON and as a table.

use super::{CAVEAT, Egress};
use crate::formats::csv_table;

impl super::Exit {
    /// What tables say of the rooms that closing it would trap. It is empty if there are none.
    pub(crate) fn note_on_closing(&self) -> String {
        match &self.no_way_out_if_closed[..] {
            [] => String::new(),
            rooms => format!("if closed, no way out of {}", rooms.join(", ")),
        }
    }
}

impl Egress {
    /// The whole answer as JSON, with the [caveat](CAVEAT).
    pub fn to_json(&self) -> String {
        let mut json = serde_json::json!(self);
        json["caveat"] = CAVEAT.into();
        format!("{json:#}\n")
    }

    /// One row for the floor, and one for each room, exit, gate and widening. Cells that do not apply are empty.
    ///
    /// A name that a spreadsheet would run as a formula gets an apostrophe in front.
    pub fn to_csv(&self) -> String {
        const HEADER: [&str; 11] = [
            "kind",
            "name",
            "persons",
            "persons_per_second",
            "seconds",
            "seconds_if_closed",
            "longest_walk_m",
            "width_m",
            "effective_width_m",
            "widened_by_m",
            "note",
        ];
        let row = |kind: &str, name: &str, numbers: &[(&str, Option<f64>)], note: &str| {
            HEADER.map(|column| match column {
                "kind" => kind.into(),
                "name" => name.into(),
                "note" => note.into(),
                _ => numbers
                    .iter()
                    .find(|it| it.0 == column)
                    .and_then(|it| it.1)
                    .map_or(String::new(), |it| format!("{it:.3}")),
            })
        };
        let numbers = [
            ("persons", Some(self.persons)),
            ("persons_per_second", Some(self.persons_per_second)),
            ("seconds", self.seconds),
        ];
        let mut rows = vec![HEADER.map(String::from), row("floor", "", &numbers, CAVEAT)];
        rows.extend(self.rooms.iter().map(|room| {
            let numbers =
                [("persons", Some(room.occupants)), ("longest_walk_m", room.longest_walk)];
            row("room", &room.name, &numbers, self.state_of(&room.name))
        }));
        rows.extend(self.exits.iter().map(|exit| {
            let numbers = [
                ("persons", Some(exit.persons)),
                ("persons_per_second", Some(exit.persons_per_second)),
                ("seconds_if_closed", exit.seconds_if_closed),
            ];
            row("exit", &exit.name, &numbers, &exit.note_on_closing())
        }));
        rows.extend(self.bottleneck.iter().enumerate().map(|(number, gate)| {
            let numbers = [
                ("persons_per_second", gate.persons_per_second),
                ("width_m", gate.width),
                ("effective_width_m", gate.effective_width),
            ];
            let place =
                format!("from {} to {}", gate.points[0], gate.points[gate.points.len() - 1]);
            row(
                "gate",
                &Self::gate_name(number),
                &numbers.map(|(column, value)| (column, Some(value))),
                &place,
            )
        }));
        rows.extend(self.widenings.iter().map(|it| {
            row(
                "widening",
                &Self::gate_name(it.gate),
                &[("seconds", Some(it.seconds)), ("widened_by_m", Some(it.by))],
                "",
            )
        }));
        csv_table(&rows)
    }

    /// What a gate of the bottleneck is called in tables and pictures: `G1` for the first.
    pub fn gate_name(gate: usize) -> String {
        format!("G{}", gate + 1)
    }

    /// What sets a room apart, if anything does.
    pub fn state_of(&self, room: &str) -> &'static str {
        let states = [(&self.no_way_out, "no way out"), (&self.deciding_rooms, "decides the time")];
        states.into_iter().find(|it| it.0.iter().any(|name| name == room)).map_or("", |it| it.1)
    }
}
