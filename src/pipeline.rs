//! The shaders' sources, and the choice of driver.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;

use crate::Choice::ShaderCopy;
use crate::{Error, Result};

macro_rules! embed {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("../glsl/", $name)))),*] };
}

const EMBEDDED: [(&str, &str); 24] = embed![
    "blank.frag",
    "branch_cuts.glsl",
    "ceiling.frag",
    "coarsen.frag",
    "common.glsl",
    "cone.frag",
    "cull.frag",
    "floor.vert",
    "flow.frag",
    "frame.glsl",
    "gather.frag",
    "generator.glsl",
    "lookup.frag",
    "lowest.glsl",
    "probe.frag",
    "relax.frag",
    "sample.frag",
    "screen.vert",
    "shadow.frag",
    "shadow.vert",
    "shaft.glsl",
    "sight.glsl",
    "tree.glsl",
    "umbra.glsl"
];

/// A shader file larger than this is a mistake.
const MOST_BYTES: u64 = 1 << 20;

/// Which OpenGL the engines speak. The shaders are the same for both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Api {
    /// Desktop OpenGL where there is one, and otherwise OpenGL ES.
    #[default]
    Auto,
    /// Desktop OpenGL 3.3 core.
    Gl,
    /// OpenGL ES 3.0, with buffers of floats.
    Gles,
}

/// A fault of the driver's, for the harness to prove that it is caught. It takes effect in one
/// place, where a draw is sent. Every other planted fault is an edit of a shader.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum DriverFault {
    /// Later cones overwrite earlier ones, whatever their depth.
    NoDepthTest,
    /// The draws with these numbers do nothing.
    #[cfg_attr(not(test), allow(dead_code))]
    DropDraws(std::ops::Range<usize>),
}

/// The OpenGL driver and the shaders that the GL engines use.
///
/// By default: the first driver that works, hardware before software, and the built-in shaders.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pipeline {
    pub(crate) driver: Option<usize>,
    /// The files that stand in for the built-in ones.
    edited: BTreeMap<String, String>,
    pub(crate) api: Api,
    pub(crate) fault: Option<DriverFault>,
}

/// A shader ready to compile.
pub(crate) struct Source {
    pub(crate) text: String,
    /// The names of the files, by the numbers that `#line` gives them.
    pub(crate) files: Vec<String>,
}

impl Pipeline {
    /// Uses the driver with that number in the list of [`drivers`](crate::drivers), and no other.
    #[must_use]
    pub fn with_driver(self, number: usize) -> Self {
        Self { driver: Some(number), ..self }
    }

    /// Uses that kind of OpenGL.
    ///
    /// ```
    /// use flowlanes::{Api, Pipeline};
    ///
    /// assert_eq!(Pipeline::default().with_api(Api::Auto), Pipeline::default());
    /// ```
    #[must_use]
    pub fn with_api(self, api: Api) -> Self {
        Self { api, ..self }
    }

    /// Uses the shaders in a folder, such as an edited copy of `glsl/`. A file that is not there is
    /// taken from the built-in ones.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if the folder cannot be read, and [`Error::Input`] if it holds no known shader.
    pub fn with_shaders(mut self, folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        for entry in std::fs::read_dir(folder).map_err(|error| Error::io(folder, error))? {
            let path = entry.map_err(|error| Error::io(folder, error))?.path();
            if path.extension().is_some_and(|extension| {
                ["glsl", "vert", "frag"].iter().any(|known| extension == *known)
            }) {
                let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
                self.edited
                    .insert(name, crate::text::read(&path, MOST_BYTES)?.replace("\r\n", "\n"));
            }
        }
        if Self::built_in().all(|(name, _)| !self.edited.contains_key(name)) {
            return Err(Error::input(format!(
                "{}: there is no shader here, such as cone.frag; start from {ShaderCopy}",
                folder.display()
            )));
        }
        Ok(self)
    }

