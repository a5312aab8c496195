//! Caches textures, and repaints one only when its contents change.

use std::collections::HashMap;
use std::sync::Arc;

use eframe::egui::{ColorImage, Context, Id, TextureHandle, TextureId, TextureOptions};
use songmap_analysis::Analysis;
use songmap_audio::support::Span;
use songmap_formats::picture::{Background, Rgb};

#[derive(Default)]
pub(crate) struct Textures {
    analysis: Option<Arc<Analysis>>,
    background: Option<Background>,
    slots: HashMap<Id, (TextureKey, TextureHandle)>,
}

/// Everything besides the analysis and the theme that an image depends on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TextureKey {
    pub size: [usize; 2],
    pub view: [Span; 2],
    pub variant: usize,
}

impl Textures {
    pub(crate) fn reset_unless_for(
        &mut self,
        analysis: Option<&Arc<Analysis>>,
        background: Background,
    ) {
        let is_same = self.analysis.as_ref().map(Arc::as_ptr) == analysis.map(Arc::as_ptr);
        if !is_same || self.background != Some(background) {
            *self = Self {
                analysis: analysis.cloned(),
                background: Some(background),
                slots: HashMap::new(),
            };
        }
    }

    /// `paint` gets the size, which is smaller than asked if the graphics card requires it.
    pub(crate) fn get(
        &mut self,
        context: &Context,
        slot: Id,
        key: TextureKey,
        paint: impl FnOnce([usize; 2]) -> Vec<Rgb>,
    ) -> TextureId {
        if let Some((_, texture)) = self.slots.get(&slot).filter(|(held, _)| *held == key) {
            return texture.id();
        }
        let size = key
            .size
            .map(|side| side.clamp(1, context.input(|input| input.max_texture_side)));
        let texture = context.load_texture(
            "picture",
            ColorImage::from_rgb(size, paint(size).as_flattened()),
            TextureOptions::NEAREST,
        );
        let id = texture.id();
        self.slots.insert(slot, (key, texture));
        id
    }
}
