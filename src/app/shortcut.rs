//! A keyboard shortcut: its bindings, and its line in the help sheet.

use eframe::egui::{Key, Modifiers};

use super::command::Command;

pub(crate) const PLAIN: Modifiers = Modifiers::NONE;

pub(crate) const SHIFT: Modifiers = Modifiers::SHIFT;

pub(crate) const ALT: Modifiers = Modifiers::ALT;

pub(crate) const CONTROL: Modifiers = Modifiers::COMMAND;

pub(crate) struct Shortcut {
    /// The keys as the help dialog names them.
    pub keys: &'static str,
    pub meaning: &'static str,
    pub bindings: Vec<(Modifiers, Key, Command)>,
    pub repeats_while_held: bool,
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

    /// Makes the shortcut repeat while it is held. Arrow keys always repeat.
    pub fn repeating(self) -> Self {
        Self {
            repeats_while_held: true,
            ..self
        }
    }
}
