//! Small sound files, figures as vectors, and the page. `scripts/page_test.py` plays that.

use super::Folder;

#[test]
fn sound_files_keep_their_length_their_tags_and_their_sections() {
    let folder = Folder::new();
    folder.sh(
        "ff -i \"$DEMO\" -t 45 -ar 44100 -af volume=2,alimiter -sample_fmt s32 -metadata title='Ça = 1' -metadata artist=Us song.flac",
    );
    for (extension, rate_hz) in [
        ("wav", 44_100),
        ("flac", 44_100),
        ("opus", 48_000),
        ("mp3", 44_100),
        ("m4a", 44_100),
    ] {
        let file = format!("out.{extension}");
        folder.sh(&format!(
            "$SONGMAP render song.flac --from 2 --to 32.01 -o {file}"
        ));
        // ffmpeg plays an M4A's last packet whole, and so is asked for the stated length.
        let frames: f64 = folder.sh(&match extension {
            "m4a" => format!("ffprobe -v error -select_streams a -show_entries stream=duration_ts -of csv=p=0 {file}"),
            _ => format!("ff -i {file} -ac 1 -f u8 - | wc -c"),
        }).trim().parse().unwrap();
        let tolerance = if extension == "m4a" { 45.0 } else { 0.5 };
        assert!(
            (frames - 30.01 * f64::from(rate_hz)).abs() < tolerance,
            "{extension}: {frames}"
        );
        if extension != "wav" {
            let facts = folder.sh(&format!(
                "ffprobe -v error -show_format -show_streams -show_chapters {file}"
            ));
            assert!(
                facts.contains("=Ça = 1") && facts.contains("=Us"),
                "{facts}"
            );
            assert!(
                facts.matches("[CHAPTER]").count() >= 2 && facts.contains("start_time=6.2"),
                "{facts}"
            );
        }
    }
    let samples = |file: &str| folder.sh(&format!("ff -i {file} -f s24le - | cksum"));
    assert_eq!(samples("out.flac"), samples("out.wav"));
    folder.sh("flac --silent --test --warnings-as-errors out.flac; ff -i out.wav theirs.flac");
    let [ours, theirs] = ["out.flac", "theirs.flac"].map(|file| folder.read(file).len() as f64);
    assert!(ours < 1.05 * theirs, "{ours} against {theirs}");
    assert!(15 * folder.read("out.opus").len() < 2 * folder.read("out.wav").len());

    let ran = folder.shell("PATH= $SONGMAP render song.flac -o new.mp3");
    assert!(
        ran.code == 1
            && ran.stderr.contains("MP3 needs ffmpeg")
            && !folder.path("new.mp3").exists()
    );
}

#[test]
fn figures_are_well_formed_svg_with_real_text() {
    let folder = Folder::new();
    folder.sh("ff -i \"$DEMO\" -c copy -metadata:s title='<a> & b' song.ogg");
    for (flags, words) in [
        ("", ["<a> & b", "C major", "116 bpm", "8 bars"]),
        (
            "--matrix affinity",
            ["<a> & b", "Affinity", "method fused", "1:00"],
        ),
        (
            "--matrix map",
            ["<a> & b", "The map, m = ", "method fused", "A"],
        ),
    ] {
        let text = folder.sh(&format!(
            "$SONGMAP analyze song.ogg -f svg {flags} | xmllint --xpath 'string(/)' -"
        ));
        assert!(words.iter().all(|word| text.contains(word)), "{text}");
    }
}

#[test]
fn a_page_holds_a_small_mp3_as_it_is_and_a_large_file_encoded() {
    let folder = Folder::new();
    let sound_of = |song: &str| {
        let held =
            "sed -n 's|^<script id=\"sound\"[^>]*>\\(.*\\)</script>|\\1|p' | base64 -d > held";
        folder.sh(&format!("$SONGMAP analyze {song} -f html | {held}"));
        folder.read("held")
    };
    folder.sh("ff -i \"$DEMO\" -t 30 song.mp3; ff -i song.mp3 -ar 48000 song.wav");
    assert!(sound_of("song.mp3") == folder.read("song.mp3"));
    assert!((400_000..500_000).contains(&sound_of("song.wav").len()));
}
