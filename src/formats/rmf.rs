//! The navigation graph of Open-RMF.

use crate::{Lanes, Scene};

impl Lanes {
    /// An Open-RMF navigation graph with one level, `L1`. Each lane is a one-way chain whose ends
    /// are named `lane_0_start` and `lane_0_end`, and so on.
    pub fn to_rmf(&self, scene: &Scene) -> String {
        // Written by hand, since YAML 1.1 readers take some of what a 1.2 writer leaves bare, such as
        // `1e-7` or `no`, for another type.
        let (mut vertices, mut edges) = (Vec::new(), Vec::new());
        for (index, lane) in self.lanes.iter().enumerate() {
            for (number, p) in lane.points.iter().enumerate() {
                let end = [(0, "start"), (lane.points.len() - 1, "end")]
                    .into_iter()
                    .find(|end| end.0 == number);
                let name = end.map_or_else(String::new, |(_, end)| format!("lane_{index}_{end}"));
                edges.extend(
                    (number > 0)
                        .then(|| format!("[{}, {}, {{}}]", vertices.len() - 1, vertices.len())),
                );
                vertices.push(format!(
                    "[{}, {}, {{name: {}}}]",
                    decimal(p.x),
                    decimal(p.y),
                    quoted(&name)
                ));
            }
        }
        let list = |items: Vec<String>| {
            if items.is_empty() {
                " []".to_owned()
            } else {
                format!("\n    - {}", items.join("\n    - "))
            }
        };
        let (name, vertices, edges) = (quoted(scene.name()), list(vertices), list(edges));
        format!(
            "building_name: {name}\nlevels:\n  L1:\n    vertices:{vertices}\n    lanes:{edges}\ndoors: {{}}\nlifts: {{}}\n"
        )
    }
}

fn decimal(value: f64) -> String {
    if value.fract() == 0.0 { format!("{value:.1}") } else { value.to_string() }
}

fn quoted(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => c.to_string(),
        _ => format!("\\U{:08x}", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
