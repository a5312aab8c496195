//! A song's form: sections, levels, their labels and edits, and the methods that find them.

mod counterparts;
mod draft;
mod edits;
mod hierarchy;
mod labels;
mod matching;
pub(crate) mod methods;
mod nesting;
mod notes;
mod section;
mod tidy;

pub(crate) use counterparts::BeatProfiles;
pub(crate) use draft::{Draft, Segment};
pub(crate) use edits::Edit;
pub(crate) use hierarchy::Parameter;
pub use hierarchy::{Hierarchy, Level};
pub(crate) use labels::{letter_by_track, stable_hierarchy};
pub(crate) use nesting::{LevelEdit, Side};
pub(crate) use notes::{Note, Notes};
pub use section::{Role, Section};
pub(crate) use section::{SILENCE, Tint, UNLABELLED};
pub(crate) use tidy::tidy;
