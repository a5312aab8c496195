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
        let mut ours = folder.json("$SONGMAP eval truth.jams found.jams -f json")["mean"].take();
        ours["untrimmed_3s"] =
            folder.json("$SONGMAP eval truth.jams found.jams -f json --untrimmed")["mean"]["boundaries_3s"].take();
        for (name, own) in ours.as_object().unwrap() {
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
            let (own, theirs) = (numbers(own), numbers(&case[name]));
            assert!(
                own.len() == theirs.len()
                    && own.iter().zip(&theirs).all(|(a, b)| (a - b).abs() < 1e-6),
                "case {index}, {name}: {own:?} against {theirs:?}"
            );
        }
    }
}
