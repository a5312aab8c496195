//! The transport panel: plays, and moves through the song by sections, repeats and loops.

mod repeats;

use eframe::egui::Key;
pub(crate) use repeats::repeats_of;
use songmap_analysis::form::{Level, Role, Section};
use songmap_analysis::rhythm::BeatGrid;
use songmap_audio::support::Span;
use songmap_playback::player::Player;

use crate::app::command::{Direction, TransportCommand};
use crate::app::panel::{Panel, PanelContext};
use crate::app::shortcut::{PLAIN, SHIFT, Shortcut};
use crate::app::song::RowId;

/// Later than this in a section, "back" goes to its own start.
pub(crate) const JUST_STARTED_S: f64 = 1.5;
const SHORTEST_LOOP_S: f64 = 0.1;

/// It has no state besides the player's.
#[derive(Default)]
pub(crate) struct TransportPanel;

impl Panel for TransportPanel {
    type Command = TransportCommand;
    const HELP_HEADING: &str = "Listen";

    fn shortcuts() -> Vec<Shortcut> {
        use TransportCommand::*;
        vec![
            Shortcut::plain(Key::Space, "Play or pause", PlayOrPause),
            Shortcut::new("← →", "Previous or next section")
                .on(PLAIN, Key::ArrowLeft, StepSection(-1))
                .on(PLAIN, Key::ArrowRight, StepSection(1)),
            Shortcut::new("Shift ← →", "Back or on by a bar")
                .on(SHIFT, Key::ArrowLeft, StepBar(-1))
                .on(SHIFT, Key::ArrowRight, StepBar(1)),
            Shortcut::plain(Key::Home, "Back to the start", ToStart),
            Shortcut::plain(Key::N, "Same spot in the next repeat", NextRepeat),
            Shortcut::plain(Key::C, "Next chorus", NextChorus),
            Shortcut::plain(Key::L, "Loop this section or the selected bars", ToggleLoop),
            Shortcut::new("[  ]", "Start or end the loop here")
                .on(PLAIN, Key::OpenBracket, LoopEdge(-1))
                .on(PLAIN, Key::CloseBracket, LoopEdge(1)),
        ]
    }

    fn apply(&mut self, command: TransportCommand, context: &mut PanelContext) {
        use TransportCommand::*;
        match command {
            PlayOrPause if context.player.is_playing() => context.player.pause(),
            PlayOrPause => context.player.play(),
            Seek(time_s) => seek(context.player, time_s),
            ToStart => seek(context.player, 0.0),
            PlayFrom(time_s) => {
                seek(context.player, time_s);
                context.player.play();
            }
            PlaySection(row, section) => {
                seek_section(context, row, section);
                context.player.play();
            }
            StepSection(direction) => step_section(context, direction),
            StepBar(direction) => step_bar(context, direction),
            NextRepeat => next_repeat(context),
            NextChorus => next_chorus(context),
            ToggleLoop if context.player.looped().is_some() => context.player.set_loop(None),
            ToggleLoop => context.player.set_loop(Some(loop_or_section(context))),
            Loop(span) => set_loop(context.player, span),
            LoopEdge(direction) => move_loop_edge(context, direction),
            RetrySound => context.player.retry_device(),
        }
    }

    fn update(&mut self, context: &mut PanelContext) {
        if context.player.is_playing() && context.player.is_at_end() {
            context.player.pause();
        }
    }
}

/// Seeks, and ends the loop if the new position is outside it.
fn seek(player: &mut Player, time_s: f64) {
    player.seek_and_loop(
        time_s,
        player.looped().filter(|looped| looped.contains(time_s)),
    );
}

/// Seeks to a section. An active loop moves to it.
fn go_to(player: &mut Player, section: Span) {
    player.seek_and_loop(section.start_s, player.looped().map(|_| section));
}

pub(crate) fn seek_section(context: &mut PanelContext, row: RowId, index: usize) {
    context.song.active = row;
    if let Some(section) = context
        .song
        .row(row)
        .and_then(|level| level.sections.get(index))
    {
        go_to(context.player, section.span);
    }
}

