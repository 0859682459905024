//! `flowlanes edit`
//!
//! The browser holds the drawing and sends all of it with each question, so the server keeps no
//! state and writes no file. `http` reads requests, `server` admits them, `editor` makes plans of
//! them, `answers` answers them, and `page` holds what the browser runs.

mod answers;
mod editor;
mod http;
mod server;

use flowlanes::Result;

use super::args::ShapeArgs;
use super::console::{self, Answer};
use super::scene_args::{GraphArgs, SceneArgs};
use editor::Editor;
use server::Server;

/// Place doors, stations and trial obstacles in a browser, and watch the answers follow
#[derive(clap::Args)]
#[command(after_help = "Examples:
  flowlanes edit map.yaml -r 0.35
  flowlanes edit floor.wkt --source left --sink right --port 8000

It prints an address to open, and serves until it is interrupted. It writes no file.")]
pub(super) struct Edit {
    /// The agent's radius to begin with [default: about a hundredth of the plan]
    #[arg(short, long, allow_hyphen_values = true)]
    radius: Option<f64>,
    #[command(flatten)]
    shape: ShapeArgs,
    /// The port to listen on, on loopback [default: the same one for the same plan, if it is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    #[command(flatten)]
    graph: GraphArgs,
    #[command(flatten)]
    scene: SceneArgs,
}

impl Edit {
    pub(super) fn run(self, as_json: bool) -> Result<Answer> {
        let server = Server::bind(self.port, Editor::new(self)?)?;
        let address = server.address();
        Answer::new(serde_json::json!({ "url": address })).line(address).print(as_json)?;
        console::tell("note", "open that address in a browser; Ctrl-C ends the server");
        console::hide_progress();
        Err(server.serve())
    }
}
