//! A song's form: sections, levels, their labels and edits, and the methods that find them.
//!
//! Terms: a *section* is a time span with a *label*, and sections with equal labels form a
//! *cluster*. A *level* divides the whole song into sections, and a *hierarchy* lists levels from
//! coarse to fine. A *segmentation* is a level before it has labels. A *role* is a function such as
//! verse or chorus. A *track* is one piece of music in a file, of which an album has several.

mod counterparts;
mod edits;
mod hierarchy;
mod labels;
mod matching;
pub mod methods;
mod nesting;
mod notes;
mod role_names;
mod section;
mod segmentation;
mod tidy;

pub use counterparts::BeatProfiles;
pub use edits::SectionEdit;
pub use hierarchy::{Hierarchy, Level, LevelParameter};
pub use labels::{letter_by_track, stable_hierarchy};
pub use nesting::{LevelEdit, Side};
pub use notes::{Note, Notes};
pub use role_names::role_names;
pub use section::{Role, SILENCE, Section, Tint, UNLABELLED};
pub use segmentation::{Segment, Segmentation};
pub use tidy::tidy;
