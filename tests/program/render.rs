//! `songmap render`, with its files read back by ffmpeg.

use serde_json::Value;

use super::Folder;

fn duration_s(folder: &Folder, name: &str) -> f64 {
    let probe = format!("ffprobe -v error -show_entries format=duration -of csv=p=0 {name}");
    folder.sh(&probe).trim().parse().unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn an_untouched_song_keeps_its_rate_its_depth_and_every_sample() {
    let folder = Folder::new();
    folder.sh("ff -i $DEMO -t 3 -ar 96000 -ac 2 -af volume=0.7 -c:a pcm_s24le song.wav
        $SONGMAP render song.wav -o same.wav
        ff -i song.wav -f s32le song.raw; ff -i same.wav -f s32le same.raw; cmp song.raw same.raw
        $SONGMAP render song.wav -o part.wav --from 1 --to 0:02.5
        ff -i song.wav -af atrim=1:2.5 -f s32le song.raw; ff -i part.wav -f s32le part.raw; cmp song.raw part.raw");
    assert_eq!(duration_s(&folder, "same.wav"), 3.0);
}

#[test]
fn speed_sets_the_length_and_transposing_does_not() {
    let folder = Folder::new();
    folder.sh("ff -i $DEMO -t 5 song.wav");
    for (flags, expected_s) in [
        ("--speed 0.4", 7.5),
        ("--speed 1.5 --transpose -2.5", 2.0),
        ("--transpose 12 --mix only-bass", 3.0),
    ] {
        let plan = folder.json(&format!(
            "$SONGMAP render song.wav -o out.wav -f json --from 1 --to 4 {flags}"
        ));
        assert_eq!(number(&plan["duration"]), expected_s);
        assert_eq!(number(&plan["speed"]), 3.0 / expected_s);
        assert_eq!(plan["pieces"][0]["start"], 1.0);
        assert_eq!(plan["pieces"][0]["end"], 4.0);
        assert!((duration_s(&folder, "out.wav") - expected_s).abs() < 0.001);
    }
}

#[test]
fn a_fitted_song_has_its_length_its_opening_and_its_ending() {
    let folder = Folder::new();
    let plan = folder.json("$SONGMAP render $DEMO -o out.wav -f json --length 1:00 --click");
    assert!((duration_s(&folder, "out.wav") - 60.0).abs() < 0.02);
    let pieces = plan["pieces"].as_array().unwrap();
    assert!((2..=3).contains(&pieces.len()), "{plan}");
    assert_eq!(pieces[0]["start"], 0.0);
    assert!((number(&pieces[pieces.len() - 1]["end"]) - duration_s(&folder, "$DEMO")).abs() < 0.05);
    assert_eq!(plan["seams"].as_array().unwrap().len(), pieces.len() - 1);
}

#[test]
fn an_order_plays_the_sections_that_analyze_lists() {
    let folder = Folder::new();
    let lab = folder.sh("$SONGMAP analyze $DEMO -f lab");
    let edge_s = |section: usize, column: usize| -> f64 {
        let line = lab.lines().nth(section - 1).unwrap();
        line.split('\t').nth(column).unwrap().parse().unwrap()
    };
    let plan = folder.json("$SONGMAP render $DEMO -o out.wav -f json --order 1,2,2,5");
    let pieces = plan["pieces"].as_array().unwrap();
    assert_eq!(pieces.len(), 3);
    for (piece, (first, last)) in pieces.iter().zip([(1, 2), (2, 2), (5, 5)]) {
        assert!(
            (number(&piece["start"]) - edge_s(first, 0)).abs() < 1.5,
            "{plan}"
        );
        assert!(
            (number(&piece["end"]) - edge_s(last, 1)).abs() < 1.5,
            "{plan}"
        );
    }
    assert!((duration_s(&folder, "out.wav") - number(&plan["duration"])).abs() < 0.001);
}

#[test]
fn with_no_good_plan_it_says_so_and_fades() {
    let folder = Folder::new();
    folder.sh("ff -i $DEMO -t 20 song.wav");
    let ran = folder.shell("$SONGMAP render song.wav -o out.wav --length 5");
    assert!(
        ran.code == 0 && ran.stderr.contains("plain fade"),
        "{ran:?}"
    );
    assert_eq!(duration_s(&folder, "out.wav"), 5.0);
    folder.sh("ff -i out.wav -f s24le out.raw");
    let bytes = folder.read("out.raw");
    let is_faint = |sample: &[u8]| matches!(sample[1..], [0, 0] | [255, 255]);
    assert!(bytes[bytes.len() - 600..].chunks(3).all(is_faint));
}

#[test]
fn what_cannot_be_done_is_named_and_nothing_is_lost() {
    let folder = Folder::new();
    folder.sh(
        "ff -i $DEMO -t 3 -ac 1 song.wav; ln -s song.wav link.wav; echo old >out.wav
        ff -f lavfi -i anullsrc -t 12 silence.wav",
    );
    let song = folder.read("song.wav");
    for (call, code, cause) in [
        ("song.wav -o out.wav --speed 0.39", 2, "from 0.4 to 1.5"),
        ("song.wav -o out.wav --speed nan", 2, "from 0.4 to 1.5"),
        ("song.wav -o out.wav --transpose -12.1", 2, "from -12 to 12"),
        (
            "song.wav -o out.wav --from 2 --to 1",
            2,
            "later than --from",
        ),
        ("song.wav -o out.wav --from 9", 2, "past the song's end"),
        ("song.wav -o out.wav --from -1", 2, "seconds or m:ss"),
        ("song.wav -o out.wav --order 1,7", 2, "no section 7"),
        ("song.wav -o out.wav --order 0", 2, "numbered from 1"),
        ("song.wav -o out.wma", 2, "must end in .wav, .flac"),
        ("missing.wav -o out.wav --length 14400.5", 2, "4 hours"),
        ("missing.wav -o out.wav", 1, "missing.wav"),
        ("song.wav -o song.wav", 1, "the song itself"),
        ("song.wav -o link.wav", 1, "the song itself"),
        (
            "song.wav -o out.wav --mix less-singer",
            1,
            "not really stereo",
        ),
        ("silence.wav -o out.wav --click", 1, "no steady beat"),
        ("silence.wav -o out.wav --length 60", 1, "no steady beat"),
    ] {
        let ran = folder.shell(&format!("$SONGMAP render {call}"));
        assert!(
            ran.code == code && ran.stderr.contains(cause),
            "{call}: {ran:?}"
        );
    }
    // A limit on the size of files stands in for a full disk: the decoded song fits, and the slowed
    // one does not.
    let blocks = song.len() * 5 / 1024;
    let ran = folder.shell(&format!(
        "trap '' XFSZ; ulimit -f {blocks}; $SONGMAP render song.wav -o out.wav --speed 0.4"
    ));
    assert!(
        ran.code == 1 && ran.stderr.contains("out.wav: File too large"),
        "{ran:?}"
    );
    assert!(folder.read("song.wav") == song && folder.read("out.wav") == b"old\n");
    assert_eq!(folder.sh("ls -A | wc -l").trim(), "4");
}
