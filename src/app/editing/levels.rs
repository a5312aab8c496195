//! Where the user's levels come from.

use songmap_analysis::form::{Hierarchy, Level, LevelEdit, Section, Side, UNLABELLED};
use songmap_audio::support::Span;

use super::keep;
use crate::app::panel::Desk;
use crate::app::song::{RowId, Toolbar};

/// Where a reference leaves out less than this at an end, its section there is stretched instead.
const SHORTEST_GAP_S: f64 = 0.5;

/// A reference comes with all its levels.
pub(super) fn take_over(desk: &mut Desk, row: RowId) {
    let levels = match (row, &desk.song.reference) {
        (RowId::Reference(chosen), Some(reference)) => Some(Hierarchy {
            levels: reference.coloured.clone(),
            chosen,
        }),
        _ => desk.song.row(row).cloned().map(Hierarchy::flat),
    };
    if let Some(levels) = levels {
        replace(desk, levels);
    }
}

pub(super) fn take_over_all(desk: &mut Desk) {
    if let Some(analysis) = &desk.song.analysis {
        let levels = Hierarchy {
            levels: analysis.hierarchy.levels.clone(),
            chosen: desk.song.level,
        };
        replace(desk, levels);
    }
}

pub(super) fn add_level(desk: &mut Desk, side: Side) {
    keep(desk.song, LevelEdit::Add(side));
    desk.shell.hint(match side {
        Side::Coarser => "The new level is a copy. Join its sections with J; the slider goes back.",
        Side::Finer => "The new level is a copy. Split its sections with S; the slider goes back.",
    });
}

fn replace(desk: &mut Desk, mut other: Hierarchy) {
    let whole = desk.song.whole();
    for level in &mut other.levels {
        fill_ends(level, whole);
    }
    if desk.song.mine().is_some() {
        desk.shell
            .hint("Your earlier sections were replaced. Ctrl+Z brings them back.");
    }
    desk.song.toolbar = Some(Toolbar::Edit);
    keep(desk.song, LevelEdit::Replace(other.fitted(whole)));
}

/// A reference may leave out the start or the end.
fn fill_ends(level: &mut Level, whole: Span) {
    let covered = level.span();
    let gap = |start_s: f64, end_s: f64| {
        let span = Span::new(start_s, end_s);
        (span.duration_s() > SHORTEST_GAP_S).then(|| Section::new(span, UNLABELLED))
    };
    level.sections.splice(..0, gap(0.0, covered.start_s));
    level.sections.extend(gap(covered.end_s, whole.end_s));
}
