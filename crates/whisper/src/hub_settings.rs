//! The environment variables of Hugging Face's tools, with the meanings that `huggingface_hub` gives
//! them.

use std::env;
use std::ffi::OsString;
use std::path::{self, PathBuf};

const DEFAULT_ENDPOINT: &str = "https://huggingface.co";
/// Any other value means false.
const TRUE_VALUES: [&str; 4] = ["1", "ON", "YES", "TRUE"];

/// Looks up an environment variable. An empty one counts as not set.
pub(super) type Environment<'a> = &'a dyn Fn(&str) -> Option<OsString>;

pub(super) fn process_environment(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

pub(super) fn endpoint(environment: Environment) -> String {
    let endpoint = environment("HF_ENDPOINT").unwrap_or(DEFAULT_ENDPOINT.into());
    endpoint.to_string_lossy().trim_end_matches('/').into()
}

/// The variable that forbids downloads, if one does.
pub(super) fn offline_variable(environment: Environment) -> Option<&'static str> {
    let mut names = ["HF_HUB_OFFLINE", "TRANSFORMERS_OFFLINE"].into_iter();
    let (name, value) = names.find_map(|name| Some((name, environment(name)?)))?;
    let is_true = TRUE_VALUES
        .iter()
        .any(|known| value.eq_ignore_ascii_case(known));
    is_true.then_some(name)
}

/// `None` if no variable names it and there is no home folder.
pub(super) fn cache_folder(environment: Environment, home: Option<PathBuf>) -> Option<PathBuf> {
    let folder = |name| Some(expanded(environment(name)?, environment, home.as_ref()));
    let caches = || folder("XDG_CACHE_HOME").or_else(|| Some(home.as_ref()?.join(".cache")));
    let hf_home = || folder("HF_HOME").or_else(|| Some(caches()?.join("huggingface")));
    folder("HF_HUB_CACHE")
        .or_else(|| folder("HUGGINGFACE_HUB_CACHE"))
        .or_else(|| Some(hf_home()?.join("hub")))
}

/// Expands a leading `~`, and a folder name that is a variable: `$NAME`, `${NAME}` or, on Windows,
/// `%NAME%`. A variable that is not set stays as it is written.
fn expanded(value: OsString, environment: Environment, home: Option<&PathBuf>) -> PathBuf {
    let Some(text) = value.to_str() else {
        return value.into();
    };
    let mut path = OsString::new();
    for (index, piece) in text.split_inclusive(path::is_separator).enumerate() {
        let name = piece.trim_end_matches(path::is_separator);
        let replacement = match name {
            "~" if index == 0 => home.map(OsString::from),
            _ => variable_name(name).and_then(environment),
        };
        path.push(replacement.unwrap_or(name.into()));
        path.push(&piece[name.len()..]);
    }
    path.into()
}

fn variable_name(text: &str) -> Option<&str> {
    let of_windows = text
        .strip_prefix('%')
        .and_then(|rest| rest.strip_suffix('%'));
    let of_unix = text
        .strip_prefix('$')
        .map(|rest| rest.trim_matches(['{', '}']));
    of_unix.or(of_windows.filter(|_| cfg!(windows)))
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// An environment from `NAME=value` words.
    pub fn environment(settings: &str) -> impl Fn(&str) -> Option<OsString> {
        move |name| {
            let mut pairs = settings.split(' ').filter_map(|pair| pair.split_once('='));
            Some(pairs.find(|(text, _)| *text == name)?.1.into())
        }
    }

    #[test]
    fn only_the_true_values_of_huggingface_hub_mean_offline() {
        for (settings, is_offline) in [
            ("HF_HUB_OFFLINE=1", true),
            ("HF_HUB_OFFLINE=Yes", true),
            ("TRANSFORMERS_OFFLINE=true", true),
            ("HF_HUB_OFFLINE=false", false),
            ("HF_HUB_OFFLINE=0 TRANSFORMERS_OFFLINE=1", false),
        ] {
            let variable = offline_variable(&environment(settings));
            assert_eq!(variable.is_some(), is_offline, "{settings}");
        }
    }

    #[test]
    fn the_cache_is_where_huggingface_hub_has_it() {
        for (settings, expected) in [
            ("", "/home/ann/.cache/huggingface/hub"),
            ("HF_HOME=~/models", "/home/ann/models/hub"),
            ("HF_HOME=${DISK}/~/$NONE DISK=/mnt", "/mnt/~/$NONE/hub"),
            ("XDG_CACHE_HOME=~", "/home/ann/huggingface/hub"),
            ("HUGGINGFACE_HUB_CACHE=/old HF_HOME=/hf", "/old"),
            (
                "HF_HUB_CACHE=~/new HUGGINGFACE_HUB_CACHE=/old",
                "/home/ann/new",
            ),
        ] {
            let folder = cache_folder(&environment(settings), Some("/home/ann".into()));
            assert_eq!(folder, Some(expected.into()), "{settings}");
        }
    }
}
