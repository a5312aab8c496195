//! Creates the user's levels from a row, from the method's hierarchy, or by copying a level.

use songmap_analysis::form::{Hierarchy, Level, LevelEdit, Section, Side, UNLABELLED};
use songmap_audio::support::Span;

use super::apply_edit;
use crate::app::panel::PanelContext;
use crate::app::song::{RowId, Toolbar};

/// A shorter gap at either end of a reference is closed by extending the section there.
const SHORTEST_GAP_S: f64 = 0.5;

/// Copies a row into the user's sections. A reference brings all its levels.
pub(super) fn take_over(context: &mut PanelContext, row: RowId) {
    let levels = match (row, &context.song.reference) {
        (RowId::Reference(chosen), Some(reference)) => {
            let mut levels = Hierarchy {
                levels: reference.hierarchy.levels.clone(),
                chosen,
            };
            levels.recolour();
            Some(levels)
        }
        _ => context.song.row(row).cloned().map(Hierarchy::flat),
    };
    if let Some(levels) = levels {
        replace(context, levels);
    }
}

pub(super) fn take_over_all(context: &mut PanelContext) {
    if let Some(analysis) = &context.song.analysis {
        let levels = Hierarchy {
            levels: analysis.hierarchy.levels.clone(),
            chosen: context.song.level,
        };
        replace(context, levels);
    }
}

pub(super) fn add_level(context: &mut PanelContext, side: Side) {
    apply_edit(context.song, LevelEdit::Add(side));
    context.shell.hint(match side {
        Side::Coarser => "The new level is a copy. Join its sections with J; the slider goes back.",
        Side::Finer => "The new level is a copy. Split its sections with S; the slider goes back.",
    });
}

fn replace(context: &mut PanelContext, mut other: Hierarchy) {
    let whole = context.song.whole();
    for level in &mut other.levels {
        fill_ends(level, whole);
    }
    if context.song.user_level().is_some() {
        context
            .shell
            .hint("Your earlier sections were replaced. Ctrl+Z brings them back.");
    }
    context.song.toolbar = Some(Toolbar::Edit);
    apply_edit(context.song, LevelEdit::Replace(other.fitted(whole)));
}

/// Fills gaps at the start and the end with unlabelled sections.
fn fill_ends(level: &mut Level, whole: Span) {
    let covered = level.span();
    let gap = |start_s: f64, end_s: f64| {
        let span = Span::new(start_s, end_s);
        (span.duration_s() > SHORTEST_GAP_S).then(|| Section::new(span, UNLABELLED))
    };
    level.sections.splice(..0, gap(0.0, covered.start_s));
    level.sections.extend(gap(covered.end_s, whole.end_s));
}
