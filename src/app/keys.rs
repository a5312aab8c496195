//! Turns key presses into commands. The panels' shortcut lists drive both this and the help dialog.

use eframe::egui::{Context, Event, Key, Modifiers, Popup};

use super::command::{BarCommand, Command, ListCommand, LyricsCommand};
use super::panels::Panels;
use super::shell::{Dialog, FilePurpose, Toggle};
use super::shortcut::{CONTROL, PLAIN, SHIFT, Shortcut};
use super::state::State;

/// All shortcuts, grouped under the headings of the help dialog.
pub(crate) fn groups() -> Vec<(&'static str, Vec<Shortcut>)> {
    let undo = vec![
        Shortcut::new("Ctrl Z", "Undo")
            .on(CONTROL, Key::Z, Command::Undo)
            .repeating(),
        Shortcut::new("Ctrl Y", "Redo")
            .on(CONTROL, Key::Y, Command::Redo)
            .on(CONTROL | SHIFT, Key::Z, Command::Redo)
            .repeating(),
    ];
    let help = Command::ShowDialog(Some(Dialog::Help));
    let browse = Command::ShowDialog(Some(Dialog::Browse(FilePurpose::Open)));
    let files = vec![
        Shortcut::new("Ctrl O", "Open a song or an annotation").on(
            CONTROL,
            Key::O,
            Command::ChooseFile(FilePurpose::Open),
        ),
        Shortcut::new("Ctrl Shift O", "The same, by typing its path").on(
            CONTROL | SHIFT,
            Key::O,
            browse,
        ),
        Shortcut::new("Ctrl L", "The list of songs; Ctrl F searches it").on(
            CONTROL,
            Key::L,
            Command::List(ListCommand::ToggleVisible),
        ),
        Shortcut::new("Page ↑ ↓", "The previous or the next song of the list")
            .on(PLAIN, Key::PageUp, Command::List(ListCommand::Step(-1)))
            .on(PLAIN, Key::PageDown, Command::List(ListCommand::Step(1))),
        Shortcut::new("Tab, Enter", "Reach and press any control"),
        Shortcut::new("?", "This sheet")
            .on(PLAIN, Key::Questionmark, help.clone())
            .on(PLAIN, Key::F1, help),
        Shortcut::new("Ctrl Q", "Quit").on(CONTROL, Key::Q, Command::Quit),
    ];
    let mut groups: Vec<(&str, Vec<Shortcut>)> = Vec::new();
    let general = [("Correct", undo), ("Files and more", files)];
    for (heading, shortcuts) in Panels::shortcuts().into_iter().chain(general) {
        match groups.iter_mut().find(|(known, _)| *known == heading) {
            Some((_, group)) => group.extend(shortcuts),
            None => groups.push((heading, shortcuts)),
        }
    }
    groups
}

/// The command of a key, and whether it repeats while the key is held.
fn bound_to(key: Key, modifiers: Modifiers) -> Option<(Command, bool)> {
    let mut matches = Vec::new();
    for shortcut in groups().into_iter().flat_map(|(_, shortcuts)| shortcuts) {
        for (wanted, bound_key, command) in shortcut.bindings {
            if bound_key == key && modifiers.matches_logically(wanted) {
                matches.push((
                    (wanted.shift, wanted.alt),
                    (command, shortcut.repeats_while_held),
                ));
            }
        }
    }
    // Some layouts need Shift for a symbol, so fall back to a binding without Shift.
    let best = matches.into_iter().max_by_key(|(modifiers, _)| *modifiers);
    best.map(|(_, bound)| bound)
}

/// Consumes the key presses that are shortcuts, and returns their commands.
pub(super) fn commands(context: &Context, state: &State) -> Vec<Command> {
    if state.shell.dialog.is_some() || context.text_edit_focused() || Popup::is_any_open(context) {
        let quits = context.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::Q));
        return Vec::from_iter(quits.then_some(Command::Quit));
    }
    // Arrows belong to a control that has the focus, and Escape takes the focus away.
    let has_focus = context.memory(|memory| memory.focused().is_some());
    let mut commands = Vec::new();
    context.input_mut(|input| {
        input.events.retain(|event| {
            commands.extend(clipboard(event, state));
            let &Event::Key {
                key,
                modifiers,
                pressed: true,
                repeat,
                ..
            } = event
            else {
                return true;
            };
            let is_arrow = matches!(
                key,
                Key::ArrowLeft | Key::ArrowRight | Key::ArrowUp | Key::ArrowDown
            );
            let ends_enlarging = key == Key::Escape && state.shell.enlarged.is_some();
            let bound = bound_to(key, modifiers)
                .or(ends_enlarging.then_some((Command::Enlarge(None), false)));
            let bound = bound.filter(|(command, _)| {
                state.shown_list().is_none() || command.is_allowed_in_list()
            });
            let Some((command, repeats)) = bound.filter(|_| !(is_arrow && has_focus)) else {
                return true;
            };
            commands.extend((!repeat || is_arrow || repeats).then_some(command));
            false
        });
    });
    commands
}

/// Copy and paste act on bars in the Chart tab. Elsewhere, a paste opens the lyrics editor.
fn clipboard(event: &Event, state: &State) -> Option<Command> {
    let has_chart = state
        .shown_song()
        .map(|_| state.shell.is_on(Toggle::Chart))?;
    match event {
        Event::Copy if has_chart => Some(BarCommand::Copy.into()),
        Event::Paste(text) if has_chart => Some(BarCommand::Paste(text.clone()).into()),
        Event::Paste(text) => Some(LyricsCommand::Paste(text.clone()).into()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_has_two_meanings() {
        let mut seen = Vec::new();
        for shortcut in groups().into_iter().flat_map(|(_, shortcuts)| shortcuts) {
            for (modifiers, key, _) in shortcut.bindings {
                assert!(!seen.contains(&(modifiers, key)), "{}", shortcut.keys);
                seen.push((modifiers, key));
            }
        }
    }
}
