//! The measures against mir_eval's values, which `scripts/mir_eval_values.py` stored.

use serde_json::{Value, json};

use super::Folder;

fn jams(levels: &Value) -> String {
    let rows = levels
        .as_array()
        .unwrap()
        .iter()
        .enumerate()
        .flat_map(|(level, rows)| rows.as_array().unwrap().iter().map(move |row| (level, row)));
    let observation = |(level, row): (usize, &Value)| json!({ "time": row[0], "duration": row[1].as_f64().unwrap() - row[0].as_f64().unwrap(), "value": { "label": row[2], "level": level } });
    json!({ "annotations": [{ "namespace": "multi_segment", "data": rows.map(observation).collect::<Vec<_>>() }] })
        .to_string()
}

#[test]
fn every_measure_agrees_with_mir_eval() {
    let (folder, cases): (_, Vec<Value>) = (
        Folder::new(),
        serde_json::from_str(include_str!("../data/mir_eval.json")).unwrap(),
    );
    for (index, case) in cases.iter().enumerate() {
        folder.write("truth.jams", jams(&case["reference"]));
        folder.write("found.jams", jams(&case["estimate"]));
        let pad = if case["pad"] == true { "--pad" } else { "" };
        let eval = format!("$SONGMAP eval truth.jams found.jams -f json {pad}");
        let mut ours = folder.json(&eval)["mean"].take();
        ours["untrimmed_3s"] =
            folder.json(&format!("{eval} --untrimmed"))["mean"]["boundaries_3s"].take();
        for (name, value) in ours.as_object().unwrap() {
            let numbers = |value: &Value| -> Vec<f64> {
                let parts = value
                    .as_array()
                    .cloned()
                    .or(value
                        .as_object()
                        .map(|fields| fields.values().cloned().collect()))
                    .unwrap_or(vec![value.clone()]);
                parts.iter().map(|part| part.as_f64().unwrap()).collect()
            };
            let value = numbers(value);
            let theirs = numbers(&case[name]);
            assert!(
                value.len() == theirs.len()
                    && value.iter().zip(&theirs).all(|(a, b)| (a - b).abs() < 1e-6),
                "case {index}, {name}: {value:?} against {theirs:?}"
            );
        }
    }
}

#[test]
fn a_last_point_lasts_as_long_as_the_other_annotation() {
    let folder = Folder::new();
    folder.write("spans", "0 8 a\n8 30 b\n30 45 a\n");
    folder.write("points", "0 a\n8 b\n30 a\n");
    for (files, has_note) in [("spans points", false), ("points spans", true)] {
        let ran = folder.shell(&format!("$SONGMAP eval {files} -f json --untrimmed"));
        let scores: Value = serde_json::from_str(&ran.stdout).unwrap();
        assert_eq!(scores["mean"]["boundaries_500ms"]["f"], 1.0);
        assert_eq!(scores["mean"]["pairwise"]["f"], 1.0);
        assert_eq!(!ran.stderr.is_empty(), has_note, "{ran:?}");
    }
}

#[test]
fn the_annotator_is_chosen_in_the_file_that_has_several() {
    let folder = Folder::new();
    let halves = |cut_s: f64| {
        let data =
            json!({ "time": [0, cut_s], "duration": [cut_s, 40.0 - cut_s], "value": ["a", "b"] });
        json!({ "namespace": "segment_open", "data": data })
    };
    folder.write(
        "two",
        json!({ "annotations": [halves(10.0), halves(20.0)] }).to_string(),
    );
    folder.write("one", "0 20 a\n20 40 b\n");
    for files in ["two one", "one two"] {
        for (flag, f) in [("", 0.0), ("--annotator 1", 0.0), ("--annotator 2", 1.0)] {
            let scores = folder.json(&format!("$SONGMAP eval {files} -f json {flag}"));
            assert_eq!(scores["mean"]["boundaries_3s"]["f"], f, "{files} {flag}");
        }
    }
    let ran = folder.shell("$SONGMAP eval two one --annotator 3");
    assert!(
        ran.code == 1 && ran.stderr.contains("no annotator 3"),
        "{ran:?}"
    );
}

fn chord_lab(rows: &Value) -> String {
    let line = |row: &Value| format!("{}\t{}\t{}\n", row[0], row[1], row[2].as_str().unwrap());
    rows.as_array().unwrap().iter().map(line).collect()
}

fn chord_jams(rows: &Value) -> String {
    let observation = |row: &Value| {
        let duration_s = row[1].as_f64().unwrap() - row[0].as_f64().unwrap();
        json!({ "time": row[0], "duration": duration_s, "value": row[2] })
    };
    let data: Vec<Value> = rows.as_array().unwrap().iter().map(observation).collect();
    json!({ "annotations": [{ "namespace": "chord", "data": data }] }).to_string()
}

#[test]
fn the_measures_of_chords_agree_with_mir_eval() {
    let folder = Folder::new();
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../data/mir_eval_chords.json")).unwrap();
    for (index, case) in cases.iter().enumerate() {
        folder.write("truth.lab", chord_lab(&case["reference"]));
        folder.write("found.jams", chord_jams(&case["estimate"]));
        let ours = folder.json("$SONGMAP eval truth.lab found.jams -f json")["mean"].take();
        assert!(ours.get("pairwise").is_none());
        for name in ["root", "majmin", "sevenths"] {
            let difference = ours["chords"][name].as_f64().unwrap() - case[name].as_f64().unwrap();
            assert!(
                difference.abs() < 1e-6,
                "case {index}, {name}: {difference}"
            );
        }
    }
}

#[test]
fn chords_are_scored_for_the_songs_that_have_them() {
    let folder = Folder::new();
    folder.sh("mkdir truth found");
    let song = |chord: &str| {
        let sections = json!([{ "start": 0, "end": 9, "label": "A" }]);
        let chords = json!([{ "start": 0, "end": 9, "label": chord }]);
        json!({ "sections": sections, "chords": chords }).to_string()
    };
    folder.write("truth/a.lab", "0 9 A\n");
    folder.write("truth/b.json", song("C:7"));
    folder.write("truth/c.json", song("Cmaj"));
    for name in ["a", "b", "c"] {
        folder.write(format!("found/{name}.json"), song("C:maj"));
    }
    let scores = folder.json("$SONGMAP eval truth found -f json");
    assert_eq!(scores["mean"]["pairwise"]["f"], 1.0);
    assert_eq!(
        scores["mean"]["chords"],
        json!({ "root": 1.0, "majmin": 1.0, "sevenths": 0.0 })
    );
    let ran = folder.shell("$SONGMAP eval truth found");
    assert!(
        ran.code == 0 && ran.stderr.contains("chord 1: \"Cmaj\" is not a chord"),
        "{ran:?}"
    );
    let last_cells: Vec<_> = ran
        .stdout
        .lines()
        .map(|line| line.split(' ').next_back().unwrap())
        .collect();
    assert_eq!(last_cells, ["sevenths", "-", "0.000", "-", "0.000"]);
}
