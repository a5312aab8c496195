//! Turns a song into sound: looped, time-stretched, rearranged or with a click.
//!
//! Start at [`engine`], which computes the samples. `player` sends them to the audio device, and
//! [`render`] through [`encode`] to a file. [`arrange`] plans a song at another length or in another
//! order.
//!
//! Two features hold the heavy dependencies: `device` (cpal), and `stretch` (Signalsmith Stretch,
//! the only C++ in songmap).
//!
//! This crate is internal to songmap, and its interface may change in any release. The stable
//! interface is the `songmap` crate.

pub mod arrange;
pub mod encode;
pub mod engine;
#[cfg(feature = "device")]
pub mod player;
pub mod render;
