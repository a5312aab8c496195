//! The order of imports that docs/architecture.md gives.

use std::fs;
use std::path::Path;

const LAYERS: &str = "support audio numeric models features graph rhythm voice form chords lyrics analysis speech chart sound arrange eval picture \
                      formats batch document app cli dev_tools";

/// The first name of each path from `crate`: `a` and `c` in `crate::{a::{b}, c}`.
fn imported_modules(code: &str) -> Vec<&str> {
    let mut modules = Vec::new();
    for path in code.split("crate::").skip(1) {
        modules.push(first_name(path));
        if !path.starts_with('{') {
            continue;
        }
        let mut depth = 0;
        for (at, symbol) in path.char_indices() {
            match symbol {
                '{' => depth += 1,
                '}' if depth == 1 => break,
                '}' => depth -= 1,
                _ => {}
            }
            if depth == 1 && matches!(symbol, '{' | ',') {
                modules.push(first_name(path[at + 1..].trim_start()));
            }
        }
    }
    modules
}

fn first_name(path: &str) -> &str {
    let mut names = path.split(|symbol: char| !symbol.is_alphanumeric() && symbol != '_');
    names.next().unwrap_or_default()
}

/// What a file of this layer uses and must not.
fn trespasses<'a>(layer: &str, code: &'a str) -> Vec<&'a str> {
    let layers: Vec<&str> = LAYERS.split_whitespace().collect();
    let Some(rank) = layers.iter().position(|&known| known == layer) else {
        panic!("{layer} has no layer");
    };
    let mut found = imported_modules(code);
    found.retain(|module| layers[rank + 1..].contains(module));
    if code.contains("egui") && !["app", "dev_tools"].contains(&layer) {
        found.push("egui");
    }
    if code.contains("cpal") && layer != "sound" {
        found.push("cpal");
    }
    found
}

#[test]
fn a_module_imports_only_from_those_above_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for entry in walkdir::WalkDir::new(&source) {
        let path = entry.unwrap().into_path();
        if !path.is_file() {
            continue;
        }
        let top = path.strip_prefix(&source).unwrap().iter().next().unwrap();
        let layer = top.to_str().unwrap().trim_end_matches(".rs");
        if ["lib", "main", "testing"].contains(&layer) {
            continue;
        }
        let code = fs::read_to_string(&path).unwrap();
        let found = trespasses(layer, &code);
        assert!(found.is_empty(), "{} uses {found:?}", path.display());
    }
}

#[test]
fn an_import_from_below_is_seen_however_it_is_written() {
    for code in [
        "use crate::app::Command;",
        "fn run() { crate::app::run() }",
        "use crate::{app};",
        "use crate::{error::Result, app::Command};",
        "use crate::{\n    error::{Error, Result},\n    app as window,\n};",
    ] {
        assert_eq!(trespasses("graph", code), ["app"], "{code}");
    }
    assert_eq!(trespasses("graph", "use eframe::egui;"), ["egui"]);
    assert_eq!(trespasses("app", "use cpal::Stream;"), ["cpal"]);

    // Neither a deeper name nor one after the braces is a layer.
    let allowed = "use crate::{error::{self, app}, numeric}; fn run(a: u8, cli: u8) {}";
    assert!(trespasses("graph", allowed).is_empty());
}
