//! `flowlanes cut`

use std::path::PathBuf;

use flowlanes::{Picture, Point, Result};

use super::args::EngineArgs;
use super::console::{self, Answer, count, number};
use super::output::{Outputs, PICTURES};
use super::scene_args::SceneArgs;

/// Find the capacity and the min cut
#[derive(clap::Args)]
#[command(after_help = "Examples:
  flowlanes cut floor.geojson
  flowlanes cut warehouse.map --source left --sink right -o cut.png --json")]
pub(super) struct Cut {
    /// A picture to write: .svg or .png
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Use Dijkstra on the critical graph, the other exact route, in place of an engine
    #[arg(long, conflicts_with = "engine")]
    graph: bool,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

/// Says where the way is blocked, if it is.
pub(super) fn tell_blockage(at: Option<Point>) {
    if let Some(at) = at {
        console::tell(
            "note",
            &format!(
                "no free space joins a source to a sink; what blocks the way is thinnest at {at}, and -o draws it"
            ),
        );
    }
}

impl Cut {
    pub(super) fn run(self) -> Result<Answer> {
        let (scene, inputs) = self.scene.load()?;
        let mut outputs = Outputs::new(inputs);
        let files = outputs.formats(&self.output, &PICTURES)?;
        let cut =
            if self.graph { scene.graph_cut() } else { scene.cut_with(&self.engine.options()?) }?;
        tell_blockage(cut.blocked_at);
        cut.remarks.iter().for_each(console::tell_remark);
        for file in files {
            outputs.add_picture(file, &Picture::new(&scene).with_cut(&cut))?;
        }
        let gates = cut.cut.iter().map(|gate| format!("  {}", console::course(gate)));
        let doors = cut
            .doors
            .iter()
            .filter(|_| cut.doors.len() > 2)
            .map(|door| format!("{} through {} ({})", number(door.flow), door.name, door.role));
        let answer =
            Answer::new(&cut).line(format!("capacity {}", number(cut.capacity))).lines(doors);
        Ok(answer
            .line(format!("the min cut has {}", count(cut.cut.len(), "gate")))
            .some_lines(8, gates)
            .wrote(outputs.commit()?))
    }
}
