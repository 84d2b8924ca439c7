//! The one error type. Each message gives the cause and the remedy.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::message::{Message, message};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a backbone could not be computed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option has a value that is not allowed.
    #[error("{0}")]
    Option(String),
    /// A column is missing, or holds something that cannot be used.
    #[error("{0}")]
    Data(String),
    /// A file could not be read or written.
    #[error("{}: {problem}", path.display())]
    File {
        /// The file or folder.
        path: PathBuf,
        /// What went wrong, and what to do about it.
        problem: String,
    },
    /// A file has a type that only Polars reads. Callers of this crate get [`Error::File`].
    #[doc(hidden)]
    #[error("{}: {problem}", path.display())]
    OnlyPolars { path: PathBuf, problem: String },
    /// The error `plain`, with a message that names options. Callers of this crate get `plain`.
    #[doc(hidden)]
    #[error("{plain}")]
    NamingOptions { plain: Box<Error>, message: Message },
    /// The caller asked for the work to stop.
    #[error("interrupted; nothing was written")]
    Interrupted,
}

impl Error {
    pub(crate) fn bad_option(message: Message) -> Self {
        Self::NamingOptions { plain: Self::Option(message.to_string()).into(), message }
    }

    pub(crate) fn bad_data(message: Message) -> Self {
        Self::NamingOptions { plain: Self::Data(message.to_string()).into(), message }
    }

    pub(crate) fn bad_file(path: &Path, problem: Message) -> Self {
        let plain = Self::file(path, &problem).into();
        Self::NamingOptions { plain, message: message![format!("{}: ", path.display())].followed_by(problem) }
    }

    pub(crate) fn message(&self) -> Message {
        match self {
            Self::NamingOptions { message, .. } => message.clone(),
            other => message![other.to_string()],
        }
    }

    pub(crate) fn is_about_data(&self) -> bool {
        match self {
            Self::NamingOptions { plain, .. } => plain.is_about_data(),
            other => matches!(other, Self::Data(_)),
        }
    }

    /// Without the parts of its message.
    pub(crate) fn plain(self) -> Self {
        match self {
            Self::NamingOptions { plain, .. } => *plain,
            other => other,
        }
    }

    /// As callers of this crate get it: one of the documented variants.
    pub(crate) fn public(self) -> Self {
        match self.plain() {
            Self::OnlyPolars { path, problem } => Self::File { path, problem },
            other => other,
        }
    }

    /// Two passes over the same rows disagreed.
    pub(crate) fn input_changed() -> Self {
        Self::Data("the input changed while it was being read; run again".into())
    }

    pub(crate) fn not_one_of(option: &str, value: &str, allowed: &[&str]) -> Self {
        let allowed: Vec<_> = allowed.iter().map(|name| format!("{name:?}")).collect();
        Self::Option(format!("{option} must be one of {}, not {value:?}", allowed.join(", ")))
    }

    pub(crate) fn no_room(folder: &Path, error: impl Display) -> Self {
        Self::file(
            folder,
            format!(
                "cannot hold temporary files: {error}; free some space, choose another temporary folder, or raise the memory limit"
            ),
        )
    }

    pub(crate) fn file(path: &Path, problem: impl Display) -> Self {
        Self::File { path: path.to_owned(), problem: problem.to_string() }
    }
}

impl From<arrow_schema::ArrowError> for Error {
    fn from(error: arrow_schema::ArrowError) -> Self {
        Self::Data(error.to_string())
    }
}
