//! `flowlanes path`

use std::path::PathBuf;

use flowlanes::{Picture, Point, Result, Scene, read_queries};

use super::console::{self, Answer, count, number};
use super::output::{Outputs, PICTURES};
use super::scene_args::SceneArgs;

/// Find exact shortest paths between points
#[derive(clap::Args)]
#[command(after_help = "Examples:
  flowlanes path floor.wkt --from 1,1 --to 19,7 -o path.svg
  flowlanes path floor.wkt --queries pairs.csv --json")]
pub(super) struct Path {
    /// Where the path starts
    #[arg(
        long,
        value_name = "X,Y",
        allow_hyphen_values = true,
        requires = "to",
        required_unless_present = "queries"
    )]
    from: Option<Point>,
    /// Where it ends
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, requires = "from")]
    to: Option<Point>,
    /// A CSV file with the columns from_x, from_y, to_x and to_y, or a Moving AI .scen file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "to", "output"])]
    queries: Option<PathBuf>,
    /// A picture to write: .svg or .png
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    scene: SceneArgs,
}

impl Path {
    pub(super) fn run(self) -> Result<Answer> {
        let (scene, inputs) = self.scene.load()?;
        let Some((from, to)) = self.from.zip(self.to) else {
            return Ok(many(&scene, &read_queries(self.queries.unwrap_or_default())?));
        };
        let mut outputs = Outputs::new(inputs);
        let files = outputs.formats(&self.output, &PICTURES)?;
        let path = scene.path(from, to)?;
        for file in files {
            outputs
                .add_picture(file, &path.iter().fold(Picture::new(&scene), Picture::with_path))?;
        }
        let answer = match &path {
            Some(path) => Answer::new(path).line(format!(
                "length {}, with {}",
                number(path.length),
                count(path.points.len() - 2, "bend")
            )),
            None => Answer::new(serde_json::json!({ "length": null, "points": [] }))
                .line("no path: the points are in separate pieces of free space"),
        };
        Ok(answer.wrote(outputs.commit()?))
    }
}

fn many(scene: &Scene, queries: &[(Point, Point)]) -> Answer {
    let paths = scene.path_lengths(queries);
    if let Some(first) = paths.iter().position(Result::is_err) {
        let astray = paths.iter().filter(|path| path.is_err()).count();
        console::tell(
            "note",
            &format!(
                "{astray} of the queries have a point outside free space, and so no path; the first is number {}",
                first + 1
            ),
        );
    }
    let lengths: Vec<Option<f64>> = paths.into_iter().map(|path| path.ok().flatten()).collect();
    let lines = lengths
        .iter()
        .map(|length| length.map_or_else(|| "no path".into(), |length| length.to_string()));
    Answer::new(serde_json::json!({ "lengths": lengths })).lines(lines)
}
