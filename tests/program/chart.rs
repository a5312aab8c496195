//! Chords from the sound to the exports. The demo's chords are in `composer/score.rs`.

use songmap::{Format, Options, Song};

use super::{DEMO, Folder};

#[test]
fn the_chart_of_the_demo_has_its_verse_once_from_the_program_and_the_library() {
    let chart = Folder::new().sh("$SONGMAP analyze \"$DEMO\" -f chart");
    let words = chart.split_whitespace().collect::<Vec<_>>().join(" ");
    let verse = "[Verse 1, 2] | Am | Em | F | C | | Dm | Am | Dm | G |";
    assert!(
        words.contains("Key of C major") && words.matches(verse).count() == 1,
        "{chart}"
    );

    let analysis = Song::open(DEMO)
        .unwrap()
        .analyze(&Options::default())
        .unwrap();
    let mut bytes = Vec::new();
    analysis.write(Format::Chart, &mut bytes).unwrap();
    assert_eq!(String::from_utf8(bytes).unwrap(), chart);
}

#[test]
fn json_and_jams_hold_the_same_chords_whatever_the_method() {
    let scores = Folder::new().json(
        "$SONGMAP analyze \"$DEMO\" -f json -o one.json
         $SONGMAP analyze \"$DEMO\" -m laplacian -f jams -o other.jams
         $SONGMAP eval one.json other.jams -f json",
    );
    assert!(scores["mean"]["chords"]["sevenths"].as_f64().unwrap() > 1.0 - 1e-9);
}
