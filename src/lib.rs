//! Finds the form of a song: its sections, from a few large parts down to phrases, and which of
//! them repeat.
//!
//! [`Song::open`] decodes a file, [`Song::analyze`] gives its [`Hierarchy`], [`Analysis::save`]
//! writes it, [`read_annotation`] reads one back, and [`evaluate`] compares two.
//!
//! ```
//! use songmap::{Format, Options, Song};
//!
//! let song = Song::open("assets/demo.ogg")?;
//! let analysis = song.analyze(&Options::default())?;
//! for section in analysis.hierarchy().chosen().sections() {
//!     println!("{:6.1} s  {}  {:?}", section.start_s(), section.label(), section.role());
//! }
//!
//! let folder = tempfile::tempdir()?;
//! analysis.save(Format::Lab, folder.path().join("demo.lab"))?;
//! let estimate = songmap::read_annotation(folder.path().join("demo.lab"))?;
//! let reference = songmap::read_annotation("assets/demo.lab")?;
//! assert!(songmap::evaluate(&reference, &estimate).boundaries_3s.f > 0.8);
//! # Ok::<(), songmap::Error>(())
//! ```

#![warn(missing_docs)]
// The build with the window is the one that finds what nobody uses.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod api;
#[cfg(feature = "gui")]
mod app;
mod cli;
#[cfg(feature = "dev-tools")]
#[doc(hidden)]
pub mod dev_tools;

pub use api::{Analysis, Song};
#[doc(hidden)]
pub use cli::main as run_program;
pub use songmap_analysis::Options;
pub use songmap_analysis::eval::{Best, Score, Scores, evaluate};
pub use songmap_analysis::form::methods::Method;
pub use songmap_analysis::form::{Hierarchy, Level, Role, Section};
pub use songmap_audio::support::Error;
pub use songmap_formats::{Format, read_annotation};
