//! `flowlanes show`

use std::path::PathBuf;

use flowlanes::{Layer, Picture, Result};

use super::console::{self, Answer, count};
use super::output::{Outputs, PICTURES};
use super::scene_args::{SceneArgs, scene_of};

/// Draw a plan with its axes and doors, to see what was read and where doors can go; list a DXF
/// drawing's layers
#[derive(clap::Args)]
#[command(after_help = "Examples:
  flowlanes show map.yaml -o map.png
  flowlanes show map.yaml --source 0,0,2,10 --sink right -o doors.svg
  flowlanes show office.dxf")]
pub(super) struct Show {
    /// A picture to write: .svg or .png
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    scene: SceneArgs,
}

impl Show {
    pub(super) fn run(self) -> Result<Answer> {
        let plan = self.scene.plan()?;
        let layers = plan.layers.iter().map(layer_line);
        // A drawing's layers are wanted most while their roles do not yet make a scene.
        let scene = match scene_of(&plan) {
            Err(error)
                if !plan.layers.is_empty() && self.output.is_empty() && plan.domain.is_empty() =>
            {
                console::tell("note", &error.to_string());
                let json = serde_json::json!({ "bounds": null, "pieces": 0, "corners": 0, "notes": [error.to_string()], "layers": plan.layers });
                return Ok(Answer::new(json).lines(layers));
            }
            scene => scene?,
        };
        let mut outputs = Outputs::new(plan.files.clone());
        for file in outputs.formats(&self.output, &PICTURES)? {
            outputs.add_picture(file, &Picture::new(&scene))?;
        }
        let (bounds, pieces, corners) =
            (scene.bounds(), scene.free_space().len(), scene.corner_count());
        let summary = format!(
            "free space spans {} to {}, in {} with {corners} corners",
            bounds.min,
            bounds.max,
            count(pieces, "piece")
        );
        let json = serde_json::json!({ "bounds": bounds, "pieces": pieces, "corners": corners, "notes": scene.notes(), "layers": plan.layers });
        Ok(Answer::new(json).line(summary).lines(layers).wrote(outputs.commit()?))
    }
}

fn layer_line(layer: &Layer) -> String {
    let role = layer.role.map_or("no role".into(), |role| role.to_string());
    format!("layer {layer}: {role}")
}
