//! The list of commands, grouped by what they are for. `clap` lists them under one heading only.

use clap::Command;

const GROUPS: [(&str, &[&str]); 4] = [
    ("Check OpenGL code", &["suite", "verify", "report", "sweep", "paper", "shaders", "doctor"]),
    ("Measure a floor", &["show", "edit", "cut", "lanes", "radius", "map", "path", "egress"]),
    ("Plan for a fleet", &["network", "traffic", "simulate"]),
    ("Other", &["completions"]),
];

pub(super) fn grouped(command: Command) -> Command {
    let styles = command.get_styles();
    let (header, literal, mut list) = (styles.get_header(), styles.get_literal(), String::new());
    for (title, names) in GROUPS {
        list += &format!("{header}{title}:{header:#}\n");
        for own in names.iter().filter_map(|name| command.find_subcommand(name)) {
            let (name, about) =
                (own.get_name(), own.get_about().map(ToString::to_string).unwrap_or_default());
            list += &format!("  {literal}{name:12}{literal:#} {about}\n");
        }
        list += "\n";
    }
    let options = format!("{header}Options:{header:#}\n{{options}}");
    command.help_template(format!(
        "{{about-with-newline}}\n{{usage-heading}} {{usage}}\n\n{list}{options}{{after-help}}"
    ))
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_is_listed_once() {
        let help = grouped(super::super::Cli::command()).render_help().to_string();
        for command in super::super::Cli::command().get_subcommands() {
            assert_eq!(
                help.matches(&format!("\n  {:12} ", command.get_name())).count(),
                1,
                "{help}"
            );
        }
    }
}
