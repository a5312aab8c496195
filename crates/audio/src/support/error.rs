//! The error type. Messages name the cause; callers add the file name.

use std::io;

/// Why a song or an annotation could not be read, analysed or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused to read or write.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// The file holds no sound that can be decoded.
    #[error("{0}")]
    Audio(String),
    /// The input is past one of the documented limits.
    #[error("{0}")]
    Limit(String),
    /// An annotation is broken or ambiguous. The text names the line where there is one.
    #[error("{0}")]
    Annotation(String),
    /// An option is out of range or does not belong to the method.
    #[error("{0}")]
    Options(String),
    /// The work was stopped on request.
    #[error("cancelled")]
    Cancelled,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;
