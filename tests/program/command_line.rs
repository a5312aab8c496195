//! Folders, names, exit codes and wrong calls.

use songmap_testing::composer::compose;

use super::Folder;

fn with_clip() -> Folder {
    let folder = Folder::new();
    compose("I", &[100.0], 8_000, 1)
        .write_wav(&folder.path("clip.wav"))
        .unwrap();
    folder
}

#[test]
fn a_folder_is_searched_and_one_bad_song_does_not_stop_the_others() {
    let folder = with_clip();
    folder.sh("mkdir -p in/deep; cp clip.wav in/a.wav; cp clip.wav in/deep/a.wav; ff -i clip.wav in/a.flac; cp clip.wav in/no-extension
               echo notes > in/notes.txt; echo broken > in/bad.mp3; ln -s .. in/deep/loop; ln -s nowhere in/dead.mp3");
    let ran = folder.shell("$SONGMAP analyze in --format lab --output out");
    assert!(
        ran.code == 1 && ran.stdout.is_empty() && !ran.stderr.contains("notes.txt"),
        "{ran:?}"
    );
    assert!(
        [
            "error: in/bad.mp3",
            "error: in/dead.mp3",
            "warning: in/deep/loop"
        ]
        .iter()
        .all(|line| ran.stderr.contains(line)),
        "{ran:?}"
    );
    assert_eq!(
        folder.sh("LC_ALL=C ls -A out"),
        "a.flac.lab\na.wav-2.lab\na.wav.lab\nno-extension.lab\n"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn any_path_will_do() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    let folder = with_clip();
    for stem in [
        &b"two words"[..],
        b"-dash",
        "曲 اغنية".as_bytes(),
        b"latin\xE9",
        b"line\nbreak",
    ] {
        let [song, result] = [&b".wav"[..], b".jams"]
            .map(|extension| OsStr::from_bytes(&[stem, extension].concat()).to_owned());
        folder.write(&song, folder.read("clip.wav"));
        assert_eq!(
            folder
                .songmap(
                    ["analyze", "-f", "jams", "-o", "out/", "--"]
                        .map(OsStr::new)
                        .into_iter()
                        .chain([&*song])
                )
                .code,
            0
        );
        assert!(songmap::read_annotation(folder.path("out").join(result)).is_ok());
    }
}

#[test]
fn wrong_calls_exit_with_2_and_say_why() {
    let folder = with_clip();
    for (arguments, message) in [
        ("analyze", "required"),
        ("analyze clip.wav --method nonsense", "possible values"),
        ("analyze clip.wav --level 0", "--level"),
        ("analyze clip.wav --lambda 2", "belongs to dmscom"),
        (
            "analyze clip.wav -m laplacian --mu 2",
            "mu must be from 0 to 1",
        ),
        ("analyze clip.wav -m laplacian --mu NaN", "mu must be"),
        ("analyze clip.wav -m laplacian --vote-window 4", "odd"),
        (
            "analyze clip.wav -m predictive --features cqt",
            "mfcc, chroma",
        ),
        ("analyze clip.wav --format wav", "--output"),
        ("analyze clip.wav --matrix affinity", "png, svg or npy"),
        ("analyze . --output clip.wav", "must be a folder"),
        ("eval . clip.wav", "two files or two folders"),
    ] {
        let ran = folder.songmap(arguments.split(' '));
        assert!(
            ran.code == 2 && ran.stdout.is_empty() && ran.stderr.contains(message),
            "{arguments}: {ran:?}"
        );
    }
}

#[test]
fn every_parameter_takes_effect() {
    let folder = Folder::new();
    compose("VCVCB", &[140.0], 8_000, 1)
        .write_wav(&folder.path("song.wav"))
        .unwrap();
    for (method, flags) in [
        (
            "laplacian",
            &[
                "--neighbours 4",
                "--vote-window 5",
                "--max-kinds 3",
                "--mu 0.01",
                "--features chroma",
                "--nested",
                "--tidy",
            ][..],
        ),
        ("dmscom", &["--step 0.02", "--lambda 0.1", "--tidy"]),
        (
            "l1graph",
            &["--graph distance", "--smoothing 0", "--features mfcc"],
        ),
        (
            "predictive",
            &["--model ar", "--model var", "--features chroma"],
        ),
    ] {
        let result = |flag: &str| {
            folder.sh(&format!("$SONGMAP analyze song.wav -m {method} {flag} -f json; $SONGMAP analyze song.wav -m {method} {flag} -f npy --matrix affinity | cksum"))
        };
        let plain = result("");
        for flag in flags {
            assert_ne!(result(flag), plain, "{method} {flag}");
        }
    }
    assert_eq!(
        folder.sh("$SONGMAP analyze song.wav -m laplacian --level 7 -f lab | cut -f3 | sort -u | wc -l").trim(),
        "7"
    );
}

#[test]
fn a_closed_pipe_is_no_error_but_a_full_disk_is() {
    let folder = with_clip();
    assert_eq!(
        folder
            .shell("set -o pipefail; $SONGMAP analyze clip.wav | true")
            .code,
        0
    );
    let ran = folder.shell("$SONGMAP analyze clip.wav > /dev/full");
    assert!(ran.code == 1 && ran.stderr.contains("No space"), "{ran:?}");
}

#[test]
fn with_no_display_the_window_points_to_analyze() {
    let ran = Folder::new().shell(
        "env -u DISPLAY -u WAYLAND_DISPLAY -u WAYLAND_SOCKET HOME=. XDG_DATA_HOME= $SONGMAP --demo",
    );
    assert!(
        ran.code == if cfg!(feature = "gui") { 1 } else { 2 }
            && ran.stderr.contains("songmap analyze"),
        "{ran:?}"
    );
}

#[test]
fn eval_matches_folders_by_stem_and_fails_on_a_missing_estimate() {
    let folder = Folder::new();
    folder.sh("mkdir truth found; printf '0 10 a\\n10 20 b\\n' | tee truth/one.lab truth/two.lab > truth/three.lab
               printf 'start,end,label\\n0,10.2,x\\n10.2,20,y\\n' > found/one.csv; echo '0 20 x' > found/two.lab");
    let ran = folder.shell("$SONGMAP eval truth found --format json");
    let scores: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    assert!(ran.code == 1 && ran.stderr.contains("three.lab: there is no estimate"));
    assert!(
        scores["songs"]["one"]["boundaries_500ms"]["f"] == 1.0
            && scores["mean"]["boundaries_500ms"]["f"] == 0.5
    );
}
