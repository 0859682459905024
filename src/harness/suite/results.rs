//! What a run of the suite found, and how it differs from an earlier one.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::Kind;
use crate::{Diagnosis, Error, Fault, Result, limits, text};

/// The outcome of a run. It serialises as `suite.json`.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Results {
    /// Whether some case passed and none failed. Beside a baseline, whether none broke.
    pub ok: bool,
    /// How many cases passed.
    pub passed: usize,
    /// How many failed.
    pub failed: usize,
    /// How many the program declined.
    pub unsupported: usize,
    /// The OpenGL driver, if our GL engines were run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub driver: Option<String>,
    /// Beside a baseline: the cases that pass now, and did not there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mended: Option<Vec<String>>,
    /// Beside a baseline: the cases that passed there, and now fail or are declined.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub broke: Option<Vec<String>>,
    /// Beside a baseline: the cases that passed there, and were not run now.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not_run: Option<Vec<String>>,
    /// Every case.
    pub cases: Vec<Case>,
}

/// One task, and the verdict on its answer.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Case {
    /// Its group, scene, kind and resolution, as in `thin/seed-2/path-64`.
    pub name: String,
    /// The verdict.
    pub status: Status,
    /// The likely causes of its errors, the likeliest first.
    pub diagnosis: Vec<Diagnosis>,
    /// If it failed: the name that [`Results::files`] gives the shrunk scene.
    pub shrunk: Option<String>,
    /// The group of its scene.
    pub group: &'static str,
    /// What was asked for.
    pub kind: Kind,
    /// The pixels along the longer side.
    pub resolution: usize,
    /// The agent's radius, if the kind has one.
    pub radius: Option<f64>,
    /// The expected and the actual values, or why there are none.
    pub detail: String,
    /// The first few faults.
    pub faults: Vec<Fault>,
    /// The largest error of a distance or of the capacity.
    pub error_in_pixels: Option<f64>,
    /// If it failed: the simplest scene that was found to fail too, as GeoJSON.
    #[serde(skip)]
    pub shrunk_scene: Option<String>,
    /// SVGs of a wrong answer, and then of the shrunk scene.
    #[serde(skip)]
    pub(super) pictures: Vec<String>,
}

/// The verdict on a case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// The answer is right.
    Passed,
    /// It is wrong, or there is none.
    Failed,
    /// The program declined the task.
    Unsupported,
}

/// The verdicts of an earlier run.
#[derive(Clone, Debug)]
pub struct Baseline(BTreeMap<String, Status>);

impl Baseline {
    /// Reads a `suite.json`.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if the file cannot be read, and [`Error::Input`] if it is no such file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        #[derive(serde::Deserialize)]
        struct Stored {
            cases: Vec<StoredCase>,
        }
        #[derive(serde::Deserialize)]
        struct StoredCase {
            name: String,
            status: Status,
        }
        let stored =
            serde_json::from_str::<Stored>(&text::read(path.as_ref(), limits::FILE_BYTES)?);
        let stored = stored.map_err(|error| {
            Error::input(format!("this is not the suite.json of a run ({error})"))
                .within(path.as_ref().display())
        })?;
        Ok(Self(stored.cases.into_iter().map(|case| (case.name, case.status)).collect()))
    }
}

impl Results {
    pub(super) fn new(mut cases: Vec<Case>) -> Self {
        let mut taken = BTreeSet::new();
        for case in cases.iter_mut().filter(|case| case.shrunk_scene.is_some()) {
            // A given scene's name is a user's text, and file systems may take no notice of case.
            let stem = case.name.replace(|c: char| !c.is_ascii_alphanumeric(), "-").to_lowercase();
            let mut stems = (1..)
                .map(|number| if number == 1 { stem.clone() } else { format!("{stem}-{number}") });
            case.shrunk =
                stems.find(|it| taken.insert(it.clone())).map(|it| format!("shrunk/{it}.geojson"));
        }
        let count = |status| cases.iter().filter(|case| case.status == status).count();
        let [passed, failed, unsupported] =
            [Status::Passed, Status::Failed, Status::Unsupported].map(count);
        let ok = passed > 0 && failed == 0;
        Self {
            ok,
            passed,
            failed,
            unsupported,
            driver: None,
            mended: None,
            broke: None,
            not_run: None,
            cases,
        }
    }

    /// The results beside those of an earlier run. Only a case that passed there can then make them fail.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the two have no case in common, since nothing could then fail.
    pub fn beside(self, Baseline(before): &Baseline) -> Result<Self> {
        if !self.cases.iter().any(|case| before.contains_key(&case.name)) {
            return Err(Error::input(
                "the baseline has none of these cases; make it with the same scenes, seeds, kinds and resolutions",
            ));
        }
        let changed = |passes: bool| {
            let has_changed = |case: &&Case| {
                (case.status == Status::Passed) == passes
                    && before.get(&case.name).is_some_and(|&it| (it == Status::Passed) != passes)
            };
            Vec::from_iter(self.cases.iter().filter(has_changed).map(|case| case.name.clone()))
        };
        let now = BTreeSet::from_iter(self.cases.iter().map(|case| &case.name));
        let not_run = before
            .iter()
            .filter(|(name, status)| **status == Status::Passed && !now.contains(name));
        let (mended, broke, not_run) =
            (changed(true), changed(false), not_run.map(|it| it.0.clone()).collect());
        Ok(Self {
            ok: broke.is_empty(),
            mended: Some(mended),
            broke: Some(broke),
            not_run: Some(not_run),
            ..self
        })
    }

    /// The counts, in a sentence.
    pub fn headline(&self) -> String {
        let Self { passed, failed, unsupported, .. } = self;
        let counts = format!(
            "{} cases: {passed} passed, {failed} failed, {unsupported} unsupported",
            self.cases.len()
        );
        let changes = self.mended.iter().zip(&self.broke);
        let changes = changes.map(|(mended, broke)| {
            format!("; {} mended and {} broke since the baseline", mended.len(), broke.len())
        });
        [counts]
            .into_iter()
            .chain(changes)
            .chain((*passed == 0).then(|| "; NOTHING PASSED".into()))
            .collect()
    }

    /// The cases of each group and engine, with the start that their names share.
    pub(super) fn sections(&self) -> impl Iterator<Item = (&str, &[Case])> {
        fn section(case: &Case) -> &str {
            &case.name[..case.name.find(case.group).map_or(0, |at| at + case.group.len())]
        }
        self.cases
            .chunk_by(|a, b| section(a) == section(b))
            .map(|cases| (section(&cases[0]), cases))
    }
}

/// The headline, and a line for each failure: what to show when a test fails.
impl std::fmt::Display for Results {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.headline())?;
        self.cases
            .iter()
            .filter(|it| it.status == Status::Failed)
            .try_for_each(|it| write!(f, "\n  {it}"))
    }
}

/// Its name, and its likeliest cause or else its detail.
impl std::fmt::Display for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{}: {}",
            self.name,
            self.diagnosis.first().map_or_else(|| self.detail.clone(), Diagnosis::to_string)
        )
    }
}
