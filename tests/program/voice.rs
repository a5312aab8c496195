//! A voice over a band, where the test knows when it speaks, and a pulse that no drummer keeps.

use std::f64::consts::TAU;

use serde_json::Value;
use songmap_testing::composer::compose;

use super::Folder;

const RATE_HZ: u32 = 22_050;

fn sung_s(result: &Value, from_s: f64, to_s: f64) -> f64 {
    let overlap_s = |span: &Value| {
        let [start_s, end_s] = ["start", "end"].map(|edge| span[edge].as_f64().unwrap());
        (end_s.min(to_s) - start_s.max(from_s)).max(0.0)
    };
    result["sung"]
        .as_array()
        .unwrap()
        .iter()
        .map(overlap_s)
        .sum()
}

#[test]
fn a_voice_is_heard_where_it_is_and_a_band_alone_has_none() {
    let folder = Folder::new();
    let band = compose("IVCVCO", &[120.0], RATE_HZ, 1);
    folder.wav("band.wav", RATE_HZ, band.frames);
    let alone = folder.json("$SONGMAP analyze band.wav -f json");
    assert_eq!(alone["sung"], serde_json::json!([]));

    // No weight has learned from this synthesiser.
    let mixed = folder.json(
        "tail -n +3 \"$(dirname \"$DEMO\")/../LICENSE-MIT\" | tr -d '\\n,.\"()' | espeak-ng -w words.wav
         ff -i band.wav -t 30 -i words.wav -filter_complex '[1]adelay=20000[late];[0][late]amix=normalize=0' mixed.wav
         $SONGMAP analyze mixed.wav -f json",
    );
    assert!(sung_s(&mixed, 20.0, 50.0) > 27.0, "{}", mixed["sung"]);
    let elsewhere_s = sung_s(&mixed, 0.0, 19.5) + sung_s(&mixed, 50.5, 999.0);
    assert!(elsewhere_s < 1.0, "{}", mixed["sung"]);
}

#[test]
fn notes_that_swell_and_come_early_or_late_still_show_their_click() {
    const BEAT_S: f64 = 0.48;
    let mut random = fastrand::Rng::with_seed(3);
    let mut sound = vec![0.0; 150 * RATE_HZ as usize];
    for eighth in (0..600).filter(|eighth| eighth % 2 == 0 || eighth % 7 == 0) {
        let start_s = 0.5 + f64::from(eighth) * BEAT_S / 2.0 + 0.09 * (random.f64() - 0.5);
        let pitch_hz = 196.0 * (f64::from([0, 2, 4, 7, 9, 12][random.usize(..6)]) / 12.0).exp2();
        let length_s = 0.5 + 0.6 * random.f64();
        let first = (start_s * f64::from(RATE_HZ)) as usize;
        for index in 0..(length_s * f64::from(RATE_HZ)) as usize {
            let time_s = index as f64 / f64::from(RATE_HZ);
            let swell = (0.5 * TAU * time_s / length_s).sin().powi(2);
            let partial = |k: f64| (TAU * k * pitch_hz * time_s).sin() / k;
            sound[first + index] += 0.1 * swell * (partial(1.0) + partial(2.0) + partial(3.0));
        }
    }
    let folder = Folder::new();
    let with_hiss = |sample: f64| [sample as f32 + 0.01 * (random.f32() - 0.5); 2];
    folder.wav("soft.wav", RATE_HZ, sound.into_iter().map(with_hiss));
    let result = folder.json("$SONGMAP analyze soft.wav -f json");
    let bpm = result["tempo"].as_f64().expect("a pulse");
    let is_click = |factor: &f64| (bpm * factor - 60.0 / BEAT_S).abs() < 0.1;
    assert!([0.5, 1.0, 2.0].iter().any(is_click), "{bpm}");
}
