//! An egress answer as one page, with no script and nothing to fetch.

use maud::{Markup, html};

use crate::egress::{CAVEAT, Egress};
use crate::picture::{document, printable};
use crate::{Picture, Scene};

const STYLE: &str = "h2 { margin-top: 1.6rem; } th[scope=\"row\"], td.words { white-space: normal; overflow-wrap: normal; } \
    thead th { white-space: normal; overflow-wrap: normal; vertical-align: bottom; } \
    @media print { figure, table { break-inside: avoid; } }";

fn table(heads: &[&str], rows: impl Iterator<Item = (String, Vec<String>, String)>) -> Markup {
    html! {
        div.scroll { table {
            thead { tr { @for (index, head) in heads.iter().enumerate() { th scope="col" style=[(index == 0).then_some("text-align: left")] { (head) } } td {} } }
            tbody { @for (name, cells, note) in rows {
                tr { th scope="row" { (printable(&name)) } @for cell in cells { td { (cell) } } td.words { (printable(&note)) } }
            } }
        } }
    }
}

fn or_dash(value: Option<f64>) -> String {
    value.map_or("–".into(), |value| format!("{value:.1}"))
}

impl Egress {
    /// A page for a reader who has not seen the plan's file. `floor` is the scene of the plan
    /// [without doors](crate::Plan::without_doors).
    pub fn to_html(&self, floor: &Scene) -> String {
        let least = self.seconds.or(self.seconds_for_others);
        let gates = self.bottleneck.iter().enumerate().map(|(number, gate)| {
            let cells = [gate.width, gate.effective_width, gate.persons_per_second]
                .map(|it| format!("{it:.2}"));
            (Self::gate_name(number), cells.into(), String::new())
        });
        let rooms = self.rooms.iter().map(|room| {
            (
                room.name.clone(),
                vec![format!("{:.0}", room.occupants), or_dash(room.longest_walk)],
                self.state_of(&room.name).into(),
            )
        });
        let exits = self.exits.iter().map(|exit| {
            let cells = vec![
                format!("{:.0}", exit.persons),
                format!("{:.0}%", 100.0 * exit.share),
                or_dash(exit.seconds_if_closed),
            ];
            (exit.name.clone(), cells, exit.note_on_closing())
        });
        let widenings = self.widenings.iter().map(|it| {
            let cells = vec![
                format!("{:.1}", it.by),
                or_dash(Some(it.seconds)),
                or_dash(least.map(|least| least - it.seconds)),
            ];
            (Self::gate_name(it.gate), cells, String::new())
        });
        let body = html! {
            div.verdict.pending.failed[!self.no_way_out.is_empty()] {
                @if !self.no_way_out.is_empty() { p { strong { "No way out: " (printable(&self.no_way_out.join(", "))) "." } } }
                @if let Some(seconds) = least {
                    p { strong {
                        @if self.seconds.is_some() { "The queues of " (format!("{:.0}", self.persons)) " persons" } @else { "The queues of the other rooms" }
                        " take at least " (format!("{seconds:.1}")) " s to clear."
                    } }
                }
                p { "At most " (format!("{:.2}", self.persons_per_second)) " persons a second can leave. " (CAVEAT) }
            }
            figure { (Picture::new(floor).with_egress(self).markup(true)) }
            @if !self.bottleneck.is_empty() {
                h2 { "What decides the time" }
                p { "Everyone in " (printable(&self.deciding_rooms.join(", "))) " must pass one of these gates." }
                (table(&["Gate", "Clear width (m)", "Effective width (m)", "Persons a second"], gates))
            }
            h2 { "Rooms" }
            (table(&["Room", "Occupants", "Longest walk to an exit (m)"], rooms))
            h2 { "Exits" }
            (table(&["Exit", "Persons", "Share", "Least time if closed (s)"], exits))
            @if !self.widenings.is_empty() {
                h2 { "Widenings" }
                p { "Each row is one change alone, and the time was computed again for it. The gate is widened with any corridor that it is part of." }
                (table(&["Gate", "Wider by (m)", "Least time (s)", "Saved (s)"], widenings))
            }
            @if !self.notes.is_empty() { h2 { "Remarks" } ul { @for note in &self.notes { li { (printable(note)) } } } }
            h2 { "Assumptions" }
            ul {
                li { "Lengths are metres, and times are seconds. The floor is level: stairs and ramps are not modelled." }
                li { "The hydraulic model: " (self.specific_flow) " persons a second pass each metre of effective width. That is the clear width less a boundary layer of " (self.boundary_layer) " m at each side." }
                li { "Everyone is queuing from the start, and the occupants divide among the exits in the way that ends soonest. Where several ways do, the exits are loaded as evenly as can be." }
                li { "A room's occupants may be anywhere in its outline, so walls and furniture inside it do not slow them." }
                li { "A walk is the shortest path to the nearest exit. It may touch walls, and passes no gap of " (2.0 * self.boundary_layer) " m or less." }
            }
        };
        document(&format!("Egress from {}", printable(floor.name())), STYLE, body).into_string()
    }
}
