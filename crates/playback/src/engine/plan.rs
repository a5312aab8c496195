//! An edit decision list: the clips of the song to play, in order.

use serde::{Deserialize, Serialize};
use songmap_audio::MAX_DURATION_S;
use songmap_audio::support::{Error, Result, Span, clock};

/// Clips of a song, played in sequence with a crossfade at each seam.
///
/// *Plan time* is the time in the result, at the plan's own speed. The practice speed does not
/// affect it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// In song time.
    pub pieces: Vec<Span>,
    /// Close to 1. It stretches the clips to an exact length.
    pub speed: f64,
    pub fade_in_s: f64,
    pub fade_out_s: f64,
}

impl Plan {
    /// Plays one span of the song unchanged.
    pub fn of(span: Span) -> Self {
        Self {
            pieces: vec![span],
            speed: 1.0,
            fade_in_s: 0.0,
            fade_out_s: 0.0,
        }
    }

    /// In plan time.
    pub fn duration_s(&self) -> f64 {
        let in_song_s: f64 = self.pieces.iter().map(|piece| piece.duration_s()).sum();
        in_song_s / self.speed
    }

    /// Where each piece lies in plan time. Seam n is the end of piece n.
    pub fn places(&self) -> impl Iterator<Item = Span> {
        self.pieces.iter().scan(0.0, |end_s, piece| {
            let start_s = *end_s;
            *end_s += piece.duration_s() / self.speed;
            Some(Span::new(start_s, *end_s))
        })
    }

    /// The time in the song that sounds at a time of the plan.
    pub fn song_time_s(&self, plan_s: f64) -> f64 {
        let mut places = self.pieces.iter().zip(self.places());
        match places.find(|(_, place)| plan_s < place.end_s) {
            Some((piece, place)) => piece.start_s + (plan_s - place.start_s).max(0.0) * self.speed,
            None => self.pieces.last().map_or(0.0, |piece| piece.end_s),
        }
    }

    /// Refuses a plan that makes no sense, or that lasts too long when played at `speed`.
    pub fn check(&self, speed: f64) -> Result<()> {
        let is_sound = |piece: &Span| piece.start_s >= 0.0 && piece.duration_s() > 0.0;
        if self.pieces.is_empty() || !self.pieces.iter().all(is_sound) {
            return Err(Error::Options("there is nothing to play".into()));
        }
        if !(0.5..=2.0).contains(&self.speed) {
            let cause = format!("a plan cannot have the speed {}", self.speed);
            return Err(Error::Options(cause));
        }
        check_length(self.duration_s() / speed)
    }
}

/// Refuses a result that songmap could not open again.
pub fn check_length(length_s: f64) -> Result<()> {
    // The margin is for a length that was fitted to exactly four hours.
    if length_s <= MAX_DURATION_S + 0.02 {
        return Ok(());
    }
    Err(Error::Limit(format!(
        "the result would last {}; the limit is 4 hours",
        clock(length_s, 1)
    )))
}
