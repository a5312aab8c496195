//! The vocabulary: section, level, hierarchy, beat grid; stable labels; edits.

mod draft;
#[cfg(any(test, feature = "gui"))]
mod edits;
mod hierarchy;
mod labels;
mod section;
mod tidy;

pub(crate) use draft::{Draft, Piece};
#[cfg(feature = "gui")]
pub(crate) use edits::Edit;
pub(crate) use hierarchy::Parameter;
pub use hierarchy::{Hierarchy, Level};
pub(crate) use labels::{letter_by_piece, stable_hierarchy};
pub use section::{Role, Section};
pub(crate) use section::{SILENCE, Tint, UNLABELLED};
pub(crate) use tidy::tidy;
