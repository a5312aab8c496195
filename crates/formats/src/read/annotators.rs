//! Selects one of several annotators of a song.

use songmap_audio::support::text::{counted, one_line};
use songmap_audio::support::{Error, Result};

/// A name has to fit a menu.
const MAX_NAME_CHARS: usize = 40;
/// The maximum number of names in a message.
const MAX_LISTED: usize = 8;

#[derive(Debug, Default)]
pub(super) struct Annotators {
    /// All different. Empty for a format that has no annotators.
    pub names: Vec<String>,
    pub chosen: usize,
}

impl Annotators {
    /// Takes each annotator's name, if the file gives one.
    pub fn choose(names: Vec<Option<String>>, wanted: usize) -> Result<Self> {
        let shorten = |name: String| one_line(&name).chars().take(MAX_NAME_CHARS).collect();
        let names: Vec<Option<String>> = names.into_iter().map(|name| name.map(shorten)).collect();
        let shown = |(name, number): (&Option<String>, usize)| {
            let is_shared = names.iter().filter(|other| *other == name).count() > 1;
            match name {
                None => format!("Annotator {number}"),
                Some(name) if is_shared => format!("{name} ({number})"),
                Some(name) => name.clone(),
            }
        };
        let annotators = Self {
            names: names.iter().zip(1..).map(shown).collect(),
            chosen: wanted,
        };
        annotators.check(wanted)?;
        Ok(annotators)
    }

    pub fn check(&self, wanted: usize) -> Result<()> {
        if wanted < self.names.len().max(1) {
            return Ok(());
        }
        Err(Error::Annotation(format!(
            "there is no annotator {}: {}",
            wanted.saturating_add(1),
            self.listing()
        )))
    }

    /// A note that the first of several annotators was read by default.
    pub fn note(&self) -> Option<String> {
        (self.names.len() > 1).then(|| format!("{}, and the first was read", self.listing()))
    }

    fn listing(&self) -> String {
        if self.names.len() < 2 {
            return "it has only one".into();
        }
        let numbered = self.names.iter().zip(1..).take(MAX_LISTED);
        let mut listed: Vec<String> = numbered
            .map(|(name, number)| format!("{number}: {name}"))
            .collect();
        if self.names.len() > MAX_LISTED {
            listed.push("…".into());
        }
        let count = counted(self.names.len(), "annotator");
        format!("it has {count} ({})", listed.join(", "))
    }
}
