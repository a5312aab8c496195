//! The built-in font, and the system's for the letters that it lacks.

use std::cell::{OnceCell, RefCell};

use ab_glyph::{Font, FontArc, FontRef, FontVec};

pub(super) struct Fonts {
    /// The first is the built-in one.
    loaded: RefCell<Vec<FontArc>>,
    /// Searched only for letters that the loaded fonts lack.
    system: OnceCell<fontdb::Database>,
}

impl Fonts {
    pub fn new(built_in: &'static [u8]) -> Self {
        let font = FontArc::try_from_slice(built_in).expect("the embedded font is valid");
        Self {
            loaded: RefCell::new(vec![font]),
            system: OnceCell::new(),
        }
    }

    #[cfg(feature = "gui")]
    pub fn built_in(&self) -> FontArc {
        self.loaded.borrow()[0].clone()
    }

    pub fn for_letter(&self, letter: char) -> FontArc {
        let mut loaded = self.loaded.borrow_mut();
        if let Some(font) = loaded.iter().find(|font| font.glyph_id(letter).0 != 0) {
            return font.clone();
        }
        let system = self.system.get_or_init(|| {
            let mut fonts = fontdb::Database::new();
            fonts.load_system_fonts();
            fonts
        });
        let load = |bytes: &[u8], index: u32| {
            let font = FontRef::try_from_slice_and_index(bytes, index).ok()?;
            font.outline(Some(font.glyph_id(letter)).filter(|glyph| glyph.0 != 0)?)?;
            FontVec::try_from_vec_and_index(bytes.to_vec(), index).ok()
        };
        let mut plain = system.faces().filter(|face| {
            face.style == fontdb::Style::Normal && face.weight == fontdb::Weight::NORMAL
        });
        let found = plain
            .find_map(|face| system.with_face_data(face.id, load)?)
            .map(FontArc::from);
        loaded.extend(found.clone());
        found.unwrap_or_else(|| loaded[0].clone())
    }
}
