//! The keys. One table drives both the keyboard and the help sheet.

use eframe::egui::{Context, Event, Key, Modifiers, Popup};

use super::Command;
use super::state::{
    ArrangeEdit, ChordCommand, Dial, GridEdit, Mark, PartEdit, PracticeEdit, Purpose, Sheet, State,
    Toggle, Toolbar,
};
use crate::form::methods::MatrixKind;

pub(super) struct Shortcut {
    pub keys: &'static str,
    pub meaning: &'static str,
    bindings: Vec<(Modifiers, Key, Command)>,
}

pub(super) fn groups() -> [(&'static str, Vec<Shortcut>); 6] {
    use Command::*;
    const PLAIN: Modifiers = Modifiers::NONE;
    let held = |modifiers: Modifiers, keys, meaning, bindings: &[(Key, Command)]| Shortcut {
        keys,
        meaning,
        bindings: bindings
            .iter()
            .map(|(key, command)| (modifiers, *key, command.clone()))
            .collect(),
    };
    let one = |key: Key, meaning, command| held(PLAIN, key.name(), meaning, &[(key, command)]);
    let enlarge = |kind| Enlarge(Some(kind));
    let matrices = [
        (Key::Num1, enlarge(MatrixKind::Recurrence)),
        (Key::Num2, enlarge(MatrixKind::Affinity)),
        (Key::Num3, enlarge(MatrixKind::Eigenvectors)),
        (Key::Num4, enlarge(MatrixKind::Similarity)),
    ];
    let control = Modifiers::COMMAND;
    let both = Modifiers::COMMAND | Modifiers::SHIFT;
    let listen = vec![
        one(Key::Space, "Play or pause", PlayOrPause),
        held(
            PLAIN,
            "← →",
            "Previous or next section",
            &[
                (Key::ArrowLeft, StepSection(-1)),
                (Key::ArrowRight, StepSection(1)),
            ],
        ),
        held(
            Modifiers::SHIFT,
            "Shift ← →",
            "Back or on by a bar",
            &[(Key::ArrowLeft, StepBar(-1)), (Key::ArrowRight, StepBar(1))],
        ),
        one(Key::Home, "Back to the start", ToStart),
        one(Key::N, "Same spot in the next repeat", NextRepeat),
        one(Key::C, "Next chorus", NextChorus),
        one(Key::L, "Loop this section, or stop looping", LoopOrNot),
        held(
            PLAIN,
            "[  ]",
            "Start or end the loop here",
            &[
                (Key::OpenBracket, LoopEdge(-1)),
                (Key::CloseBracket, LoopEdge(1)),
            ],
        ),
    ];
    let look = vec![
        held(
            PLAIN,
            "↑ ↓",
            "Coarser or finer",
            &[
                (Key::ArrowUp, StepLevel(-1)),
                (Key::ArrowDown, StepLevel(1)),
            ],
        ),
        one(Key::A, "The automatic level", AutomaticLevel),
        held(
            PLAIN,
            "+  −",
            "Zoom in or out",
            &[
                (Key::Plus, Zoom(0.5)),
                (Key::Equals, Zoom(0.5)),
                (Key::Minus, Zoom(2.0)),
            ],
        ),
        one(Key::Z, "Into this piece or section, and out", ZoomHereOrOut),
        one(Key::B, "Bars on the ruler", Toggle(self::Toggle::Bars)),
        one(Key::R, "Arcs to the repeats", Toggle(self::Toggle::Arcs)),
        one(
            Key::M,
            "Show or fold the matrices",
            Toggle(self::Toggle::Matrices),
        ),
        held(
            Modifiers::SHIFT,
            "Shift C",
            "The chart of chords",
            &[(Key::C, Toggle(self::Toggle::Chart))],
        ),
        held(
            PLAIN,
            "1 to 4",
            "Enlarge a matrix; Esc goes back",
            &matrices,
        ),
        one(Key::T, "Dark or light", Toggle(self::Toggle::Light)),
    ];
    let correct = vec![
        one(
            Key::E,
            "Edit your own sections",
            ToolbarOrNot(Toolbar::Edit),
        ),
        one(Key::S, "Split at the playhead", SplitHere),
        one(Key::J, "Join with the section before", JoinHere),
        one(Key::F2, "Rename or relabel", RenameHere),
        held(
            PLAIN,
            ",  .",
            "Move the start by a beat",
            &[(Key::Comma, Nudge(-1)), (Key::Period, Nudge(1))],
        ),
        one(Key::G, "Regroup", Regroup),
        held(
            Modifiers::SHIFT,
            "Shift B",
            "Correct the tempo and the metre",
            &[(Key::B, ToolbarOrNot(Toolbar::Grid))],
        ),
        one(
            Key::D,
            "Make this beat the downbeat",
            Grid(GridEdit::DownbeatHere),
        ),
        one(
            Key::H,
            "Correct the chord here",
            Chords(ChordCommand::CorrectHere),
        ),
        held(control, "Ctrl Z", "Undo", &[(Key::Z, Undo)]),
        Shortcut {
            keys: "Ctrl Y",
            meaning: "Redo",
            bindings: vec![(control, Key::Y, Redo), (both, Key::Z, Redo)],
        },
    ];
    let dial = |modifiers, keys, meaning, dial| {
        let step = |direction| Practise(PracticeEdit::Step(dial, direction));
        let bindings = [(Key::ArrowDown, step(-1)), (Key::ArrowUp, step(1))];
        held(modifiers, keys, meaning, &bindings)
    };
    let shifted =
        |keys, key, meaning, command| held(Modifiers::SHIFT, keys, meaning, &[(key, command)]);
    let practise = vec![
        shifted(
            "Shift P",
            Key::P,
            "The tools for practising",
            ToolbarOrNot(Toolbar::Practise),
        ),
        dial(
            Modifiers::SHIFT,
            "Shift ↓ ↑",
            "Slower or faster",
            Dial::Speed,
        ),
        dial(
            control,
            "Ctrl ↓ ↑",
            "A semitone down or up",
            Dial::Semitones,
        ),
        dial(both, "Ctrl Shift ↓ ↑", "Five cents down or up", Dial::Cents),
        one(
            Key::Num0,
            "The song's own speed and pitch",
            Practise(PracticeEdit::Reset),
        ),
        one(
            Key::K,
            "Click on the beats",
            Practise(PracticeEdit::ClickOrNot),
        ),
        shifted(
            "Shift T",
            Key::T,
            "Trainer: faster each round",
            Practise(PracticeEdit::TrainOrNot),
        ),
        shifted(
            "Shift L",
            Key::L,
            "Save this loop",
            Practise(PracticeEdit::NameLoop),
        ),
    ];
    let mark = |mark| Arrange(ArrangeEdit::Mark(mark, None));
    let on_part = |edit| Arrange(ArrangeEdit::Part(None, edit));
    let arrange = vec![
        shifted(
            "Shift A",
            Key::A,
            "The tools for arranging",
            ToolbarOrNot(Toolbar::Arrange),
        ),
        shifted("Shift K", Key::K, "Keep this section", mark(Mark::Keep)),
        one(Key::X, "Leave this section out", mark(Mark::LeaveOut)),
        shifted("Shift D", Key::D, "Double it", on_part(PartEdit::Double)),
        held(
            PLAIN,
            "Delete",
            "Delete it",
            &[
                (Key::Delete, on_part(PartEdit::Delete)),
                (Key::Backspace, on_part(PartEdit::Delete)),
            ],
        ),
        held(
            control,
            "Ctrl ← →",
            "Move it earlier or later",
            &[
                (Key::ArrowLeft, on_part(PartEdit::Step(-1))),
                (Key::ArrowRight, on_part(PartEdit::Step(1))),
            ],
        ),
        shifted(
            "Shift N",
            Key::N,
            "Hear the next seam",
            Arrange(ArrangeEdit::HearSeam(None)),
        ),
        shifted(
            "Shift E",
            Key::E,
            "Play without end",
            Arrange(ArrangeEdit::EndlessOrNot),
        ),
    ];
    let files = vec![
        held(
            control,
            "Ctrl O",
            "Open a song or an annotation",
            &[(Key::O, Choose(Purpose::Open))],
        ),
        held(
            both,
            "Ctrl Shift O",
            "The same, by typing its path",
            &[(Key::O, Show(Some(Sheet::Browse(Purpose::Open))))],
        ),
        held(
            control,
            "Ctrl L",
            "The list of songs; Ctrl F searches it",
            &[(Key::L, List(super::state::ListCommand::ShowOrHide))],
        ),
        one(Key::P, "Pin this level to compare", Pin),
        held(PLAIN, "Tab, Enter", "Reach and press any control", &[]),
        held(
            PLAIN,
            "?",
            "This sheet",
            &[
                (Key::Questionmark, Show(Some(Sheet::Help))),
                (Key::F1, Show(Some(Sheet::Help))),
            ],
        ),
        held(control, "Ctrl Q", "Quit", &[(Key::Q, Quit)]),
    ];
    [
        ("Listen", listen),
        ("Look", look),
        ("Correct", correct),
        ("Practise", practise),
        ("Arrange", arrange),
        ("Files and more", files),
    ]
}

/// Takes the key presses that are shortcuts out of the input.
pub(super) fn commands(context: &Context, state: &State) -> Vec<Command> {
    if state.sheet.is_some() || context.text_edit_focused() || Popup::is_any_open(context) {
        let quits = context.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::Q));
        return Vec::from_iter(quits.then_some(Command::Quit));
    }
    // Arrows belong to a control that has the focus, and Escape takes the focus away.
    let has_focus = context.memory(|memory| memory.focused().is_some());
    let mut commands = Vec::new();
    context.input_mut(|input| {
        input.events.retain(|event| {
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
            let bindings = groups()
                .into_iter()
                .flat_map(|(_, shortcuts)| shortcuts)
                .flat_map(|shortcut| shortcut.bindings);
            // Some keyboards need Shift for a sign, so a binding without Shift serves if none has
            // it.
            let bound = bindings
                .filter(|(wanted, own, _)| *own == key && modifiers.matches_logically(*wanted))
                .max_by_key(|(wanted, ..)| wanted.shift);
            let command = bound
                .map(|(.., command)| command)
                .or((key == Key::Escape && state.enlarged.is_some())
                    .then_some(Command::Enlarge(None)));
            let command = command.filter(|own| state.shown_list().is_none() || own.suits_list());
            let Some(command) = command.filter(|_| !(is_arrow && has_focus)) else {
                return true;
            };
            commands.extend(
                (!repeat
                    || is_arrow
                    || matches!(
                        command,
                        Command::Nudge(_) | Command::Zoom(_) | Command::Undo | Command::Redo
                    ))
                .then_some(command),
            );
            false
        });
    });
    commands
}
