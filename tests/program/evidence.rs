//! The default method's levels, against the matrices that it exports.

use std::collections::{HashMap, HashSet};

use nalgebra::DMatrix;
use serde_json::Value;

use super::Folder;

fn npy(folder: &Folder, flags: &str) -> DMatrix<f64> {
    folder.sh(&format!(
        "$SONGMAP analyze $DEMO -f npy {flags} -o matrix.npy"
    ));
    let bytes = folder.read("matrix.npy");
    let (header, data) = bytes.split_at(128);
    let header = String::from_utf8_lossy(header);
    let shape = header.split(['(', ')']).nth(1).unwrap();
    let shape: Vec<usize> = shape
        .split(", ")
        .map(|side| side.parse().unwrap())
        .collect();
    let number = |bytes: &[u8]| match bytes.try_into() {
        Ok(four) => f32::from_le_bytes(four).into(),
        Err(_) => f64::from_le_bytes(bytes.try_into().unwrap()),
    };
    let values = data.chunks(data.len() / (shape[0] * shape[1])).map(number);
    DMatrix::from_row_iterator(shape[0], shape[1], values)
}

fn labels_at<'a>(level: &'a Value, times: &DMatrix<f64>) -> Vec<&'a str> {
    let sections = level["sections"].as_array().unwrap();
    let label = |time_s: f64| {
        let found = sections
            .iter()
            .find(|value| time_s < value["end"].as_f64().unwrap());
        found.unwrap()["label"].as_str().unwrap()
    };
    times.row_iter().map(|row| label(row.mean())).collect()
}

fn assert_nested(levels: &[Value], times: &DMatrix<f64>) {
    for pair in levels.windows(2) {
        let mut parents = HashMap::new();
        for (above, found) in labels_at(&pair[0], times)
            .into_iter()
            .zip(labels_at(&pair[1], times))
        {
            assert_eq!(*parents.entry(found).or_insert(above), above);
        }
    }
}

#[test]
fn every_m_is_a_level_with_m_clusters_named_after_the_automatic_level_and_then_come_phrases() {
    let folder = Folder::new();
    let result = folder.json("$SONGMAP analyze $DEMO -f json");
    let levels = result["levels"].as_array().unwrap();
    let times = npy(&folder, "");
    let letters = labels_at(&result, &times);
    for (m, level) in (2..=12).zip(levels) {
        assert_eq!(level["parameter"]["name"], "m");
        assert_eq!(level["parameter"]["value"], f64::from(m));
        let labels = labels_at(level, &times);
        assert_eq!(HashSet::<&&str>::from_iter(&labels).len(), m as usize);
        for (label, letter) in labels.iter().zip(&letters) {
            assert!(label.contains(letter), "m = {m}: {label} in {letter}");
        }
    }
    assert!(levels.len() > 11 && levels[11]["parameter"].is_null());
    assert_nested(levels, &times);

    // The demo's second chorus comes 16 bars of 116 beats a minute after its first.
    let in_choruses =
        |bar: usize, chorus: usize| 26.0 + (4 * bar + 64 * chorus) as f64 * 60.0 / 116.0;
    let [first, second] =
        [0, 1].map(|chorus| DMatrix::from_fn(7, 1, |bar, _| in_choruses(bar, chorus)));
    assert_eq!(
        labels_at(&levels[11], &first),
        labels_at(&levels[11], &second)
    );
}

#[test]
fn y_holds_the_eigenvectors_of_a_and_its_products_tell_the_kinds() {
    let folder = Folder::new();
    let [affinity, vectors] =
        ["affinity", "eigenvectors"].map(|name| npy(&folder, &format!("--matrix {name}")));
    let scaling = DMatrix::from_diagonal(&affinity.column_sum().map(|degree| degree.powf(-0.5)));
    let mapped = &scaling * &affinity * &scaling * &vectors;
    for (y, mapped) in vectors.column_iter().zip(mapped.column_iter()) {
        assert!((mapped - y * y.dot(&mapped)).norm() < 1e-4);
    }

    let result = folder.json("$SONGMAP analyze $DEMO -f json");
    let times = npy(&folder, "");
    for m in [3, 5, 9] {
        let products = npy(&folder, &format!("--matrix similarity --level {m}"));
        let labels = labels_at(&result["levels"][m - 2], &times);
        let pairs = (0..labels.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let (same, other): (Vec<_>, Vec<_>) = pairs.partition(|&(i, j)| labels[i] == labels[j]);
        let beaten = |pair| {
            other
                .iter()
                .filter(|&&rival| products[rival] < products[pair])
                .count()
        };
        let auc = same.iter().copied().map(beaten).sum::<usize>() as f64
            / (same.len() * other.len()) as f64;
        assert!(auc > 0.97, "m = {m}: {auc}");
    }
}

#[test]
fn communities_are_cut_from_the_same_graph_at_a_growing_r() {
    let folder = Folder::new();
    assert_eq!(
        npy(&folder, "--matrix affinity --cut communities"),
        npy(&folder, "--matrix affinity")
    );
    let result = folder.json("$SONGMAP analyze $DEMO -f json --cut communities");
    let levels = result["levels"].as_array().unwrap();
    assert!(levels.len() > 3 && levels.iter().all(|level| level["parameter"]["name"] == "r"));
    assert!(levels.is_sorted_by_key(|level| level["parameter"]["value"].as_f64()));
    assert_nested(levels, &npy(&folder, ""));
    // In the demo's first verse, its first chorus, and their repeats.
    let times = DMatrix::from_column_slice(4, 1, &[12.0, 30.0, 45.0, 63.0]);
    let labels = labels_at(&result, &times);
    assert!(
        labels[0] != labels[1] && labels[..2] == labels[2..],
        "{labels:?}"
    );
    assert_eq!(
        folder
            .shell("$SONGMAP analyze $DEMO -m mscom --cut spectral")
            .code,
        2
    );
}
