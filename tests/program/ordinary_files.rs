//! Files and folders as people really have them, and what other programs need of ours.

use songmap_testing::composer::compose;

use super::Folder;

fn id3(version: u8, frames: &[(&str, &[u8])]) -> Vec<u8> {
    let mut body = Vec::new();
    for (name, content) in frames {
        body.extend(
            [
                name.as_bytes(),
                &(content.len() as u32).to_be_bytes(),
                &[0, 0],
                content,
            ]
            .concat(),
        );
    }
    [
        b"ID3",
        &[version, 0, 0, 0, 0, 0, body.len() as u8][..],
        &body,
    ]
    .concat()
}

fn tags(folder: &Folder, name: &str) -> [String; 2] {
    let result = folder.json(&format!("$SONGMAP analyze {name} -f json"));
    ["title", "artist"].map(|field| result[field].as_str().unwrap_or_default().into())
}

fn with_song(folder: &Folder, name: &str) {
    compose("IVCVCBCO", &[120.0], 16_000, 1)
        .write_wav(&folder.path(name))
        .unwrap();
}

#[test]
fn tags_are_read_in_a_chunk_with_several_artists_and_in_a_wrong_encoding() {
    let folder = Folder::new();
    folder
        .sh("ff -i $DEMO -t 2 -map_metadata -1 -id3v2_version 0 a.mp3 -t 2 -map_metadata -1 a.wav");
    let tag = id3(3, &[("TIT2", b"\0It\x92s Late"), ("TPE1", b"\0AC/DC")]);
    let chunk = [b"id3 ", &(tag.len() as u32).to_le_bytes()[..], &tag].concat();
    folder.write("b.wav", [folder.read("a.wav"), chunk].concat());
    folder.write("b.mp3", [tag, folder.read("a.mp3")].concat());
    for name in ["b.wav", "b.mp3"] {
        assert_eq!(tags(&folder, name), ["It’s Late", "AC/DC"]);
    }
    let tag = id3(
        4,
        &[
            ("TIT2", b"\0\xC1\xE5\xEB\xE0\xFF \xED\xEE\xF7\xFC"),
            ("TPE1", b"\x03One\0Two"),
        ],
    );
    folder.write("c.mp3", [tag, folder.read("a.mp3")].concat());
    assert_eq!(tags(&folder, "c.mp3"), ["Белая ночь", "One, Two"]);
}

#[test]
fn id3_frames_are_read_in_the_encoding_that_they_declare() {
    let folder = Folder::new();
    folder.sh("ff -i $DEMO -t 9 -map_metadata -1 -id3v2_version 0 a.mp3");
    const UTF_16BE: u8 = 2;
    const UTF_8: u8 = 3;
    for declared in [UTF_16BE, UTF_8] {
        let encode = |text: &str| match declared {
            UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => text.as_bytes().to_vec(),
        };
        let title = [vec![declared], encode("ÅÄÖ")].concat();
        let header = vec![declared, b'e', b'n', b'g', 2, 1];
        let lyrics = [header, encode("\0Été\0"), 2500_u32.to_be_bytes().into()].concat();
        let tag = id3(4, &[("SYLT", &lyrics), ("TIT2", &title)]);
        folder.write("b.mp3", [tag, folder.read("a.mp3")].concat());
        let result = folder.json("$SONGMAP analyze b.mp3 -f json");
        let line = &result["lines"][0];
        assert!(result["title"] == "ÅÄÖ" && line["text"] == "Été" && line["start"] == 2.5);
    }
}

#[test]
fn folders_that_link_to_each_other_give_each_song_once() {
    let folder = Folder::new();
    let listed = folder.sh(
        "ff -i $DEMO -t 1 a.wav; mkdir -p all/'...and more' all/.hidden
         cp a.wav all/'...and more'/'.38 a.wav'; cp a.wav all/.hidden; cp a.wav all/._a.wav
         for own in $(seq 10); do
             mkdir all/$own; cp a.wav all/$own
             for other in $(seq 10); do ln -s ../$other all/$own/to$other; done
         done
         for paths in all all/1 'all/1 all/2'; do $SONGMAP analyze $paths -f json 2>/dev/null | wc -l; done",
    );
    assert_eq!(listed, "11\n10\n10\n");
}

