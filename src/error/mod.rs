//! What can go wrong, sorted by who can put it right.

mod place;

use std::path::{Path, PathBuf};

pub use place::Place;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure. Its message names the place and, where there is one, the cure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A plan, a door or an option makes no sense.
    #[error("{0}")]
    Input(String),
    /// The input is sound, but the chosen engine or method has no meaning for it.
    #[error("{0}")]
    Unsupported(String),
    /// More lanes were asked for than fit.
    #[error(
        "{asked} lanes were asked for, but only {fit} fit; ask for fewer, or use a smaller radius"
    )]
    TooManyLanes {
        /// How many were asked for.
        asked: usize,
        /// How many fit.
        fit: usize,
    },
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
    /// No OpenGL driver could be opened, or it failed.
    #[error("{0}")]
    GlUnavailable(String),
    /// A shader did not compile or link, or declares a uniform with the wrong type.
    #[error("{0}")]
    Shader(String),
    /// A result failed its own check, and was withheld.
    #[error("{0}")]
    Unverified(String),
    /// The work was stopped by its [`Cancellation`](crate::Cancellation).
    #[error("the work was cancelled")]
    Cancelled,
}

/// Who can put a failure right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// The caller, with another plan, other options or other shaders.
    Input,
    /// Whoever keeps the file.
    File,
    /// Whoever keeps the OpenGL driver.
    Driver,
    /// The authors of flowlanes, or of the shaders that were run.
    Unverified,
    /// No one: the work was not wanted.
    Cancelled,
}

impl Error {
    /// Its kind, for a program to go by.
    ///
    /// ```
    /// use flowlanes::{ErrorKind, Plan};
    ///
    /// assert_eq!(Plan::from_wkt("POLYGON (").unwrap_err().kind(), ErrorKind::Input);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Input(_) | Self::Unsupported(_) | Self::TooManyLanes { .. } | Self::Shader(_) => {
                ErrorKind::Input
            }
            Self::Io { .. } => ErrorKind::File,
            Self::GlUnavailable(_) => ErrorKind::Driver,
            Self::Unverified(_) => ErrorKind::Unverified,
            Self::Cancelled => ErrorKind::Cancelled,
        }
    }

    /// Where the fault is, as far as the error says.
    ///
    /// ```
    /// let place = flowlanes::Plan::from_wkt("POLYGON ((0 0,\n 1 x").unwrap_err().place();
    /// assert_eq!((place.line, place.column), (Some(2), Some(4)));
    /// ```
    pub fn place(&self) -> Place {
        match self {
            Self::Io { path, .. } => Place { file: Some(path.clone()), ..Place::default() },
            Self::Input(message) | Self::Unsupported(message) | Self::Unverified(message) => {
                Place::of(message)
            }
            _ => Place::default(),
        }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::Input(message.into())
    }

    pub(crate) fn io(path: &Path, source: std::io::Error) -> Self {
        Self::Io { path: path.to_owned(), source }
    }

    /// Puts the name of a file or a feature in front of a message about the input, as [`Place`] reads it.
    pub(crate) fn within(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{place}: {message}")),
            other => other,
        }
    }
}
