//! Builds the `songmap analyze` command that reproduces what the window shows.

use songmap_document::Edits;

use crate::app::panel::PanelContext;
use crate::app::shell::{Severity, Toggle};
use crate::app::song::RowId;

pub(crate) fn copy_as_command(context: &mut PanelContext) {
    let Some(words) = arguments(context) else {
        return context
            .shell
            .hint("Only a song in a file, once analysed, can be named in a command.");
    };
    let quoted: Vec<String> = words.iter().map(|word| quoted(word)).collect();
    let command = format!("songmap {}", quoted.join(" "));
    context
        .shell
        .notify(Severity::Hint, format!("Copied: {command}"));
    context.shell.egui.copy_text(command);
}

fn arguments(context: &PanelContext) -> Option<Vec<String>> {
    let song = &*context.song;
    let analysis = song.analysis.as_ref()?;
    let path = std::path::absolute(song.loaded.source.path()?).ok()?;
    let mut words = vec!["analyze".into(), path.to_string_lossy().into_owned()];
    words.extend(analysis.provenance.method_flags());

    let shows_chart = context.shell.is_on(Toggle::Chart);
    let shows_user_sections = song.user_level().is_some()
        && if shows_chart {
            context.shell.is_on(Toggle::ExportMine)
        } else {
            song.active_row() != RowId::Method
        };
    if !shows_user_sections && song.level != analysis.hierarchy.chosen {
        words.extend([
            "--level".into(),
            song.method_level()?.kinds().max(1).to_string(),
        ]);
    }
    // With --edits the user's sections would take the place of the method's.
    if song.user_level().is_some() && !shows_user_sections {
        words.extend(analysis.provenance.grid_flags());
    } else if *song.edits() != Edits::default() {
        words.push("--edits".into());
    }
    if shows_chart {
        words.extend(["--format".into(), "chart".into()]);
    }
    Some(words)
}

/// Quotes an argument for the system's shell.
fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_./".contains(letter);
    if word.chars().all(is_plain) {
        word.into()
    } else if cfg!(windows) {
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
