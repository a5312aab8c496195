//! The keys. Each part lists its own, and those lists drive both the keyboard and the help sheet.

use eframe::egui::os::OperatingSystem;
use eframe::egui::{Context, Event, Key, Modifiers, Popup, Ui};

use super::chart::BarCommand;
use super::files::Purpose;
use super::library::ListCommand;
use super::parts::Parts;
use super::shell::{Sheet, Toggle};
use super::words::WordsCommand;
use super::{Command, State};

pub(crate) const PLAIN: Modifiers = Modifiers::NONE;
pub(crate) const SHIFT: Modifiers = Modifiers::SHIFT;
pub(crate) const ALT: Modifiers = Modifiers::ALT;
pub(crate) const CONTROL: Modifiers = Modifiers::COMMAND;

pub(crate) struct Shortcut {
    /// As the help sheet writes them.
    pub keys: &'static str,
    pub meaning: &'static str,
    bindings: Vec<(Modifiers, Key, Command)>,
    repeats_while_held: bool,
}

impl Shortcut {
    pub fn new(keys: &'static str, meaning: &'static str) -> Self {
        Self {
            keys,
            meaning,
            bindings: Vec::new(),
            repeats_while_held: false,
        }
    }

    pub fn plain(key: Key, meaning: &'static str, command: impl Into<Command>) -> Self {
        Self::new(key.name(), meaning).on(PLAIN, key, command)
    }

    pub fn on(mut self, modifiers: Modifiers, key: Key, command: impl Into<Command>) -> Self {
        self.bindings.push((modifiers, key, command.into()));
        self
    }

    /// Arrows do so anyway.
    pub fn repeating(self) -> Self {
        Self {
            repeats_while_held: true,
            ..self
        }
    }
}

/// Under the headings of the help sheet.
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
    let help = Command::Show(Some(Sheet::Help));
    let browse = Command::Show(Some(Sheet::Browse(Purpose::Open)));
    let files = vec![
        Shortcut::new("Ctrl O", "Open a song or an annotation").on(
            CONTROL,
            Key::O,
            Command::Choose(Purpose::Open),
        ),
        Shortcut::new("Ctrl Shift O", "The same, by typing its path").on(
            CONTROL | SHIFT,
            Key::O,
            browse,
        ),
        Shortcut::new("Ctrl L", "The list of songs; Ctrl F searches it").on(
            CONTROL,
            Key::L,
            Command::List(ListCommand::ShowOrHide),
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
    let own = [("Correct", undo), ("Files and more", files)];
    for (heading, shortcuts) in Parts::shortcuts().into_iter().chain(own) {
        match groups.iter_mut().find(|group| group.0 == heading) {
            Some((_, group)) => group.extend(shortcuts),
            None => groups.push((heading, shortcuts)),
        }
    }
    groups
}

/// A text that names keys, with the names that this system's keyboards have.
pub(crate) fn for_this_system(context: &Context, text: &str) -> String {
    if context.os() != OperatingSystem::Mac {
        return text.into();
    }
    let rename = |piece: &str| match piece.trim_end_matches(|sign: char| !sign.is_alphabetic()) {
        "Ctrl" => piece.replace("Ctrl", "Cmd"),
        "Alt" => piece.replace("Alt", "Option"),
        _ => piece.into(),
    };
    let pieces = text.split_inclusive(|sign: char| !sign.is_alphabetic());
    pieces.map(rename).collect()
}

/// The modifiers that were held during this frame's click. After a quick one, they are up again by
/// the end of the frame.
pub(crate) fn click_modifiers(ui: &Ui) -> Modifiers {
    let of_click = |event: &Event| match event {
        Event::PointerButton { modifiers, .. } => Some(*modifiers),
        _ => None,
    };
    ui.input(|input| {
        input
            .events
            .iter()
            .rev()
            .find_map(of_click)
            .unwrap_or(input.modifiers)
    })
}

/// The command of a key, and whether it repeats while the key is held.
fn bound_to(key: Key, modifiers: Modifiers) -> Option<(Command, bool)> {
    let mut matches = Vec::new();
    for shortcut in groups().into_iter().flat_map(|(_, shortcuts)| shortcuts) {
        for (wanted, own, command) in shortcut.bindings {
            if own == key && modifiers.matches_logically(wanted) {
                matches.push((
                    (wanted.shift, wanted.alt),
                    (command, shortcut.repeats_while_held),
                ));
            }
        }
    }
    // Some keyboards need Shift for a sign, so a binding without Shift serves if none has it.
    let best = matches.into_iter().max_by_key(|(modifiers, _)| *modifiers);
    best.map(|(_, bound)| bound)
}

/// Takes the key presses that are shortcuts out of the input.
pub(super) fn commands(context: &Context, state: &State) -> Vec<Command> {
    if state.shell.sheet.is_some() || context.text_edit_focused() || Popup::is_any_open(context) {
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
            let bound =
                bound.filter(|(command, _)| state.shown_list().is_none() || command.suits_list());
            let Some((command, repeats)) = bound.filter(|_| !(is_arrow && has_focus)) else {
                return true;
            };
            commands.extend((!repeat || is_arrow || repeats).then_some(command));
            false
        });
    });
    commands
}

/// On the chart it is about bars, and elsewhere about the words, which are shown before they replace any.
fn clipboard(event: &Event, state: &State) -> Option<Command> {
    let has_chart = state
        .shown_song()
        .map(|_| state.shell.is_on(Toggle::Chart))?;
    match event {
        Event::Copy if has_chart => Some(BarCommand::Copy.into()),
        Event::Paste(text) if has_chart => Some(BarCommand::Paste(text.clone()).into()),
        Event::Paste(text) => Some(WordsCommand::Paste(text.clone()).into()),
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
