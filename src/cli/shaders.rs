//! `flowlanes shaders`

use std::path::PathBuf;

use flowlanes::{Error, Pipeline, Result};

use super::console::Answer;
use super::output::{Outputs, check_folder};

/// Write a copy of the built-in shaders, to edit and then check with `verify --shaders`
#[derive(clap::Args)]
#[command(after_help = "Example:
  flowlanes shaders my-glsl && flowlanes verify --shaders my-glsl")]
pub(super) struct Shaders {
    /// The folder to write them to
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Shaders {
    pub(super) fn run(self) -> Result<Answer> {
        check_folder(&self.folder)?;
        let mut outputs = Outputs::new([]);
        for (name, text) in Pipeline::built_in() {
            if self.folder.join(name).exists() {
                return Err(Error::Input(format!(
                    "{}: this may hold your edits; choose an empty folder",
                    self.folder.join(name).display()
                )));
            }
            outputs.add_within(&self.folder, name, text)?;
        }
        let count = outputs.commit()?.len();
        Ok(Answer::new(serde_json::json!({ "shaders": count }))
            .line(format!("wrote {count} files to {}", self.folder.display())))
    }
}
