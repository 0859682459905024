//! An egress answer in a picture.

use maud::html;

use super::{Pen, Picture};
use crate::Point;
use crate::egress::{Egress, middle};

const ROOM: Pen = Pen::new(Pen::SOURCE.colour, 1.6, "none");
const DECIDING: Pen = Pen::new(Pen::CUT.colour, 1.8, "6 3");
const TRAPPED: Pen = Pen::new("#7b1fa2", 3.0, "2 2");

impl Picture<'_> {
    /// Adds the rooms with their occupants, the exits with their persons, and the gates of the bottleneck with their
    /// clear widths. The picture's scene should be that of the plan [without doors](crate::Plan::without_doors).
    #[must_use]
    pub fn with_egress(mut self, egress: &Egress) -> Self {
        let frame = self.scene.frame;
        let local = |lines: &mut dyn Iterator<Item = &Vec<Point>>| {
            Vec::from_iter(lines.map(|it| frame.line_to_local(it)))
        };
        for (state, pen) in [("", ROOM), ("decides the time", DECIDING), ("no way out", TRAPPED)] {
            let lines = local(
                &mut egress
                    .rooms
                    .iter()
                    .filter(|it| egress.state_of(&it.name) == state)
                    .flat_map(|it| &it.lines),
            );
            let data = String::from_iter(lines.iter().map(|line| self.view.path(line)));
            let label =
                if state.is_empty() { "room (occupants)".into() } else { format!("room: {state}") };
            self = self.with_marks(html! { path d=(data) fill=(pen.colour) fill-opacity="0.08" fill-rule="evenodd" {} });
            self = self.with_lines(&label, &lines, pen, false);
        }
        let exits = local(&mut egress.exits.iter().flat_map(|exit| &exit.lines));
        let rooms = egress
            .rooms
            .iter()
            .map(|it| (middle(&it.lines), format!("{} ({:.0})", it.name, it.occupants)));
        let names = egress
            .exits
            .iter()
            .map(|it| (middle(&it.lines), format!("{} ({:.0})", it.name, it.persons)));
        let gates = egress.bottleneck.iter().enumerate().map(|(number, gate)| {
            (
                middle(std::slice::from_ref(&gate.points)),
                format!("{} {:.2} m", Egress::gate_name(number), gate.width),
            )
        });
        let labels = self.labels(
            gates
                .chain(names)
                .chain(rooms)
                .filter_map(|(at, text)| Some((self.view.place(frame.to_local(at?)), text))),
        );
        self.with_lines("exit (persons)", &exits, Pen { width: 9.0, ..Pen::SINK }, false)
            .with_gates(
                "bottleneck (clear width)",
                egress.bottleneck.iter().map(|gate| &gate.points),
            )
            .with_marks(labels)
    }
}
