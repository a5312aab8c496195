//! Tests reading and writing playlists, and locating their songs.

use std::fs;
use std::path::{Path, PathBuf};

use super::*;

/// A folder with these files. Each is a second of silence, unless its name has "long" in it.
fn folder_with(names: &[&str]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for name in names {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        let frames = if name.contains("long") { 80_000 } else { 8000 };
        let header = songmap_audio::wav_file::header(8000, frames, 0).unwrap();
        fs::write(path, [header, vec![0; 6 * frames]].concat()).unwrap();
    }
    folder
}

/// The songs that exist, relative to the folder, and all warnings.
fn read_list(folder: &Path, name: &str, text: &str) -> (Vec<String>, String) {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, text).unwrap();
    let located = read(&path, &Progress::default()).unwrap();
    let relative = |path: &PathBuf| {
        let path = path.canonicalize().ok()?;
        let path = path.strip_prefix(folder.canonicalize().unwrap()).unwrap();
        Some(path.to_str().unwrap().to_owned())
    };
    let songs = located.paths.iter().filter_map(relative).collect();
    (songs, located.warnings.join("\n"))
}

#[test]
fn a_song_is_found_however_its_path_is_written() {
    const SONG: &str = "Café Band/Größe/01 R&B.wav";
    let folder = folder_with(&[SONG, "01 R&B.wav"]);
    let absolute = folder.path().join(SONG);
    let url = location::file_url(&absolute);
    for (text, is_moved) in [
        ("Cafe\u{301} Band/Gro\u{308}ße/01 R&B.wav", false),
        ("CAFÉ BAND\\GRÖSSE\\01 R&B.WAV", false),
        ("Caf%C3%A9%20Band/Gr%C3%B6%C3%9Fe/01%20R%26B.wav", false),
        (&url, false),
        (&url.replace("file://", "file:"), false),
        (&url.replace("file://", "FILE://localhost"), false),
        (
            "[playlist]\nTitle1=x\nfile1 = Café Band/Größe/01 R&B.wav\nVersion=2",
            false,
        ),
        (
            "<playlist><trackList><track><location>https://a.invalid/1</location><location>Café%20Band/Größe/01%20R&amp;B.wav</location></track></trackList></playlist>",
            false,
        ),
        ("C:\\Users\\Ann\\Music\\Café Band\\Größe\\01 R&B.wav", true),
        ("file:///D:/Music/caf%C3%A9%20band/Größe/01%20R&B.wav", true),
        ("file://nas.invalid/music/Café Band/Größe/01 R&B.wav", true),
    ] {
        let (songs, warnings) = read_list(folder.path(), "set.m3u", text);
        assert_eq!(songs, [SONG], "{text}");
        assert_eq!(warnings.contains("by name"), is_moved, "{text}: {warnings}");
    }
    let elsewhere = "/Volumes/Disk/Café Band/Größe/01 R&B.wav";
    assert_eq!(
        read_list(folder.path(), "Sets/set.m3u", elsewhere).0,
        [SONG]
    );
}

#[test]
fn the_entries_of_pls_go_by_their_numbers() {
    let text = "[Playlist]\nFile10=c.wav\nFile2=b.wav\nLength2=-1\nFile1=a=1.wav\nLength1=61";
    let songs = parse(text).unwrap();
    let read = songs.iter().map(|song| (&*song.location, song.duration_s));
    let expected = [("a=1.wav", Some(61.0)), ("b.wav", None), ("c.wav", None)];
    assert_eq!(Vec::from_iter(read), expected);
}

#[test]
fn another_song_of_the_same_name_is_never_taken_silently() {
    let folder = folder_with(&["Intro.wav", "long.wav", "a.wav", "A.wav", "#1.wav"]);
    let read = |text| read_list(folder.path(), "set.m3u", text);

    let (songs, warnings) = read("#EXTINF:200,Band - long\nBand/long.wav");
    assert!(songs.is_empty() && warnings.contains("it lasts 0:10, and the list says 3:20"));
    let (songs, warnings) = read("Band/Intro.wav\nIntro.wav");
    assert!(songs == ["Intro.wav"] && warnings.contains("another song of this list"));
    let (songs, warnings) = read("One/Intro.wav\nTwo/Intro.wav\nOne/Intro.wav");
    assert!(songs.len() == 2 && warnings.contains("is not taken for Two/Intro.wav"));
    let (songs, warnings) = read("#EXTINF:11,long\nBand/long.wav");
    assert!(songs == ["long.wav"] && warnings.contains("found 1 song by name"));
    assert_eq!(read("a.WAV\n#Intro.wav\n#1.wav").0, ["#1.wav"]);
}

#[test]
fn a_song_by_another_artist_is_not_taken() {
    let folder = tempfile::tempdir().unwrap();
    let script = "ffmpeg -v error -f lavfi -i sine=d=1 -metadata title=Intro -metadata artist='The Herons' \"$0\"";
    songmap_testing::printed(script, &folder.path().join("Intro.flac"));
    let read = |artist: &str| {
        let text = format!("#EXTINF:1,{artist} - Intro\nAlbum/Intro.flac");
        read_list(folder.path(), "set.m3u", &text)
    };
    for artist in ["Herons, The", "01", "Various Artists"] {
        assert_eq!(read(artist).0, ["Intro.flac"]);
    }
    let (songs, warnings) = read("The Pigeons");
    assert!(songs.is_empty() && warnings.contains("it is by The Herons"));
}

#[test]
fn any_name_reads_back_and_none_can_be_cut_as_a_url() {
    let names = [
        "plain one.wav",
        "#1.wav",
        "Why?.wav",
        "a%20b.wav",
        "a b.wav",
        " x.wav",
        "two\nrows.wav",
    ];
    let folder = folder_with(&names);
    let entry = |name: &str| PlaylistEntry {
        path: folder.path().join(name),
        title: name.into(),
        duration_s: Some(1.0),
    };
    let path = folder.path().join("set.m3u8");
    save_playlist(&names.map(entry), &path).unwrap();
    let text = fs::read_to_string(path).unwrap();
    assert_eq!(read_list(folder.path(), "set.m3u8", &text).0, names);
    let locations: Vec<&str> = text.lines().skip(2).step_by(2).collect();
    assert_eq!(locations[0], "plain one.wav");
    assert!(locations[1].ends_with("/%231.wav") && locations[2].ends_with("/Why%3F.wav"));
    assert!(locations[3].ends_with("/a%2520b.wav"));
}

#[test]
fn what_is_no_playlist_is_refused_by_name() {
    let error = parse("<?wpl version=\"1.0\"?>\n<smil></smil>").unwrap_err();
    assert!(error.to_string().contains("this is a WPL"), "{error}");
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(100 << 20).unwrap();
    let error = read(file.path(), &Progress::default()).unwrap_err();
    assert!(
        error.to_string().ends_with("16 MiB for a playlist"),
        "{error}"
    );
}
