//! Whisper's tokens: byte pairs from `vocab.json`, and the special ones from
//! `generation_config.json`.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use songmap_audio::support::Result;

use super::error::model_error;

pub(super) type Token = usize;

/// A layer, and one of its heads.
pub(super) type Head = [usize; 2];

#[derive(Deserialize)]
pub(super) struct SpecialTokens {
    #[serde(rename = "decoder_start_token_id")]
    pub start: Token,
    /// All tokens below it are text.
    #[serde(rename = "eos_token_id")]
    pub end: Token,
    #[serde(rename = "no_timestamps_token_id")]
    pub no_timestamps: Token,
    /// Both are empty in a model that knows only English.
    #[serde(default, rename = "lang_to_id")]
    pub languages: BTreeMap<String, Token>,
    #[serde(default, rename = "task_to_id")]
    pub tasks: BTreeMap<String, Token>,
    /// Tokens for brackets, musical notes and the like, with which the model would describe the
    /// music.
    #[serde(rename = "suppress_tokens")]
    pub suppressed: Vec<Token>,
    /// The cross-attention heads that track the words' timing.
    pub alignment_heads: Vec<Head>,
}

pub(super) struct Vocabulary {
    pub special: SpecialTokens,

    pieces: HashMap<Token, Vec<u8>>,
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    serde_json::from_slice(&fs::read(path)?)
        .map_err(|error| model_error(format!("{} cannot be read: {error}", path.display())))
}

impl Vocabulary {
    /// The model has embeddings for `token_count` tokens.
    pub fn read(pieces: &Path, special: &Path, token_count: usize) -> Result<Self> {
        let special: SpecialTokens = read_json(special)?;
        let written: HashMap<String, Token> = read_json(pieces)?;
        let named = special.languages.values().chain(special.tasks.values());
        let fixed = [&special.start, &special.end, &special.no_timestamps];
        if written
            .values()
            .chain(named)
            .chain(fixed)
            .any(|&token| token >= token_count)
        {
            return Err(model_error("its vocabulary belongs to another model"));
        }
        let bytes_by_letter = bytes_by_letter();
        let mut pieces = HashMap::new();
        for (text, token) in written {
            let bytes: Option<Vec<u8>> = text
                .chars()
                .map(|letter| bytes_by_letter.get(&letter).copied())
                .collect();
            pieces.extend(bytes.map(|bytes| (token, bytes)));
        }
        Ok(Self { special, pieces })
    }

    /// A token's bytes, which may be an incomplete UTF-8 sequence.
    pub fn bytes(&self, token: Token) -> &[u8] {
        self.pieces.get(&token).map_or(&[], Vec::as_slice)
    }
}

/// The file writes a printable byte as its Latin-1 letter, and the others as the letters from 256 on.
fn bytes_by_letter() -> HashMap<char, u8> {
    let is_printable = |byte: &u8| matches!(byte, b'!'..=b'~' | 0xA1..=0xAC | 0xAE..);
    let printable = (0..=u8::MAX)
        .filter(is_printable)
        .map(|byte| (char::from(byte), byte));
    let others = (0..=u8::MAX).filter(|byte| !is_printable(byte));
    printable.chain(('\u{100}'..).zip(others)).collect()
}
