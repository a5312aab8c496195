use std::env;

use super::*;
use crate::testing::{assert_passes, child_test, level, wait_until};

fn without_roles() -> Level {
    level(&[
        ("Intro", 8.25),
        ("Café \"1\"", 30.5),
        ("silence", 34.0),
        ("Intro", 61.000001),
    ])
}

fn first() -> Level {
    let mut level = without_roles();
    level.sections[1].role = Some(Role::Chorus);
    level
}

/// Large enough that writing it takes a while.
fn second() -> Level {
    level(
        &(1..2000)
            .map(|end| ("x", f64::from(end)))
            .collect::<Vec<_>>(),
    )
}

fn stored_files(folder: &Path) -> Vec<PathBuf> {
    folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some())
        .collect()
}

fn store_in_child() -> Store {
    let mut store = Store::new(Path::new(&env::var("FOLDER").unwrap()), "song");
    store.load().unwrap();
    store
}

#[test]
fn format_1_still_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("song.jams"),
        include_str!("../../../tests/data/edits-v1.jams"),
    )
    .unwrap();
    assert_eq!(Store::new(folder.path(), "song").load(), Ok(Some(first())));
}

#[test]
fn two_windows_on_one_song_both_keep_their_work() {
    let folder = tempfile::tempdir().unwrap();
    let [mut one, mut other] = [(); 2].map(|()| Store::new(folder.path(), "song"));
    assert_eq!(one.save(Some(&first()), "").unwrap(), None);
    assert!(
        other
            .save(Some(&second()), "")
            .unwrap()
            .unwrap()
            .contains("Another window")
    );
    assert_eq!(other.save(Some(&second()), "again").unwrap(), None);
    let kept: Vec<Level> = stored_files(folder.path())
        .iter()
        .map(|path| crate::read_annotation(path).unwrap().chosen().clone())
        .collect();
    assert!(kept.len() == 2 && kept.contains(&without_roles()) && kept.contains(&second()));
}

#[test]
fn a_damaged_or_newer_file_is_reported_and_never_overwritten() {
    for (bytes, message) in [
        ("{\"annot", "damaged"),
        (r#"{"sandbox":{"songmap":{"format":2}}}"#, "newer"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("song.jams"), bytes).unwrap();
        let mut store = Store::new(folder.path(), "song");
        assert!(store.load().unwrap_err().contains(message));
        store.save(Some(&first()), "").unwrap();
        assert!(
            stored_files(folder.path())
                .iter()
                .any(|path| fs::read_to_string(path).unwrap() == bytes)
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_read_only_folder_is_an_error() {
    // Unlike a folder with its permissions taken away, this one stops root too.
    assert!(
        Store::new(Path::new("/proc/self"), "song")
            .save(Some(&first()), "")
            .is_err()
    );
}

#[test]
fn a_full_disk_is_an_error_and_leaves_the_last_version() {
    let folder = tempfile::tempdir().unwrap();
    Store::new(folder.path(), "song")
        .save(Some(&first()), "")
        .unwrap();
    assert_passes(
        child_test(
            "formats::store::tests::save_with_no_room",
            "trap '' XFSZ; ulimit -f 8",
        )
        .env("FOLDER", folder.path()),
    );
    assert_eq!(Store::new(folder.path(), "song").load(), Ok(Some(first())));
    assert_eq!(
        folder.path().read_dir().unwrap().count(),
        2,
        "only the file and the lock are left"
    );
}

#[test]
#[ignore = "run by a_full_disk_is_an_error_and_leaves_the_last_version"]
fn save_with_no_room() {
    assert!(store_in_child().save(Some(&second()), "").is_err());
}

#[test]
fn a_kill_while_saving_leaves_one_whole_version() {
    for delay_ms in 0..12 {
        let folder = tempfile::tempdir().unwrap();
        let mut child = child_test("formats::store::tests::save_for_a_long_time", "")
            .env("FOLDER", folder.path())
            .spawn()
            .unwrap();
        wait_until("the first save", || {
            folder.path().join("song.jams").exists()
        });
        std::thread::sleep(std::time::Duration::from_millis(delay_ms));
        child.kill().and_then(|()| child.wait()).unwrap();
        let mut store = Store::new(folder.path(), "song");
        assert!([Ok(Some(first())), Ok(Some(second()))].contains(&store.load()));
        assert_eq!(
            store.save(Some(&first()), "").unwrap(),
            None,
            "the lock died with the process"
        );
    }
}

#[test]
#[ignore = "run by a_kill_while_saving_leaves_one_whole_version"]
fn save_for_a_long_time() {
    let mut store = store_in_child();
    for level in [first(), second()].iter().cycle().take(10_000) {
        assert_eq!(store.save(Some(level), "").unwrap(), None);
    }
}
