//! Playlists, and their charts as one PDF.

use super::Folder;

#[test]
fn a_playlist_gives_a_front_page_and_its_charts_in_its_order() {
    let folder = Folder::new();
    folder.sh("mkdir songs; ff -i \"$DEMO\" -t 30 -map_metadata -1 'songs/Café one.wav'; ff -i \"$DEMO\" -t 45 -map_metadata -1 songs/two.wav");
    let absolute = folder.path("songs/two.wav");
    let entries = format!(
        "\u{FEFF}#EXTM3U\r\n#EXTINF:45,x\r\nfile://{}\r\n\r\nsongs\\Café one.wav\r\nsongs/two.wav\r\n",
        absolute.display()
    );
    folder.write("Gig.m3u8", entries);
    let text =
        folder.sh("$SONGMAP analyze Gig.m3u8 -f pdf -o gig.pdf; pdftotext -layout gig.pdf -");
    let pages: Vec<&str> = text.trim().split('\u{C}').map(str::trim).collect();
    let titles: Vec<&str> = pages
        .iter()
        .filter_map(|page| page.lines().next())
        .collect();
    assert_eq!(titles, ["Gig", "two", "Café one", "two"]);
    for words in ["3 songs", "2:00 in all", "116 bpm", "0:45"] {
        assert!(pages[0].contains(words), "{}", pages[0]);
    }
}

#[test]
fn what_a_playlist_lacks_is_named_and_the_rest_is_written() {
    let folder = Folder::new();
    folder.sh("ff -i \"$DEMO\" -t 12 é.wav");
    folder.write(
        "old.m3u",
        b"gone.mp3\nhttp://example.invalid/a.mp3\nC:\\Music\\\xE9.wav\n",
    );
    let ran = folder.shell("$SONGMAP analyze old.m3u -f json");
    assert!(ran.code == 1 && ran.stdout.lines().count() == 1, "{ran:?}");
    assert!(ran.stderr.contains("gone.mp3") && ran.stderr.contains("no file on this machine"));
}
