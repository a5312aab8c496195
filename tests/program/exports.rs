//! What is exported, as other programs read it.

use songmap_analysis::form::{Role, Tint};
use songmap_formats::picture::tint_colour;

use super::{DEMO, Folder};

fn starts_and_titles(folder: &Folder) -> Vec<(f64, String)> {
    let result = folder.json("$SONGMAP analyze \"$DEMO\" -f json");
    let section = |section: &serde_json::Value| {
        (
            section["start"].as_f64().unwrap(),
            format!(
                "{} {}",
                section["label"].as_str().unwrap(),
                section["role"].as_str().unwrap()
            ),
        )
    };
    result["sections"]
        .as_array()
        .unwrap()
        .iter()
        .map(section)
        .collect()
}

#[test]
fn ffprobe_reads_the_chapters_and_cuetools_the_cue_sheet() {
    let folder = Folder::new();
    let expected = starts_and_titles(&folder);
    let probed = folder.json(
        "$SONGMAP analyze \"$DEMO\" -f ffmetadata -o chapters; ffprobe -v error -show_chapters -of json chapters",
    );
    let chapter = |chapter: &serde_json::Value| {
        (
            chapter["start_time"].as_str().unwrap().parse().unwrap(),
            chapter["tags"]["title"].as_str().unwrap().to_owned(),
        )
    };
    assert_eq!(
        probed["chapters"]
            .as_array()
            .unwrap()
            .iter()
            .map(chapter)
            .collect::<Vec<_>>(),
        expected
    );

    let titles = folder
        .sh("$SONGMAP analyze \"$DEMO\" -f cue -o demo.cue; cueprint -d '' -t '%t\\n' demo.cue");
    assert!(titles.lines().eq(expected.iter().map(|section| &section.1)));
    let breaks = folder.sh("cuebreakpoints demo.cue");
    assert_eq!(breaks.lines().count(), expected.len() - 1);
    for (time, (start_s, _)) in breaks.lines().zip(&expected[1..]) {
        let parts: Vec<f64> = time
            .split([':', '.'])
            .map(|part| part.parse().unwrap())
            .collect();
        assert!((parts[0] * 60.0 + parts[1] + parts[2] / 75.0 - start_s).abs() < 0.007);
    }
}

#[test]
fn the_sections_as_sound_files_are_the_song_sample_for_sample() {
    let folder = Folder::new();
    folder.sh("ff -i \"$DEMO\" -t 45 song.flac; $SONGMAP analyze song.flac -f wav -o parts
               for part in parts/*.wav; do ff -i \"$part\" -f s32le -; done > joined; ff -i song.flac -f s32le whole; cmp joined whole");
    assert!(folder.path("parts").read_dir().unwrap().count() > 1);
}

#[test]
fn a_rendered_file_has_a_marker_for_each_section_that_it_plays() {
    let folder = Folder::new();
    let sections = starts_and_titles(&folder);
    let titles = folder.sh(
        "$SONGMAP render \"$DEMO\" -o out.wav --order 1,3,3,2 >/dev/null
         ffprobe -v error -show_entries chapter_tags=title -of csv=p=0 out.wav",
    );
    assert!(
        titles
            .lines()
            .eq([0, 2, 2, 1].map(|index| &sections[index].1)),
        "{titles}"
    );
}

#[test]
fn rekordbox_gets_one_file_with_the_songs_that_could_be_read() {
    let folder = Folder::new();
    folder.sh("mkdir crate; ff -i \"$DEMO\" -t 10 crate/a.wav; cp crate/a.wav crate/b.wav; echo no >crate/c.mp3");
    for (output, file) in [
        ("-o new/all.xml", "new/all.xml"),
        ("-o out", "out/rekordbox.xml"),
        (">piped", "piped"),
    ] {
        let ran = folder.shell(&format!(
            "$SONGMAP analyze crate/../crate -f rekordbox {output}"
        ));
        assert!(ran.code == 1 && ran.stderr.contains("c.mp3"), "{ran:?}");
        let locations = folder.sh(&format!("xmllint --xpath //@Location {file}"));
        assert!(
            locations.lines().count() == 2 && !locations.contains(".."),
            "{locations}"
        );
    }
    let ran = folder.shell("$SONGMAP analyze crate/a.wav -f rekordbox -o crate/b.wav");
    assert!(
        ran.code == 1 && ran.stderr.contains("never writes over"),
        "{ran:?}"
    );
}

#[test]
fn pictures_need_no_display() {
    let folder = Folder::new();
    for (flag, size) in [
        ("", (1920, 800)),
        ("--matrix similarity", (1440, 1440)),
        ("--matrix eigenvectors", (1440, 1440)),
    ] {
        folder.sh(&format!(
            "env -u DISPLAY $SONGMAP analyze \"$DEMO\" -f png {flag} -o picture.png"
        ));
        let picture = image::open(folder.path("picture.png")).unwrap().into_rgb8();
        assert_eq!(picture.dimensions(), size);
        let chorus = tint_colour(Tint::of_role(Role::Chorus));
        assert!(picture.pixels().filter(|pixel| pixel.0 == chorus).count() > 500);
    }
}

#[test]
fn no_export_goes_over_the_song() {
    let folder = Folder::new();
    folder.sh("cp \"$DEMO\" song; ln -s song link.lab; cp \"$DEMO\" other.ogg");
    for target in ["song", "./link.lab", "other.ogg"] {
        let ran = folder.shell(&format!("$SONGMAP analyze song -f lab -o {target}"));
        assert!(
            ran.code == 1
                && ran.stderr.contains("never writes over")
                && folder.read(target) == std::fs::read(DEMO).unwrap(),
            "{ran:?}"
        );
    }
}

#[test]
fn without_a_format_the_extension_chooses_where_it_names_just_one() {
    let folder = Folder::new();
    folder.sh("ff -i \"$DEMO\" -t 12 a.wav; mkdir folder.json");
    let start_of = |arguments: &str, file: &str| {
        let ran = folder.shell(&format!("$SONGMAP analyze a.wav {arguments}"));
        assert_eq!(ran.code, 0, "{ran:?}");
        (folder.read(file)[..4].to_vec(), ran.stderr)
    };
    assert_eq!(start_of("-o a.PDF", "a.PDF").0, b"%PDF");
    assert_eq!(start_of("-o a.mid", "a.mid").0, b"MThd");
    let table = start_of("-f table -o a.pdf", "a.pdf").0;
    assert_eq!(start_of("-o b.txt", "b.txt").0, table);
    assert_eq!(start_of("-o folder.json", "folder.json/a.txt").0, table);
    let (start, warning) = start_of("-o a.csv", "a.csv");
    assert!(start == table && warning.contains("for csv or reaper, give --format"));
}
