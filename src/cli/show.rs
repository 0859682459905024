//! `flowlanes show`

use std::path::PathBuf;

use flowlanes::{Picture, Result};

use super::console::{Answer, count};
use super::output::{Outputs, PICTURES};
use super::scene_args::SceneArgs;

/// Draw a plan with its axes and doors, to see what was read and where doors can go
#[derive(clap::Args)]
#[command(after_help = "Examples:
  flowlanes show map.yaml -o map.png
  flowlanes show map.yaml --source 0,0,2,10 --sink right -o doors.svg")]
pub(super) struct Show {
    /// A picture to write: .svg or .png
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    scene: SceneArgs,
}

impl Show {
    pub(super) fn run(self) -> Result<Answer> {
        let (scene, inputs) = self.scene.load()?;
        let mut outputs = Outputs::new(inputs);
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
        let json = serde_json::json!({ "bounds": bounds, "pieces": pieces, "corners": corners, "notes": scene.notes() });
        Ok(Answer::new(json).line(summary).wrote(outputs.commit()?))
    }
}
