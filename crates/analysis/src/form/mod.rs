//! A song's form: sections, levels, their labels and edits, and the methods that find them.

mod counterparts;
mod draft;
mod edits;
mod hierarchy;
mod labels;
mod matching;
pub mod methods;
mod nesting;
mod notes;
mod role_names;
mod section;
mod tidy;

pub use counterparts::BeatProfiles;
pub use draft::{Draft, Segment};
pub use edits::Edit;
pub use hierarchy::{Hierarchy, Level, Parameter};
pub use labels::{letter_by_track, stable_hierarchy};
pub use nesting::{LevelEdit, Side};
pub use notes::{Note, Notes};
pub use role_names::role_names;
pub use section::{Role, SILENCE, Section, Tint, UNLABELLED};
pub use tidy::tidy;
