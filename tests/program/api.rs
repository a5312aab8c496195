//! Pins what is public. A program written against a release must keep working, so a line here may be added, and
//! never changed or removed.

use std::path::PathBuf;

use songmap::{
    Analysis, Best, Error, Format, Hierarchy, Level, Method, Options, Role, Score, Scores, Section,
    Song,
};

use super::Folder;

#[test]
fn the_library_keeps_its_items() {
    fn is_shareable<T: Send + Sync + std::fmt::Debug>() {}
    is_shareable::<(Song, Analysis, Options, Hierarchy, Scores, Error)>();
    let _: fn(PathBuf) -> Result<Song, Error> = Song::open;
    let _: fn(&Song, &Options) -> Result<Analysis, Error> = Song::analyze;
    let _: fn(&Song) -> f64 = Song::duration_s;
    let _: fn(&Song) -> Vec<String> = Song::warnings;
    let _: fn(&Analysis) -> &Hierarchy = Analysis::hierarchy;
    let _: fn(&mut Analysis, usize) = Analysis::choose_kinds;
    let _: fn(&Analysis, Format, PathBuf) -> Result<(), Error> = Analysis::save;
    let _: fn(&Analysis, Format, Vec<u8>) -> Result<(), Error> = Analysis::write;
    let _: fn(PathBuf) -> Result<Hierarchy, Error> = songmap::read_annotation;
    let _: fn(&Hierarchy, &Hierarchy) -> Scores = songmap::evaluate;
    let _: fn(&Hierarchy) -> &[Level] = Hierarchy::levels;
    let _: fn(&Hierarchy) -> &Level = Hierarchy::chosen;
    let _: fn(&Level) -> &[Section] = Level::sections;
    let _: fn(&Level) -> usize = Level::kinds;
    let _: [fn(&Section) -> f64; 2] = [Section::start_s, Section::end_s];
    let _: fn(&Section) -> &str = Section::label;
    let _: fn(&Section) -> Option<Role> = Section::role;
    let _ = |s: Scores| -> [Score; 5] {
        [
            s.boundaries_500ms,
            s.boundaries_3s,
            s.pairwise,
            s.l_measure,
            s.l_expanded,
        ]
    };
    let _ = |s: Scores| -> [Best; 3] {
        [
            s.best_boundaries_500ms,
            s.best_boundaries_3s,
            s.best_pairwise,
        ]
    };
    let _ = |s: Scores, a: Score, b: Best| -> ([f64; 5], usize) {
        ([s.monotonicity, a.precision, a.recall, a.f, b.f], b.level)
    };
    let _ = |error: Error| {
        matches!(
            error,
            Error::Io(_)
                | Error::Audio(_)
                | Error::Limit(_)
                | Error::Annotation(_)
                | Error::Options(_)
                | Error::Cancelled
        )
    };
    use Format::*;
    let _ = [
        Table, Json, Jams, Lab, Audacity, Csv, Reaper, Cue, Ffmetadata, Png, Npy, Wav,
    ];
    let _ = [Midi, Rekordbox, Chart, Chordpro, Lrc, Pdf, Svg, Html];

    assert_eq!(
        [
            Role::Intro,
            Role::Verse,
            Role::Chorus,
            Role::Bridge,
            Role::Outro
        ]
        .map(Role::name),
        ["intro", "verse", "chorus", "bridge", "outro"]
    );
    assert_eq!(
        (Options::default().method, Options::default().boundaries),
        (Method::Fused, None)
    );
}

#[test]
fn the_command_line_keeps_its_commands_flags_and_values() {
    let folder = Folder::new();
    for (command, words) in [
        ("", "analyze eval render completions --demo --version"),
        (
            "render",
            "-o --output -f --format --speed --transpose --from --to --click --mix --length --keep \
             --leave-out --fade --order -l --level --tempo --metre --downbeat",
        ),
        ("eval", "-f --format --untrimmed table json"),
        (
            "analyze",
            "-m --method fused laplacian mscom dmscom l1graph predictive -l --level -o --output -b --boundaries \
             -f --format table json jams lab audacity csv reaper cue ffmetadata png npy wav \
             midi rekordbox chart chordpro sameness --tempo --metre --downbeat \
             --matrix recurrence filtered affinity eigenvectors similarity --features cqt chroma mfcc modulations \
             --neighbours --vote-window --mu --max-kinds --nested --lambda --step --smoothing --graph l1 distance \
             --model mean ar var --criterion aic bic --tidy \
             --cut --edits --lyrics --transcribe --speech-model --no-sound lrc pdf svg html map",
        ),
    ] {
        let help = folder.sh(&format!("$SONGMAP {command} --help"));
        let present: Vec<&str> = help
            .split(|c: char| c != '-' && !c.is_alphanumeric())
            .collect();
        words
            .split_whitespace()
            .for_each(|word| assert!(present.contains(&word), "{command} {word}"));
    }
    assert!(
        folder
            .sh("$SONGMAP completions bash")
            .contains("--vote-window")
    );
    assert!(folder.sh("$SONGMAP --version").starts_with("songmap "));
}

#[test]
fn the_json_keeps_its_fields() {
    let folder = Folder::new();
    let result = folder.json("$SONGMAP analyze \"$DEMO\" -m laplacian -f json | tee result.json");
    let fields = "file title artist duration tempo metre metre_is_doubtful method warnings level sections/0/start sections/0/end sections/0/label sections/0/role \
                  levels/0/kinds levels/0/parameter/name levels/0/parameter/value levels/0/sections/0/label beats/0/time beats/0/position";
    fields
        .split_whitespace()
        .for_each(|field| assert!(result.pointer(&format!("/{field}")).is_some(), "{field}"));
    for field in "sung key keys/0/start keys/0/end keys/0/key chords/0/start chords/0/end chords/0/label chords/0/name".split(' ') {
        assert!(result.pointer(&format!("/{field}")).is_some(), "{field}");
    }
    assert_eq!(
        result["sections"],
        result["levels"][result["level"].as_u64().unwrap() as usize]["sections"]
    );
    assert!(
        result["title"] == "There and Back"
            && (result["tempo"].as_f64().unwrap() - 116.0).abs() < 0.5
    );

    let plan = folder.json("$SONGMAP render \"$DEMO\" -o cut.wav --length 40 -f json");
    let fields = "duration speed transpose fade_out pieces/0/start pieces/0/end pieces/0/at \
                  seams/0/at seams/0/quality seams/0/mismatch";
    for field in fields.split_whitespace() {
        assert!(plan.pointer(&format!("/{field}")).is_some(), "{field}");
    }

    let scores = folder.json("$SONGMAP eval result.json result.json -f json");
    let fields = "boundaries_500ms/precision boundaries_3s/recall pairwise/f l_measure/f l_expanded/f monotonicity \
                  best_boundaries_500ms/level best_boundaries_3s/f best_pairwise/f";
    fields.split_whitespace().for_each(|field| {
        assert!(
            scores.pointer(&format!("/songs/result/{field}")).is_some(),
            "{field}"
        )
    });
    assert_eq!(scores["mean"]["pairwise"]["f"], 1.0);
}