/// The loop, or else the playing section, or else the whole song.
pub(crate) fn loop_or_section(context: &PanelContext) -> Span {
    let section = context
        .song
        .sections()
        .map(|level| level.at(context.player.section_position_s()).span);
    context
        .player
        .looped()
        .or(section)
        .unwrap_or(context.song.whole())
}

fn step_section(context: &mut PanelContext, direction: Direction) {
    let Some(level) = context.song.sections() else {
        return;
    };
    let here_s = context.player.section_position_s();
    let index = level.index_at(here_s);
    let stays = direction < 0 && here_s - level.sections[index].span.start_s > JUST_STARTED_S;
    let target = index.saturating_add_signed(if stays { 0 } else { direction });
    if let Some(section) = level.sections.get(target) {
        go_to(context.player, section.span);
    }
}

fn step_bar(context: &mut PanelContext, direction: Direction) {
    let bars_s = context.song.bars_s();
    if let Some(bar) = BeatGrid::nearest(&bars_s, context.player.section_position_s()) {
        let target = bar.checked_add_signed(direction);
        seek(
            context.player,
            target.map_or(0.0, |bar| bars_s[bar.min(bars_s.len() - 1)]),
        );
    }
}

fn next_repeat(context: &mut PanelContext) {
    let time_s = context.player.position_s();
    let Some(&(repeat, point_s)) = repeats_of(context.song, time_s).first() else {
        return context
            .shell
            .hint("This section does not come again at this level.");
    };
    let is_looping = context.player.looped().is_some();
    context.player.jump(point_s - time_s);
    context.player.set_loop(is_looping.then_some(repeat));
}

fn choruses(level: &Level) -> Vec<Span> {
    let is_chorus = |section: &&Section| {
        let label = section.label.to_lowercase();
        let is_named_so = label.starts_with("chorus") || label.starts_with("refrain");
        is_named_so || section.role == Some(Role::Chorus)
    };
    level
        .sections
        .iter()
        .filter(is_chorus)
        .map(|section| section.span)
        .collect()
}

/// Seeks to the next chorus, by the user's labels if they name one, or else by the estimated roles.
fn next_chorus(context: &mut PanelContext) {
    let song = &context.song;
    let named = song
        .sections()
        .filter(|_| song.active_row() != RowId::Method);
    let suggested = song
        .analysis
        .as_ref()
        .map(|analysis| analysis.hierarchy.chosen());
    let mut by_level = named.into_iter().chain(suggested).map(choruses);
    let Some(spans) = by_level.find(|spans| !spans.is_empty()) else {
        return context.shell.hint("No chorus is suggested here. Only the Fused method suggests one, in songs that have verses too.");
    };
    // The second half of a chorus is not the next chorus.
    let runs = spans.chunk_by(|last, next| last.end_s >= next.start_s);
    let next = runs
        .map(|run| run[0])
        .find(|span| span.start_s > context.player.section_position_s());
    go_to(context.player, next.unwrap_or(spans[0]));
}

fn set_loop(player: &mut Player, span: Span) {
    if span.duration_s() < SHORTEST_LOOP_S {
        return;
    }
    if span.contains(player.section_position_s()) {
        player.set_loop(Some(span));
    } else {
        player.seek_and_loop(span.start_s, Some(span));
    }
}

fn move_loop_edge(context: &mut PanelContext, direction: Direction) {
    let beats_s = context.song.beats_s();
    let now_s = context.player.position_s();
    let time_s = BeatGrid::nearest(&beats_s, now_s).map_or(now_s, |beat| beats_s[beat]);
    let looped = context.player.looped();
    let span = if direction < 0 {
        Span::new(time_s, looped.unwrap_or(context.song.whole()).end_s)
    } else {
        let section = context
            .song
            .sections()
            .map(|level| level.at(now_s - Player::BOUNDARY_TOLERANCE_S).span);
        Span::new(looped.or(section).map_or(0.0, |old| old.start_s), time_s)
    };
    set_loop(context.player, span);
}
