//! Cross-fades the colours of two levels when the slider moves.

use std::sync::Arc;

use eframe::egui::{Color32, Context, Id};
use songmap_analysis::form::{Level, Section};

use crate::app::song::{OpenSong, RowId};
use crate::app::widgets::theme::tint;

/// Long enough to see what splits, and short enough to keep up with a drag.
const FADE_S: f64 = 0.18;

#[derive(Clone, Copy)]
pub(crate) struct Fade<'a> {
    pub from: &'a Level,
    /// The old level's opacity, from 1 down to 0.
    pub strength: f32,
}

/// The last move of the slider.
#[derive(Clone, Copy)]
struct LevelChange {
    /// The analysis's address, to detect a new one.
    analysis: usize,
    from: usize,
    to: usize,
    time_s: f64,
}

impl<'a> Fade<'a> {
    /// Returns the running fade, if any, and requests the next frame.
    pub fn current(context: &Context, song: &'a OpenSong) -> Option<Self> {
        let analysis = song.analysis.as_ref()?;
        let id = Id::unique("fade");
        let now_s = context.input(|input| input.time);
        let at_rest = LevelChange {
            analysis: Arc::as_ptr(analysis).addr(),
            from: song.level,
            to: song.level,
            time_s: now_s,
        };
        let stored: Option<LevelChange> = context.data(|data| data.get_temp(id));
        let last = match stored.filter(|last| last.analysis == at_rest.analysis) {
            Some(last) if last.to == song.level => last,
            Some(last) => LevelChange {
                from: last.to,
                ..at_rest
            },
            None => at_rest,
        };
        context.data_mut(|data| data.insert_temp(id, last));
        let strength = 1.0 - (now_s - last.time_s) / FADE_S;
        if last.from == last.to || strength <= 0.0 {
            return None;
        }
        context.request_repaint();
        Some(Self {
            from: analysis.hierarchy.levels.get(last.from)?,
            strength: strength as f32,
        })
    }

    /// The colour at a time within a section of a row.
    pub fn colour(fade: Option<Self>, row: RowId, section: &Section, time_s: f64) -> Color32 {
        let section_tint = tint(section.tint);
        match fade.filter(|_| row == RowId::Method) {
            Some(fade) => {
                section_tint.lerp_to_gamma(tint(fade.from.at(time_s).tint), fade.strength)
            }
            None => section_tint,
        }
    }
}
