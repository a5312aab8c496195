//! Playing, and moving through the song by sections, repeats and loops.

mod repeats;

use eframe::egui::Key;
pub(crate) use repeats::repeats_of;
use songmap_analysis::form::{Level, Role, Section};
use songmap_analysis::rhythm::BeatGrid;
use songmap_audio::support::Span;
use songmap_playback::player::Player;

use crate::app::command::{Direction, TransportCommand};
use crate::app::panel::{Desk, Part};
use crate::app::shortcut::{PLAIN, SHIFT, Shortcut};
use crate::app::song::RowId;

/// Later than this in a section, "back" goes to its own start.
pub(crate) const JUST_STARTED_S: f64 = 1.5;
const SHORTEST_LOOP_S: f64 = 0.1;

/// Its state is the player's.
#[derive(Default)]
pub(crate) struct Transport;

impl Part for Transport {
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
            Shortcut::plain(Key::L, "Loop this section, or stop looping", LoopOrNot),
            Shortcut::new("[  ]", "Start or end the loop here")
                .on(PLAIN, Key::OpenBracket, LoopEdge(-1))
                .on(PLAIN, Key::CloseBracket, LoopEdge(1)),
        ]
    }

    fn apply(&mut self, command: TransportCommand, desk: &mut Desk) {
        use TransportCommand::*;
        match command {
            PlayOrPause if desk.player.is_playing() => desk.player.pause(),
            PlayOrPause => desk.player.play(),
            Seek(time_s) => seek(desk.player, time_s),
            ToStart => seek(desk.player, 0.0),
            Hear(time_s) => {
                seek(desk.player, time_s);
                desk.player.play();
            }
            HearSection(row, section) => {
                seek_section(desk, row, section);
                desk.player.play();
            }
            StepSection(direction) => step_section(desk, direction),
            StepBar(direction) => step_bar(desk, direction),
            NextRepeat => next_repeat(desk),
            NextChorus => next_chorus(desk),
            LoopOrNot if desk.player.looped().is_some() => desk.player.set_loop(None),
            LoopOrNot => desk.player.set_loop(Some(loop_or_section(desk))),
            Loop(span) => set_loop(desk.player, span),
            LoopEdge(direction) => move_loop_edge(desk, direction),
            RetrySound => desk.player.retry_device(),
        }
    }

    fn follow(&mut self, desk: &mut Desk) {
        if desk.player.is_playing() && desk.player.is_at_end() {
            desk.player.pause();
        }
    }
}

/// Leaving a loop ends it.
fn seek(player: &mut Player, time_s: f64) {
    player.seek_and_loop(
        time_s,
        player.looped().filter(|looped| looped.contains(time_s)),
    );
}

/// A loop goes along to the new section.
fn go_to(player: &mut Player, section: Span) {
    player.seek_and_loop(section.start_s, player.looped().map(|_| section));
}

pub(crate) fn seek_section(desk: &mut Desk, row: RowId, index: usize) {
    desk.song.active = row;
    if let Some(section) = desk
        .song
        .row(row)
        .and_then(|level| level.sections.get(index))
    {
        go_to(desk.player, section.span);
    }
}

/// With neither, the whole song.
pub(crate) fn loop_or_section(desk: &Desk) -> Span {
    let section = desk
        .song
        .sections()
        .map(|level| level.at(desk.player.here_s()).span);
    desk.player
        .looped()
        .or(section)
        .unwrap_or(desk.song.whole())
}

fn step_section(desk: &mut Desk, direction: Direction) {
    let Some(level) = desk.song.sections() else {
        return;
    };
    let here_s = desk.player.here_s();
    let index = level.index_at(here_s);
    let stays = direction < 0 && here_s - level.sections[index].span.start_s > JUST_STARTED_S;
    let target = index.saturating_add_signed(if stays { 0 } else { direction });
    if let Some(section) = level.sections.get(target) {
        go_to(desk.player, section.span);
    }
}

fn step_bar(desk: &mut Desk, direction: Direction) {
    let bars_s = desk.song.snap_times_s(false);
    if let Some(bar) = BeatGrid::nearest(&bars_s, desk.player.here_s()) {
        let target = bar.checked_add_signed(direction);
        seek(
            desk.player,
            target.map_or(0.0, |bar| bars_s[bar.min(bars_s.len() - 1)]),
        );
    }
}

fn next_repeat(desk: &mut Desk) {
    let time_s = desk.player.position_s();
    let Some(&(repeat, point_s)) = repeats_of(desk.song, time_s).first() else {
        return desk
            .shell
            .hint("This section does not come again at this level.");
    };
    let is_looping = desk.player.looped().is_some();
    desk.player.jump(point_s - time_s);
    desk.player.set_loop(is_looping.then_some(repeat));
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

/// By the user's own names if they have a chorus, and else by the suggestions at the automatic level.
fn next_chorus(desk: &mut Desk) {
    let song = &desk.song;
    let named = song
        .sections()
        .filter(|_| song.active_row() != RowId::Method);
    let suggested = song
        .analysis
        .as_ref()
        .map(|analysis| analysis.hierarchy.chosen());
    let mut by_level = named.into_iter().chain(suggested).map(choruses);
    let Some(spans) = by_level.find(|spans| !spans.is_empty()) else {
        return desk.shell.hint("No chorus is suggested here. Only the Fused method suggests one, in songs that have verses too.");
    };
    // The second half of a chorus is not the next chorus.
    let runs = spans.chunk_by(|last, next| last.end_s >= next.start_s);
    let next = runs
        .map(|run| run[0])
        .find(|span| span.start_s > desk.player.here_s());
    go_to(desk.player, next.unwrap_or(spans[0]));
}

fn set_loop(player: &mut Player, span: Span) {
    if span.duration_s() < SHORTEST_LOOP_S {
        return;
    }
    if span.contains(player.here_s()) {
        player.set_loop(Some(span));
    } else {
        player.seek_and_loop(span.start_s, Some(span));
    }
}

fn move_loop_edge(desk: &mut Desk, direction: Direction) {
    let beats_s = desk.song.snap_times_s(true);
    let now_s = desk.player.position_s();
    let time_s = BeatGrid::nearest(&beats_s, now_s).map_or(now_s, |beat| beats_s[beat]);
    let looped = desk.player.looped();
    let span = if direction < 0 {
        Span::new(time_s, looped.unwrap_or(desk.song.whole()).end_s)
    } else {
        let section = desk
            .song
            .sections()
            .map(|level| level.at(now_s - Player::SLACK_S).span);
        Span::new(looped.or(section).map_or(0.0, |old| old.start_s), time_s)
    };
    set_loop(desk.player, span);
}
