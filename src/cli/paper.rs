//! `flowlanes paper`

use std::path::PathBuf;

use flowlanes::{Result, paper_report};

use super::args::DriverArg;
use super::console::Answer;
use super::output::{Outputs, check_folder};

/// Repeat the paper's experiments, and write its figures and a verdict on each claim
#[derive(clap::Args)]
#[command(after_help = "Example:
  flowlanes paper -o reports")]
pub(super) struct Paper {
    /// The folder for README.md and figures/
    #[arg(short, long, value_name = "DIR", default_value = "reports")]
    output: PathBuf,
    #[command(flatten)]
    driver: DriverArg,
}

impl Paper {
    pub(super) fn run(self) -> Result<Answer> {
        check_folder(&self.output)?;
        let mut outputs = Outputs::new([]);
        for (name, bytes) in paper_report(&self.driver.options().pipeline)? {
            outputs.add_within(&self.output, &name, bytes)?;
        }
        let figures = outputs.commit()?.len() - 1;
        Ok(Answer::new(serde_json::json!({ "figures": figures })).line(format!(
            "wrote {} and {figures} figures",
            self.output.join("README.md").display()
        )))
    }
}
