//! The order of imports that docs/architecture.md gives.

use std::fs;
use std::path::Path;

const LAYERS: &str = "error numeric network progress weights words structure audio engine features graph methods analysis \
                      arrange eval picture formats render player app cli dev_tools";

#[test]
fn a_module_imports_only_from_those_above_it() {
    let layers: Vec<&str> = LAYERS.split_whitespace().collect();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = walkdir::WalkDir::new(&source)
        .into_iter()
        .flatten()
        .filter(|entry| entry.file_type().is_file());
    for path in files.map(|entry| entry.into_path()) {
        let top = path.strip_prefix(&source).unwrap().iter().next().unwrap();
        let own = top.to_str().unwrap().trim_end_matches(".rs");
        if ["lib", "main", "testing"].contains(&own) {
            continue;
        }
        let rank = layers
            .iter()
            .position(|layer| *layer == own)
            .unwrap_or_else(|| panic!("{own} has no layer"));
        let text = fs::read_to_string(&path).unwrap();
        for below in &layers[rank + 1..] {
            assert!(
                !text.contains(&format!("crate::{below}")),
                "{} imports {below}",
                path.display()
            );
        }
        assert!(
            !text.contains("egui") || ["app", "dev_tools"].contains(&own),
            "{}",
            path.display()
        );
        assert!(
            !text.contains("cpal") || own == "player",
            "{}",
            path.display()
        );
    }
}
