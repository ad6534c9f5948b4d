//! What can go wrong.

/// The result of anything here that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// A failure. Its text is one line that says what was wrong and what to do.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The core refused a size, range or setting.
    #[error(transparent)]
    Core(#[from] horopter_core::Error),
    /// A file could not be read or written, or its content is unusable.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file at fault.
        path: std::path::PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// Arguments are out of range or do not fit each other.
    #[error("{0}")]
    Invalid(String),
}
