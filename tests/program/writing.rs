//! Writing files loses nothing of the user's.

use super::Folder;

/// A folder with a tone as `song.wav`, and annotations that cut it into `two` and `three` sections.
fn with_song() -> Folder {
    let folder = Folder::new();
    folder.sh("ff -f lavfi -i sine=r=8000:d=12 song.wav");
    folder.write("two", "0 6 a\n6 12 b\n");
    folder.write("three", "0 4 a\n4 8 b\n8 12 c\n");
    folder
}

fn cut(boundaries: &str) -> String {
    format!("$SONGMAP analyze song.wav -f wav -o parts --boundaries {boundaries}")
}

fn count(folder: &Folder) -> usize {
    folder.path("parts").read_dir().unwrap().count()
}

#[test]
fn a_new_export_replaces_the_last_one_and_nothing_else() {
    let folder = with_song();
    folder.sh(&cut("three"));
    folder.sh("cp song.wav other.wav; $SONGMAP analyze other.wav -f wav -o parts --boundaries two");
    assert_eq!(count(&folder), 5);
    folder.sh("cd parts; cp song\\ 03* 'song 03 renamed.wav'; cp ../song.wav 'song 09 mine.wav'");
    for _ in 0..2 {
        folder.sh(&cut("two"));
        assert_eq!(count(&folder), 2 + 2 + 2);
    }
    folder.sh("cd parts; test -f 'song 03 renamed.wav'; cmp ../song.wav 'song 09 mine.wav'");
}

#[test]
fn a_sound_file_with_a_sections_name_stops_the_export_and_all_stays() {
    for take_over in [
        "cp song.wav \"$second\"",
        "printf edit | dd of=\"$second\" bs=1 seek=5000 conv=notrunc status=none",
        "chmod a-w \"$second\"",
    ] {
        let folder = with_song();
        folder.sh(&cut("two"));
        folder.sh(&format!("second=$(ls parts/*02*); {take_over}"));
        let before = folder.sh("cksum parts/*");
        let ran = folder.shell(&cut("two"));
        assert!(
            ran.code == 1 && ran.stderr.contains("\"song 02 "),
            "{ran:?}"
        );
        assert_eq!(folder.sh("cksum parts/*"), before);
    }
}

#[test]
fn an_equal_export_with_no_seal_is_replaced() {
    let folder = with_song();
    folder.sh(&cut("two"));
    let sealed = folder.sh("cksum parts/*");
    folder.sh("truncate -s -40 parts/*");
    folder.sh(&cut("two"));
    assert_eq!(folder.sh("cksum parts/*"), sealed);
}

#[test]
fn what_the_shell_opened_is_written_on_and_not_replaced() {
    let folder = with_song();
    let lab = folder.sh("$SONGMAP analyze song.wav -f lab");
    for script in [
        "echo before > log; lab /dev/stdout >> log; echo after >> log",
        "{ echo before; lab /dev/stdout; echo after; } > log",
        "echo before > log; lab /dev/fd/7 7>> log; echo after >> log",
        "{ echo before; lab /dev/stdout; echo after; } | cat > log",
    ] {
        let log = folder.sh(&format!(
            "lab() {{ $SONGMAP analyze song.wav -f lab -o $1; }}; {script}; cat log"
        ));
        assert_eq!(log, format!("before\n{lab}after\n"), "{script}");
    }
}

#[test]
fn links_survive_and_a_read_only_file_is_kept() {
    let folder = with_song();
    folder.sh("mkdir deep; ln -s deep/result dangling; $SONGMAP analyze song.wav -f lab -o dangling
               test -L dangling; test -s deep/result
               echo mine > locked; chmod a-w locked; ln -s circle circle; ln -s nowhere/result astray");
    for (target, cause) in [
        ("locked", "read-only"),
        ("circle", "in a circle"),
        ("astray", "No such file"),
    ] {
        let ran = folder.shell(&format!("$SONGMAP analyze song.wav -f lab -o {target}"));
        assert!(ran.code == 1 && ran.stderr.contains(cause), "{ran:?}");
    }
    folder.sh("test -L circle; test -L astray; test $(cat locked) = mine");
}

#[test]
fn a_program_that_dies_while_writing_leaves_the_folder_as_it_was() {
    let folder = with_song();
    folder.sh(&cut("three"));
    let before = folder.sh("ls -A parts; cksum parts/*");
    // Passing this limit brings a signal, which like Ctrl+C gives no chance to tidy up.
    let ran = folder.shell(&format!("ulimit -c 0 -f 50; {}", cut("two")));
    assert_ne!(ran.code, 0);
    assert_eq!(folder.sh("ls -A parts; cksum parts/*"), before);
}

#[test]
fn a_cue_sheet_names_the_song_from_where_it_lies() {
    let folder = with_song();
    folder.sh(
        "mkdir -p in out/deep; cp song.wav in; ln -s out/deep shortcut; cp song.wav '12\".wav'",
    );
    for (sheet, way) in [
        ("in/a.cue", "song.wav"),
        ("a.cue", "in/song.wav"),
        ("shortcut/a.cue", "../../in/song.wav"),
    ] {
        let text = folder.sh(&format!(
            "$SONGMAP analyze in/song.wav -f cue -o {sheet}; cat {sheet}"
        ));
        assert!(text.contains(&format!("FILE \"{way}\" WAVE")), "{text}");
    }
    let ran = folder.shell("$SONGMAP analyze 12*.wav -f cue -o b.cue");
    assert!(
        ran.code == 1 && ran.stderr.contains("quotation mark"),
        "{ran:?}"
    );
}

#[test]
fn no_temporary_folder_is_needed() {
    with_song()
        .sh("ff -i song.wav song.wv; TMPDIR=absent $SONGMAP analyze song.wv -f wav -o parts");
}
