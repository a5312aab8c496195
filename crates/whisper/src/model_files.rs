//! The published Whisper models, and their files in Hugging Face's cache, which other programs
//! share.

use std::convert::Infallible;
use std::env;
use std::path::PathBuf;
use std::str::FromStr;

use songmap_audio::support::{Progress, Result};

use super::download::{Download, PinnedFile, is_downloaded, sleep};
use super::error::model_error;
use super::hub_settings::{self, process_environment};
use super::proxy::proxy_for;
use super::system_proxy::SystemProxy;

pub(super) const WEIGHTS_FILE: &str = "model.safetensors";
pub(super) const VOCABULARY_FILE: &str = "vocab.json";
pub(super) const CONFIG_FILE: &str = "generation_config.json";

/// One of OpenAI's models, at the revision that songmap was tested with.
#[derive(Debug, PartialEq)]
pub struct PublishedModel {
    pub size: &'static str,
    revision: &'static str,
    files: [PinnedFile; 3],
}

const VOCABULARY: PinnedFile = PinnedFile {
    name: VOCABULARY_FILE,
    bytes: 835_550,
    sha256: "8f680bba319e01a653d2e8a5dbc17a9157179e0576e6ce74ce0c06356c6e24f9",
};

pub static PUBLISHED: [PublishedModel; 3] = [
    PublishedModel {
        size: "tiny",
        revision: "169d4a4341b33bc18d8881c4b69c2e104e1cc0af",
        files: [
            VOCABULARY,
            PinnedFile {
                name: CONFIG_FILE,
                bytes: 3747,
                sha256: "a5d5325911f16e74001a72fa13d6e208eee51548f994646de1f4b4cc8b35b512",
            },
            PinnedFile {
                name: WEIGHTS_FILE,
                bytes: 151_061_672,
                sha256: "7ebd0e69e78190ffe1438491fa05cc1f5c1aa3a4c4db3bc1723adbb551ea2395",
            },
        ],
    },
    PublishedModel {
        size: "base",
        revision: "e37978b90ca9030d5170a5c07aadb050351a65bb",
        files: [
            VOCABULARY,
            PinnedFile {
                name: CONFIG_FILE,
                bytes: 3807,
                sha256: "444b3f636d2fff89dd9ecf549e2a085b61f7ff0fa0246d4628bac6a3b8cc9ba4",
            },
            PinnedFile {
                name: WEIGHTS_FILE,
                bytes: 290_403_936,
                sha256: "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b",
            },
        ],
    },
    PublishedModel {
        size: "small",
        revision: "973afd24965f72e36ca33b3055d56a652f456b4d",
        files: [
            VOCABULARY,
            PinnedFile {
                name: CONFIG_FILE,
                bytes: 3868,
                sha256: "71565b8ef50d0bf7a1193ed4bbed195b94e70c18894d81bba2f1233dcec3ab53",
            },
            PinnedFile {
                name: WEIGHTS_FILE,
                bytes: 966_995_080,
                sha256: "1d7734884874f1a1513ed9aa760a4f8e97aaa02fd6d93a3a85d27b2ae9ca596b",
            },
        ],
    },
];

#[derive(Debug, Clone, PartialEq)]
pub enum SpeechModel {
    PublishedModel(&'static PublishedModel),
    Folder(PathBuf),
}

impl Default for SpeechModel {
    fn default() -> Self {
        Self::PublishedModel(&PUBLISHED[1])
    }
}

impl FromStr for SpeechModel {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        let published = PUBLISHED.iter().find(|model| model.size == text);
        Ok(published.map_or_else(|| Self::Folder(text.into()), Self::PublishedModel))
    }
}

impl std::fmt::Display for SpeechModel {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::PublishedModel(model) => f.write_str(model.size),
            Self::Folder(folder) => folder.display().fmt(f),
        }
    }
}

impl SpeechModel {
    /// The number of bytes that must be downloaded before use.
    pub fn missing_bytes(&self) -> u64 {
        let Self::PublishedModel(model) = self else {
            return 0;
        };
        let folder = model.folder();
        let is_missing = |file: &&PinnedFile| {
            !folder
                .as_ref()
                .is_ok_and(|folder| is_downloaded(folder, file))
        };
        model
            .files
            .iter()
            .filter(is_missing)
            .map(|file| file.bytes)
            .sum()
    }

    /// Downloads any missing files, verifies them, and returns their folder.
    pub(super) fn fetch(&self, progress: &Progress) -> Result<PathBuf> {
        let model = match self {
            Self::Folder(folder) if folder.is_dir() => return Ok(folder.clone()),
            Self::Folder(folder) => {
                return Err(model_error(format!(
                    "{} is not tiny, base, small or a folder",
                    folder.display()
                )));
            }
            Self::PublishedModel(model) => model,
        };
        let address = format!(
            "{}/openai/whisper-{}/resolve/{}",
            hub_settings::endpoint(&process_environment),
            model.size,
            model.revision
        );
        let download = Download {
            proxy: proxy_for(&address, &process_environment, SystemProxy::current),
            base_url: address,
            folder: model.folder()?,
            offline_variable: hub_settings::offline_variable(&process_environment),
            sleep,
        };
        for file in &model.files {
            download.fetch(file, progress)?;
        }
        Ok(download.folder)
    }
}

impl PublishedModel {
    fn folder(&self) -> Result<PathBuf> {
        let cache = hub_settings::cache_folder(&process_environment, env::home_dir());
        let cache = cache
            .ok_or_else(|| model_error("there is no home folder to keep it in; set HF_HOME"))?;
        let repository = cache.join(format!("models--openai--whisper-{}", self.size));
        Ok(repository.join("snapshots").join(self.revision))
    }
}
