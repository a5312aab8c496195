//! A song's form: sections, levels, their labels and edits, and the methods that find them.

mod draft;
#[cfg(any(test, feature = "gui"))]
mod edits;
mod hierarchy;
mod labels;
#[cfg(feature = "gui")]
mod matching;
pub(crate) mod methods;
mod section;
mod tidy;

pub(crate) use draft::{Draft, Segment};
#[cfg(feature = "gui")]
pub(crate) use edits::Edit;
pub(crate) use hierarchy::Parameter;
pub use hierarchy::{Hierarchy, Level};
pub(crate) use labels::{letter_by_track, stable_hierarchy};
pub use section::{Role, Section};
pub(crate) use section::{SILENCE, Tint, UNLABELLED};
pub(crate) use tidy::tidy;