    /// The name and the text of each built-in shader file.
    pub fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
        EMBEDDED.into_iter()
    }

    pub(crate) fn with_fault(self, fault: DriverFault) -> Self {
        Self { fault: Some(fault), ..self }
    }

    pub(crate) fn is_edited(&self) -> bool {
        !self.edited.is_empty()
    }

    /// Whether a built-in file has been given other words. Spacing, which editors change, does not count.
    pub(crate) fn has_changed(&self, name: &str) -> bool {
        let built_in = Self::built_in().find(|file| file.0 == name);
        let texts = self.edited.get(name).zip(built_in);
        texts.is_some_and(|(new, (_, old))| new.split_whitespace().ne(old.split_whitespace()))
    }

    /// The same pipeline with a piece of one file replaced. Fails if the piece is not there.
    pub(crate) fn with_edit(mut self, file: &str, old: &str, new: &str) -> Result<Self> {
        let text =
            self.file(file).filter(|text| text.contains(old)).map(|text| text.replace(old, new));
        self.edited.insert(
            file.into(),
            text.ok_or_else(|| Error::Shader(format!("{file} does not contain `{old}`")))?,
        );
        Ok(self)
    }

    fn file(&self, name: &str) -> Option<&str> {
        let built_in = || EMBEDDED.iter().find(|file| file.0 == name).map(|file| file.1);
        self.edited.get(name).map(String::as_str).or_else(built_in)
    }

    /// A file with a version, the definitions, and what it includes, each file once.
    pub(crate) fn source(
        &self,
        name: &str,
        definitions: &[&str],
        is_embedded: bool,
    ) -> Result<Source> {
        let version = if is_embedded { ES_VERSION } else { "#version 330 core\n" };
        let definitions: String =
            definitions.iter().flat_map(|name| ["#define ", name, "\n"]).collect();
        let mut source =
            Source { text: format!("{version}{definitions}"), files: vec!["(preamble)".into()] };
        self.include(name, &mut source).map(|()| source)
    }

    fn include(&self, name: &str, source: &mut Source) -> Result<()> {
        if source.files.iter().any(|file| file == name) {
            return Ok(());
        }
        let text = self
            .file(name)
            .ok_or_else(|| Error::Shader(format!("there is no shader file \"{name}\"")))?;
        let number = source.files.len();
        source.files.push(name.into());
        // Some drivers ignore the file's number in their messages, so it is in the line's too.
        let mark = |line: usize| format!("#line {} {number}\n", number * LINES_PER_FILE + line);
        source.text += &mark(1);
        for (index, line) in text.lines().enumerate() {
            if let Some(included) = line.trim().strip_prefix("#include") {
                self.include(included.trim().trim_matches('"'), source)
                    .map_err(|error| Error::Shader(format!("{name}:{}: {error}", index + 1)))?;
                source.text += &mark(index + 2);
            } else {
                source.text += if line.trim().starts_with("#version") { "" } else { line };
                source.text.push('\n');
            }
        }
        Ok(())
    }
}

const ES_VERSION: &str =
    "#version 300 es\nprecision highp float;\nprecision highp int;\nprecision highp sampler2D;\n";

const LINES_PER_FILE: usize = 10_000;

impl Source {
    /// A compiler's log with `file:line:` in place of its own numbers.
    pub(crate) fn explain(&self, log: &str) -> String {
        let explain = |message: &str| {
            // Mesa writes `0:12(3): ...`, NVIDIA `0(12) : ...`, and others `ERROR: 0:12: ...`.
            let mut numbers =
                message.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
            let digits = numbers.nth(1)?;
            let line: usize = digits.parse().ok()?;
            let file = self.files.get(line / LINES_PER_FILE).filter(|_| line >= LINES_PER_FILE)?;
            let (_, rest) = message.split_once(digits)?.1.split_once(':')?;
            Some(format!("{file}:{}:{rest}", line % LINES_PER_FILE))
        };
        log.lines()
            .map(|message| explain(message).map_or(Cow::Borrowed(message), Cow::Owned))
            .collect::<Vec<_>>()
            .join("\n")
    }
}

/// Where `gl-paper` reads the distance at a vertex or at the end of a gate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LabelReading {
    /// From the cone at the point itself, so that labels do not depend on the resolution.
    #[default]
    Probe,
    /// From the nearest pixel of the cone buffer, as section 4.2 does.
    Buffer,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_included_once_and_errors_name_it() {
        let source = Pipeline::default().source("probe.frag", &[], false).unwrap();
        assert_eq!(source.text.matches("float cross2(").count(), 1);
        let number = source.files.iter().position(|file| file == "sight.glsl").unwrap();
        let log = format!("0:{}(3): error: no such name", number * LINES_PER_FILE + 7);
        assert_eq!(source.explain(&log), "sight.glsl:7: error: no such name");
    }
}
