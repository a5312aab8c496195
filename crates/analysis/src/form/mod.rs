//! A song's form: sections, levels, their labels and edits, and the methods that find them.
//!
//! Terms: a *section* is a time span with a *label*, and sections with equal labels form a
//! *cluster*. A *level* divides the whole song into sections, and a *hierarchy* lists levels from
//! coarse to fine. A *segmentation* is a level before it has labels. A *role* is a function such as
//! verse or chorus. A *track* is one piece of music in a file, of which an album has several.

mod colours;
mod counterparts;
mod edits;
mod hierarchy;
mod labels;
mod matching;
pub mod methods;
mod nesting;
mod notes;
mod roles;
mod section;
mod segmentation;
mod tidy;
mod tint;

pub use counterparts::BeatProfiles;
pub use edits::SectionEdit;
pub use hierarchy::{Hierarchy, Level, LevelParameter};
pub use labels::labelled_hierarchy;
pub use nesting::{LevelEdit, Side};
pub use notes::{Note, Notes};
pub use roles::{RoleSpan, role_names, role_spans};
pub use section::{Role, SILENCE, Section, UNLABELLED};
pub use segmentation::{Segment, Segmentation};
pub use tidy::tidy;
pub use tint::{Hue, Tint};
