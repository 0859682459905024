//! The navigation graph of Open-RMF.

use crate::{GraphFile, GraphOptions, Lanes, Point, Result, Scene};

impl Lanes {
    /// An Open-RMF navigation graph with one level, `L1`. Each lane is a one-way chain whose ends
    /// are named `lane_0_start` and `lane_0_end`, and so on.
    pub fn to_rmf(&self, scene: &Scene) -> String {
        let lanes: Vec<_> = self.lanes.iter().map(|lane| lane.points.clone()).collect();
        graph_text(scene.name(), &lanes, &GraphOptions::default().level)
    }
}

/// The navigation graph of lanes in the scene's own coordinates, which may cross each other.
pub(crate) fn rmf_graph(
    scene: &Scene,
    lanes: &[Vec<Point>],
    options: &GraphOptions,
) -> Result<GraphFile> {
    Ok(GraphFile { text: graph_text(scene.name(), lanes, &options.level), notes: Vec::new() })
}

fn graph_text(name: &str, lanes: &[Vec<Point>], level: &str) -> String {
    // Written by hand, since YAML 1.1 readers take some of what a 1.2 writer leaves bare, such as
    // `1e-7` or `no`, for another type.
    let (mut vertices, mut edges) = (Vec::new(), Vec::new());
    for (index, lane) in lanes.iter().enumerate() {
        for (number, p) in lane.iter().enumerate() {
            let end =
                [(0, "start"), (lane.len() - 1, "end")].into_iter().find(|end| end.0 == number);
            let name = end.map_or_else(String::new, |(_, end)| format!("lane_{index}_{end}"));
            edges.extend(
                (number > 0).then(|| format!("[{}, {}, {{}}]", vertices.len() - 1, vertices.len())),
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
    let (name, vertices, edges) = (quoted(name), list(vertices), list(edges));
    let level = quoted(level);
    format!(
        "building_name: {name}\nlevels:\n  {level}:\n    vertices:{vertices}\n    lanes:{edges}\ndoors: {{}}\nlifts: {{}}\n"
    )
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
