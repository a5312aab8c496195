//! The error for a model that cannot be loaded.

use songmap_audio::support::Error;

pub(crate) fn model_error(cause: impl std::fmt::Display) -> Error {
    Error::Options(format!("the speech model cannot be used: {cause}"))
}
