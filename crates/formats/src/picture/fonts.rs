//! The built-in font, and the system's for the letters that it lacks.

use std::cell::{OnceCell, RefCell};

use ab_glyph::{Font, FontArc, FontRef, FontVec};

#[derive(Clone)]
pub(super) struct Typeface {
    pub font: FontArc,
    /// In order of loading: 0 is the built-in font.
    pub number: usize,
    /// A file may hold a collection.
    pub index_in_file: u32,
}

pub(super) struct Fonts {
    loaded: RefCell<Vec<Typeface>>,
    /// Searched only for letters that the loaded fonts lack.
    system: OnceCell<fontdb::Database>,
}

impl Fonts {
    pub fn new(built_in: &'static [u8]) -> Self {
        let font = FontArc::try_from_slice(built_in).expect("the embedded font is valid");
        Self {
            loaded: RefCell::new(vec![Typeface {
                font,
                number: 0,
                index_in_file: 0,
            }]),
            system: OnceCell::new(),
        }
    }

    pub fn built_in(&self) -> FontArc {
        self.loaded.borrow()[0].font.clone()
    }

    pub fn for_letter(&self, letter: char) -> Typeface {
        let mut loaded = self.loaded.borrow_mut();
        if let Some(face) = loaded.iter().find(|face| face.font.glyph_id(letter).0 != 0) {
            return face.clone();
        }
        let system = self.system.get_or_init(|| {
            let mut fonts = fontdb::Database::new();
            fonts.load_system_fonts();
            fonts
        });
        let load = |bytes: &[u8], index: u32| {
            let font = FontRef::try_from_slice_and_index(bytes, index).ok()?;
            font.outline(Some(font.glyph_id(letter)).filter(|glyph| glyph.0 != 0)?)?;
            Some(Typeface {
                font: FontVec::try_from_vec_and_index(bytes.to_vec(), index)
                    .ok()?
                    .into(),
                number: loaded.len(),
                index_in_file: index,
            })
        };
        let mut plain = system.faces().filter(|face| {
            face.style == fontdb::Style::Normal && face.weight == fontdb::Weight::NORMAL
        });
        let found = plain.find_map(|face| system.with_face_data(face.id, load)?);
        loaded.extend(found.clone());
        found.unwrap_or_else(|| loaded[0].clone())
    }
}
