//! Sound output and the playback clock.

mod deck;
mod output;
#[cfg(test)]
mod tests;
mod voice;

use std::sync::Arc;

use deck::Deck;
pub(crate) use output::Device;
use output::Output;

use crate::audio::Recording;
use crate::structure::Span;

/// Plays one song at a time. With no sound device the position can still be set and read.
pub(crate) struct Player {
    output: Option<Output>,
    deck: Option<Arc<Deck>>,
    /// Where the song stands while paused, and until the callback has taken up a seek.
    rest_s: f64,
    /// The playhead never shows a time before the last seek, though earlier sound is still on its way.
    floor_s: f64,
    looped: Option<Span>,
    volume: f32,
}

impl Player {
    /// `on_change` is called from another thread when the device comes or goes.
    pub fn new(on_change: impl Fn() + Send + 'static) -> Self {
        Self {
            output: Some(Output::start(on_change)),
            ..Self::without_device()
        }
    }

    pub fn without_device() -> Self {
        Self {
            output: None,
            deck: None,
            rest_s: 0.0,
            floor_s: 0.0,
            looped: None,
            volume: 1.0,
        }
    }

    pub fn load(&mut self, recording: Arc<Recording>) {
        self.pause();
        let deck = Arc::new(Deck::new(recording));
        self.output
            .iter()
            .for_each(|output| output.play_from(deck.clone()));
        (self.deck, self.rest_s, self.floor_s, self.looped) = (Some(deck), 0.0, 0.0, None);
        self.set_volume(self.volume);
    }

    pub fn device(&self) -> Device {
        self.output
            .as_ref()
            .map_or(Device::Missing("none was asked for".into()), Output::device)
    }

    pub fn retry_device(&self) {
        self.output.iter().for_each(Output::retry);
    }

    pub fn is_playing(&self) -> bool {
        self.deck.as_ref().is_some_and(|deck| deck.is_playing())
    }

    /// The time that is coming out of the speakers now.
    pub fn position_s(&self) -> f64 {
        let Some((deck, heard)) = self
            .deck
            .as_ref()
            .filter(|deck| deck.is_playing())
            .and_then(|deck| Some((deck, deck.heard()?)))
        else {
            return self.rest_s;
        };
        match self.looped {
            Some(looped) if heard.has_wrapped && heard.time_s < looped.start_s => {
                looped.end_s - (looped.start_s - heard.time_s) % looped.duration_s()
            }
            _ if heard.has_wrapped => heard.time_s.max(0.0),
            _ => heard.time_s.max(self.floor_s),
        }
        .min(deck.recording.duration_s())
    }

    pub fn is_at_end(&self) -> bool {
        self.looped.is_none()
            && self
                .deck
                .as_ref()
                .is_some_and(|deck| self.position_s() >= deck.recording.duration_s() - 1e-4)
    }

    pub fn play(&mut self) {
        self.seek(if self.is_at_end() {
            0.0
        } else {
            self.position_s()
        });
        self.deck.iter().for_each(|deck| deck.set_playing(true));
    }

    pub fn pause(&mut self) {
        self.rest_s = self.position_s();
        self.deck.iter().for_each(|deck| deck.set_playing(false));
    }

    pub fn seek(&mut self, time_s: f64) {
        let Some(deck) = &self.deck else { return };
        self.rest_s = time_s.clamp(0.0, deck.recording.duration_s());
        self.floor_s = self.rest_s;
        deck.seek(self.rest_s, false);
    }

    /// Moves by so much without losing the beat: the callback, which runs ahead of the sound, makes the jump itself.
    pub fn jump(&mut self, by_s: f64) {
        let target_s = self.position_s() + by_s;
        match self
            .deck
            .as_ref()
            .filter(|deck| deck.is_playing() && deck.heard().is_some())
        {
            Some(deck) => {
                (self.rest_s, self.floor_s) = (target_s, target_s);
                deck.seek(by_s, true);
            }
            None => self.seek(target_s),
        }
    }

    pub fn looped(&self) -> Option<Span> {
        self.looped
    }

    pub fn set_loop(&mut self, looped: Option<Span>) {
        self.looped = looped;
        self.deck.iter().for_each(|deck| deck.set_loop(looped));
    }

    /// From 0 to 1, squared so that the slider feels even.
    pub fn set_volume(&mut self, volume: f32) {
        self.volume = volume;
        self.deck
            .iter()
            .for_each(|deck| deck.set_gain(volume * volume));
    }
}
