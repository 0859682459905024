//! `flowlanes completions`

use clap::CommandFactory;
use clap_complete::Shell;

use super::console::Answer;

/// Print the completions for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:
  flowlanes completions bash > ~/.local/share/bash-completion/completions/flowlanes")]
pub(super) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(super) fn run<Cli: CommandFactory>(self) -> Answer {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "flowlanes", &mut script);
        let script = String::from_utf8_lossy(&script);
        Answer::new(serde_json::json!({ "script": script })).line(script)
    }
}
