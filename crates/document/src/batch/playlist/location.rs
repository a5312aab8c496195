//! Parses the path notations of playlists: plain, with backslashes, percent-encoded, or a `file:`
//! URL.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

use super::ListedSong;

/// The bytes that are percent-encoded in the path of a URL.
const ENCODED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b':')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_');

/// `path` is absolute.
pub(super) fn file_url(path: &Path) -> String {
    let mut encoded = percent_encode(path.as_os_str().as_encoded_bytes(), ENCODED).to_string();
    if cfg!(windows) {
        encoded = encoded.replace("%5C", "/");
    }
    match encoded.as_bytes() {
        // A share starts with the name of its host.
        [b'/', b'/', ..] => format!("file:{encoded}"),
        [b'/', ..] => format!("file://{encoded}"),
        _ => format!("file:///{encoded}"),
    }
}

/// The paths that a location may mean, the most probable first. None for a URL on a network.
pub(super) fn possible_paths(song: &ListedSong) -> Vec<PathBuf> {
    let location = song.location.as_str();
    let unquoted = location.trim_matches('"').replace('\\', "/");
    let mut paths = if let Some(path) = path_in_file_url(&unquoted) {
        // Some programs do not encode it, so `#` and `?` are taken as part of the name.
        vec![percent_decoded(path), path.into()]
    } else if is_url(&unquoted) {
        Vec::new()
    } else if song.is_percent_encoded {
        vec![percent_decoded(&unquoted), unquoted.into()]
    } else {
        vec![
            location.into(),
            PathBuf::from(&unquoted),
            percent_decoded(&unquoted),
        ]
    };
    paths.dedup();
    paths
}

fn is_url(location: &str) -> bool {
    let is_in_scheme = |sign: char| sign.is_ascii_alphanumeric() || "+-.".contains(sign);
    // A drive's name has one letter.
    let is_scheme = |scheme: &str| scheme.len() > 1 && scheme.chars().all(is_in_scheme);
    location
        .split_once("://")
        .is_some_and(|(scheme, _)| is_scheme(scheme))
}

/// Another host stays in front of the path, as Windows writes a share.
fn path_in_file_url(url: &str) -> Option<&str> {
    let (scheme, rest) = url.split_once(':')?;
    if !scheme.eq_ignore_ascii_case("file") {
        return None;
    }
    let local = rest.strip_prefix("//localhost").or(rest.strip_prefix("//"));
    let path = local.filter(|path| path.starts_with('/')).unwrap_or(rest);
    let from_drive = path.trim_start_matches('/');
    let has_drive = from_drive.get(1..2) == Some(":");
    Some(if has_drive { from_drive } else { path })
}

fn percent_decoded(text: &str) -> PathBuf {
    let bytes: Vec<u8> = percent_decode_str(text).collect();
    #[cfg(unix)]
    return <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into();
    #[cfg(not(unix))]
    String::from_utf8_lossy(&bytes).into_owned().into()
}