#[test]
fn chord_tables_are_scored_as_chords_however_they_are_written() {
    let folder = Folder::new();
    folder.write(
        "truth.lab",
        "0 2 G:maj\n2 4 C:maj\n4 6 D:maj/3\n6 8 G:maj\n",
    );
    for table in [
        "t;chord\n0;G:maj\n2;C:maj\n4;D:maj/3\n6;G:maj\n8;N\n",
        "0,\"G\"\n2,\"C\"\n4,\"D/F#\"\n6,\"G\"\n",
        "start,end,chord,confidence\n0,2,G,0.9\n2,4,C,0.9\n4,6,D,0.9\n6,8,G,0.9\n",
        "0 2 G\n2 4 C\n4 6 D/3\n6 8 G\n",
    ] {
        folder.write("table.txt", table);
        for files in ["table.txt truth.lab", "truth.lab table.txt"] {
            let scores = folder.json(&format!("$SONGMAP eval {files} -f json"));
            assert_eq!(scores["mean"]["chords"]["majmin"], 1.0, "{table}");
        }
    }
    folder.write("phrases.lab", "0 4 A1\n4 8 A7\n8 12 B\n12 16 C5\n");
    let scores = folder.json("$SONGMAP eval phrases.lab phrases.lab -f json");
    assert!(scores["mean"]["chords"].is_null());
}

#[test]
fn silence_at_the_ends_takes_no_room_in_a_cut() {
    let folder = Folder::new();
    with_song(&folder, "plain.wav");
    folder.sh("ff -i plain.wav -af adelay=3000:all=1,apad=pad_dur=9 a.wav");
    let music_end_s = folder.json("$SONGMAP analyze plain.wav -f json")["duration"]
        .as_f64()
        .unwrap()
        + 3.0;
    for flags in ["", "--fade"] {
        let plan = folder.json(&format!(
            "$SONGMAP render a.wav -o b.wav --length 30 {flags} -f json"
        ));
        let pieces = plan["pieces"].as_array().unwrap();
        assert!(pieces[0]["start"].as_f64().unwrap() > 2.5, "{plan}");
        assert!(
            pieces[pieces.len() - 1]["end"].as_f64().unwrap() < music_end_s + 1.2,
            "{plan}"
        );
    }
}

#[test]
fn samples_beyond_full_scale_are_turned_down_and_sections_have_the_plain_format_tag() {
    let folder = Folder::new();
    folder.sh(
        "ff -f lavfi -i 'aevalsrc=3*sin(440*2*PI*t):d=2:s=8000' -c:a pcm_f32le a.wav
         $SONGMAP render a.wav -o b.wav; $SONGMAP analyze a.wav -f wav -o cut; cp cut/* c.wav",
    );
    for name in ["b.wav", "c.wav"] {
        assert_eq!(folder.read(name)[20..22], [1, 0]);
        let samples = hound::WavReader::open(folder.path(name))
            .unwrap()
            .into_samples::<i32>();
        for (index, sample) in samples.step_by(2).enumerate() {
            let sine = (440.0 * std::f64::consts::TAU * index as f64 / 8000.0).sin();
            assert!(
                (f64::from(sample.unwrap()) / 8_388_608.0 - sine).abs() < 0.01,
                "{name} {index}"
            );
        }
    }
}

#[test]
fn render_says_what_is_wrong_and_keeps_its_plan_out_of_the_sound() {
    let folder = Folder::new();
    with_song(&folder, "a.wav");
    let ran = folder.shell("$SONGMAP render a.wav -o b.wav --length 20 --speed 0.4");
    assert!(
        ran.code == 0 && ran.stderr.contains("only 8.0 s of the song"),
        "{ran:?}"
    );
    let ran = folder.shell("$SONGMAP render a.wav -o c.wav --to 0.00001");
    assert!(ran.code != 0 && !folder.path("c.wav").exists(), "{ran:?}");
    folder.sh("$SONGMAP render a.wav --to 1 -o d.wav; $SONGMAP render a.wav --to 1 -o /dev/stdout | cmp - d.wav");
    // The header states the length, and the rest need not be waited for.
    let header = folder.sh(
        "$SONGMAP render a.wav --length 4:00:00 --speed 1.5 -o /dev/stdout | od -An -j40 -N4 -tu4",
    );
    let length_s = header.trim().parse::<f64>().unwrap() / (6.0 * 16_000.0);
    assert!((length_s - 14_400.0).abs() < 0.02, "{length_s}");
}

#[test]
fn rekordbox_gets_the_decoders_delay_ten_memory_cues_and_a_note_on_ogg() {
    let folder = Folder::new();
    folder.sh("ff -i $DEMO a.mp3");
    let ran = folder.shell("$SONGMAP analyze a.mp3 $DEMO -f rekordbox --level 12");
    let tracks: Vec<&str> = ran.stdout.split("<TRACK TrackID").skip(1).collect();
    for (track, start) in tracks.iter().zip(["0.026", "0.000"]) {
        assert_eq!(track.matches("Num=\"-1\"").count(), 10);
        assert!(track.contains(&format!("Start=\"{start}\"")), "{track}");
    }
    assert!(
        tracks.len() == 2 && ran.stderr.contains("demo.ogg: rekordbox cannot play"),
        "{ran:?}"
    );
    assert!(!ran.stderr.contains("a.mp3"));
}
