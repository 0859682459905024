//! The files of a run.

use super::{Results, junit, page};

impl Results {
    /// The files of a run's folder, each with its name: `index.html`, `suite.json`, `junit.xml`, and the
    /// shrunk scenes.
    pub fn files(&self) -> Vec<(String, String)> {
        let own = [
            ("index.html", page::page(self).into_string()),
            ("suite.json", format!("{:#}\n", serde_json::json!(self))),
            ("junit.xml", junit::document(self).into_string()),
        ];
        let shrunk =
            self.cases.iter().filter_map(|case| case.shrunk.clone().zip(case.shrunk_scene.clone()));
        own.into_iter().map(|(name, text)| (name.to_owned(), text)).chain(shrunk).collect()
    }
}
