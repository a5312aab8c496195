//! Lyrics from files and tags to the exports, and the real speech model.

use std::io::Write;

use serde_json::Value;

use super::Folder;

fn texts(result: &Value) -> Vec<&str> {
    let lines = result["lines"].as_array().unwrap().iter();
    lines.map(|line| line["text"].as_str().unwrap()).collect()
}

#[test]
fn words_come_from_the_tags_or_from_beside_the_song_with_no_asking() {
    let folder = Folder::new();
    for extension in ["mp3", "flac", "m4a", "opus"] {
        let result = folder.json(&format!(
            "ff -i \"$DEMO\" -t 12 -metadata lyrics=$'[Verse]\\nÉté one\\ntwo' a.{extension}; $SONGMAP analyze a.{extension} -f json"
        ));
        assert_eq!(texts(&result), ["Été one", "two"], "{extension}");
    }
    folder.write("a.lrc", "[00:02.50]timed\n");
    let result = folder.json("$SONGMAP analyze a.mp3 -f json");
    assert!(texts(&result) == ["timed"] && result["lines"][0]["start"] == 2.5);

    folder.sh("ff -i \"$DEMO\" -t 30 b.wav");
    for format in ["table", "audacity", "chart"] {
        let result = folder.json(&format!(
            "$SONGMAP analyze b.wav -f {format} -o b.txt; $SONGMAP analyze b.wav -f json"
        ));
        assert_eq!(texts(&result), [""; 0], "{format}");
    }
}

#[test]
fn timed_tags_come_first_and_lyrics_that_are_passed_over_are_named() {
    let folder = Folder::new();
    for tags in [
        "-metadata LYRICS='[00:02.00]timed' -metadata UNSYNCEDLYRICS=plain",
        "-metadata UNSYNCEDLYRICS=plain -metadata lyrics-eng='[00:02.00]timed'",
    ] {
        let script =
            format!("ff -y -i \"$DEMO\" -t 9 {tags} a.flac; $SONGMAP analyze a.flac -f json");
        assert_eq!(texts(&folder.json(&script)), ["timed"], "{tags}");
    }
    folder.write("a.lrc", "[00:01.00]la\n".repeat(6000));
    let ran = folder.shell("$SONGMAP analyze a.flac -f lrc");
    assert!(ran.code == 0 && ran.stdout.contains("timed"), "{ran:?}");
    assert!(
        ran.stderr
            .contains("the lyrics in a.lrc are not used: it has 6000 lines")
    );
}

#[test]
fn synchronised_syllables_in_an_id3_tag_make_timed_lines() {
    use id3::TagLike;
    let folder = Folder::new();
    folder.sh("ff -i \"$DEMO\" -t 12 a.mp3");
    let mut tag = id3::Tag::new();
    tag.add_frame(id3::frame::SynchronisedLyrics {
        lang: "eng".into(),
        timestamp_format: id3::frame::TimestampFormat::Ms,
        content_type: id3::frame::SynchronisedLyricsType::Lyrics,
        description: String::new(),
        content: [(1000, "Har"), (1400, "bour"), (4250, "\nlights")]
            .map(|(ms, text)| (ms, text.into()))
            .into(),
    });
    tag.write_to_path(folder.path("a.mp3"), id3::Version::Id3v23)
        .unwrap();
    let lrc = folder.sh("$SONGMAP analyze a.mp3 -f lrc");
    assert!(
        lrc.contains("[00:01.00]Harbour\n[00:04.25]lights\n"),
        "{lrc}"
    );
}

#[test]
fn the_exports_carry_the_words_as_text() {
    let folder = Folder::new();
    // The demo's verse starts at 8.3 s on Am, and goes to Em a bar of 2.07 s later.
    folder.write(
        "w.srt",
        "1\n00:00:08,280 --> 00:00:11,380\n#one two {x} [y]\n",
    );
    let export = |format: &str| {
        folder.sh(&format!(
            "$SONGMAP analyze \"$DEMO\" --lyrics w.srt -f {format}"
        ))
    };
    let chordpro = export("chordpro");
    assert!(
        chordpro.contains("＃[Am]one two ｛x} ［[Em]y］"),
        "{chordpro}"
    );
    assert!(export("chart").contains("\"#one two {x} [y]\""));
    let jams: Value = serde_json::from_str(&export("jams")).unwrap();
    let last = jams["annotations"].as_array().unwrap().last().unwrap();
    assert!(last["namespace"] == "lyrics" && last["data"][0]["value"] == "#one two {x} [y]");
}

