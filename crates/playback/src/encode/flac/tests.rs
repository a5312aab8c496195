//! Tests the FLAC encoder against the reference decoder.

use proptest::prelude::*;
use songmap_testing::{printed, seeded};

use super::*;
use crate::encode::{Bitrate, Sink};

/// Silence, noise at full scale, a tone with 16 bits, single clicks, the extremes in opposite phase,
/// a constant, and a tone on one side.
fn signal(kind: usize, index: usize, random: &mut fastrand::Rng) -> [f32; 2] {
    let tone = (0.05 * index as f32).sin();
    match kind {
        0 => [0.0; 2],
        1 => [(); 2].map(|()| 2.0 * random.f32() - 1.0),
        2 => [(tone * 30_000.0).round() / 32_768.0; 2],
        3 => [f32::from(index.is_multiple_of(700)); 2],
        4 if random.bool() => [1.0, -1.0],
        4 => [-1.0, 1.0],
        5 => [-1.0, 0.25],
        _ => [0.0, tone],
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_reference_decoder_verifies_the_file_and_gives_back_every_sample(
        kinds in prop::array::uniform2(0..7_usize),
        length in prop_oneof![1..20_usize, 4090..4110_usize, 8192..13_000_usize],
        rate_hz in prop::sample::select(vec![8000, 44_100, 48_000, 96_000, 88_201]),
    ) {
        let mut random = fastrand::Rng::with_seed(1);
        let frames: Vec<[f32; 2]> = (0..length).map(|index| signal(kinds[index / 6000 % 2], index, &mut random)).collect();
        let mut input = EncoderInput {
            rate_hz,
            frame_count: length,
            title: None,
            artist: None,
            chapters: Vec::new(),
            quality: Bitrate::High,
            play: &mut |sink: Sink| sink(&frames),
        };
        let mut file = tempfile::NamedTempFile::with_suffix(".flac").unwrap();
        write(&mut input, &mut file).unwrap();

        let script = "flac --silent --test --warnings-as-errors \"$0\"
                      flac --silent --decode --stdout --force-raw-format --endian little --sign signed \"$0\"";
        let mut expected = Vec::new();
        write_frames(&mut expected, &frames).unwrap();
        prop_assert!(printed(script, file.path()) == expected);
    }
}

#[test]
fn frame_numbers_are_coded_as_in_utf_8() {
    for letter in [
        '\0',
        '\u{7F}',
        '\u{80}',
        '\u{7FF}',
        '\u{800}',
        '\u{FFFF}',
        '\u{10000}',
        '\u{10FFFF}',
    ] {
        assert_eq!(
            frame::coded_number(letter.into()),
            letter.to_string().as_bytes()
        );
    }
}