#[test]
fn a_model_that_cannot_be_had_is_named() {
    let folder = Folder::new();
    folder.sh("mkdir bad; cd bad; echo {} > vocab.json; cp vocab.json generation_config.json; echo junk > model.safetensors");
    for (settings, model, cause) in [
        ("", "bad", "model.safetensors is damaged"),
        ("", "huge", "is not tiny, base, small or a folder"),
        (
            "HF_HOME=hub HF_HUB_OFFLINE=1",
            "tiny",
            "cannot be downloaded",
        ),
    ] {
        let ran = folder.shell(&format!("unset HF_HUB_CACHE; {settings} $SONGMAP analyze \"$DEMO\" --transcribe --speech-model {model}"));
        assert!(ran.code == 1 && ran.stderr.contains(cause), "{ran:?}");
    }
}

#[test]
fn whisper_is_downloaded_and_hears_speech_but_invents_none() {
    const SPOKEN: [&str; 3] = [
        "The morning train was late again and nobody on the platform knew why",
        "My sister keeps a garden full of yellow flowers behind the house",
        "We walked along the river until the sun went down behind the hills",
    ];
    let folder = Folder::new();
    // curl decides whether there is a network, so that no fault of songmap's can skip the test. Any
    // HTTP response counts, also an error.
    let probe = folder.shell("curl -sS -m 20 -o /dev/null ${HF_ENDPOINT:-https://huggingface.co}");
    if probe.stderr.starts_with("curl: (") {
        // Writing to stderr directly bypasses the test runner, which hides a passing test's output.
        return writeln!(std::io::stderr(), "SKIPPED, no network: {}", probe.stderr).unwrap();
    }
    folder.write("text.txt", SPOKEN.join("\n"));
    folder.write(
        "other.txt",
        "Quick purple zebras jog\nSix fuzzy maps of Mexico\nJust pick up my box of jam",
    );
    let songmap =
        "unset HF_HUB_CACHE; HF_HOME=$PWD/hub $SONGMAP analyze -f json --speech-model tiny";
    let ran = folder.shell(&format!(
        "for line in 1 2 3; do sed -n ${{line}}p text.txt | espeak-ng -s 140 -w $line.wav; done
         ff -i 1.wav -i 2.wav -i 3.wav -filter_complex '[0]adelay=2000[a];[1]adelay=9000[b];[2]adelay=17000[c];[a][b][c]amix=3:normalize=0,apad=pad_dur=2' talk.wav
         {songmap} talk.wav --transcribe"
    ));
    assert_eq!(ran.code, 0, "{}", ran.stderr);
    let transcript = texts(&serde_json::from_str(&ran.stdout).unwrap())
        .join(" ")
        .to_lowercase();
    let words: Vec<&str> = SPOKEN
        .iter()
        .flat_map(|line| line.split(' '))
        .filter(|word| word.len() > 3)
        .collect();
    let heard = words
        .iter()
        .filter(|word| transcript.contains(&word.to_lowercase()));
    assert!(4 * heard.count() >= 3 * words.len(), "{transcript}");

    let offline = songmap.replace("HF_HOME", "HF_HUB_OFFLINE=1 HF_HOME");
    let timed = folder.json(&format!("{offline} talk.wav --lyrics text.txt"));
    assert_eq!(texts(&timed), SPOKEN);
    for (line, start_s) in [2.0, 9.0, 17.0].into_iter().enumerate() {
        assert!(
            (timed["lines"][line]["start"].as_f64().unwrap() - start_s).abs() < 0.5,
            "{}",
            timed["lines"]
        );
    }
    assert!(!timed["warnings"].to_string().contains("do not fit"));
    let other = folder.json(&format!("{offline} talk.wav --lyrics other.txt"));
    assert!(other["warnings"].to_string().contains("do not fit"));
    assert_eq!(
        texts(&folder.json(&format!("{offline} \"$DEMO\" --transcribe"))),
        [""; 0]
    );
}
