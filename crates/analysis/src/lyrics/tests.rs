//! Tests the parsing, editing and alignment of lyrics.

use encoding_rs::{BIG5, EUC_JP, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use proptest::prelude::*;
use songmap_audio::support::text::decode_any;
use songmap_testing::seeded;

use super::*;
use crate::numeric::RowMatrix;
use crate::voice::{STEPS_PER_S, VocalFeatures};

const SUNG: [&str; 7] = [
    "Down by the harbour",
    "Boats in a row",
    "Row, row away",
    "Go go go",
    "Up on the hillside",
    "Row, row away",
    "Go go go",
];

fn lines(text: &str) -> Vec<String> {
    ParsedLyrics::new(text)
        .unwrap()
        .lines
        .into_iter()
        .map(|verse| verse.text)
        .collect()
}

#[test]
fn a_text_gives_the_same_lines_however_it_is_written() {
    for text in [
        "Down by the harbour\r\nBoats in a row  \r\n\r\nRow, row away\r\nGo go go\r\n\r\nUp on the hillside\rRow, row away\nGo go go",
        "[Verse 1: Ann]\nDown by the harbour\nBoats in a row\n\n[Chorus]\nRow, row away\nGo go go\n\n[Solo]\n\n[Verse 2]\nUp on the hillside\n\n[Chorus]",
        "Down by the harbour\nBoats in a row\n\nChorus:\nRow, row away\nGo go go\n\nUp on the hillside\n\n(Repeat chorus)",
        "VERSE 1\n\nDown by the harbour\nBoats in a row\n\nREFRAIN\n\nRow, row away\nGo go go\n\nVERSE 2\n\nUp on the hillside\n\nREFRAIN",
        "Down by the harbour\n\nBoats in a row\n\n\nChorus: Row, row away\n\nGo go go\n\n\nUp on the hillside\n\n\nChorus",
        "Capo 2\nIntro: G D x2\n\nG        D/F#\nDown by the harbour\nA\nBoats in a row\ne|---0---|\n\n[Chorus]\nC | Em7 | N.C.\nRow, row away\nGo go go\n\nUp on the hillside\n\n[Chorus]",
        "{title: Boats}\n# mine\n[G]Down by the har[D/F#]bour\nBoats in a [C] row\n\n{soc}\nRow, row away\nGo go go\n{eoc}\n{sot}\n0 2 3\n{eot}\nUp on the hillside\n{chorus}",
        "[ar:Us]\n[00:01.00]Down by <00:01.50>the harbour\n[00:03.00]Boats in a row\n[00:05.00][00:11.00]Row, row away\n[00:07:00][00:13:00]Go go go\n[00:09]Up on the hillside",
        &SUNG
            .iter()
            .zip(1..)
            .map(|(line, n)| {
                format!("{n}\n00:00:0{n},000 --> 00:00:0{n},900\n<i>♪ {line} ♪</i>\n\n")
            })
            .collect::<String>(),
    ] {
        assert_eq!(lines(text), SUNG, "{text}");
    }
}

#[test]
fn counts_are_written_out_and_words_that_look_like_them_stay() {
    assert_eq!(
        lines("la (x2)\nlo 3x\nthink twice\nBreak"),
        ["la", "la", "lo", "lo", "lo", "think twice", "Break"]
    );
    assert_eq!(
        lines("a b\nc d\nx2\n\ne f"),
        ["a b", "c d", "a b", "c d", "e f"]
    );
    assert_eq!(
        lines("[Chorus x2]\nhey\n\nho\n\nChorus (x3)"),
        ["hey", "hey", "ho", "hey", "hey", "hey"]
    );
    let odd = "I <3 [you] {so} & \"more\"  =1+1";
    assert_eq!(lines(odd), [odd]);
    assert_eq!(lines("one\n[whispered]\ntwo").len(), 3);
}

#[test]
fn an_offset_shows_the_words_sooner_and_an_empty_line_ends_one() {
    let verses = ParsedLyrics::new("[offset:+500]\n[01:02.50]one\n[01:04.50]\n[01:09.50]two")
        .unwrap()
        .lines;
    let times = verses.iter().map(|verse| (verse.start_s, verse.end_s));
    assert_eq!(
        Vec::from_iter(times),
        [(Some(62.0), Some(64.0)), (Some(69.0), None)]
    );
}

#[test]
fn any_encoding_gives_the_same_text() {
    for (text, encoding) in [
        (
            "Près de la rivière, l’été s’achève\nÇa m’est égal",
            WINDOWS_1252,
        ),
        (
            "Фонари горят над тихой рекой\nИ уходит последний паром",
            WINDOWS_1251,
        ),
        ("港の灯りが消えるころ\nあなたを待っている", SHIFT_JIS),
        ("港の灯りが消えるころ\nあなたを待っている", EUC_JP),
        (
            "あさのふねがまっている\n远方的渡船总是想起一篮土豆\nしずかなはとがかぞえる",
            GBK,
        ),
    ] {
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = [0xFEFF]
            .into_iter()
            .chain(text.encode_utf16())
            .flat_map(u16::to_be_bytes)
            .collect();
        for bytes in [text.as_bytes(), &encoding.encode(text).0, &little, &big] {
            assert_eq!(decode_any(bytes).as_deref(), Some(text));
        }
    }
    assert_eq!(
        decode_any(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0"),
        None
    );
    // Its commonest characters lie where GBK has the kana.
    let chinese = "遠方的渡船慢慢走過\n我一個人在山下等待你";
    assert_eq!(decode_any(&BIG5.encode(chinese).0).unwrap(), chinese);
    let with_stray_zero = SUNG.join("\n").replacen("row", "row\0", 1);
    assert_eq!(decode_any(with_stray_zero.as_bytes()), None);
}

/// Sings from each start for so long, in a song of 30 s.
fn singer(stretches: &[(f64, f64)]) -> VocalFeatures {
    let steps = (30.0 * STEPS_PER_S) as usize;
    let is_sung = |step: usize| {
        stretches.iter().any(|(start_s, length_s)| {
            (0.0..*length_s).contains(&(step as f64 / STEPS_PER_S - start_s))
        })
    };
    let probabilities = (0..steps)
        .map(|step| if is_sung(step) { 0.97 } else { 0.02 })
        .collect();
    let mut random = fastrand::Rng::with_seed(1);
    VocalFeatures::new(
        probabilities,
        RowMatrix::from_fn(steps, 32, |_, _| random.f32() - 0.5),
    )
}

fn starts_s(lyrics: &TimedLyrics) -> Vec<f64> {
    lyrics
        .lines
        .iter()
        .map(|line| line.span.start_s.round())
        .collect()
}

#[test]
fn lines_are_laid_on_the_singing_by_their_syllables() {
    let lyrics = Lyrics::typed(
        "Down by the harbour the little boats are rolling\nAway\nUp on the hill".into(),
    );
    let words = TimedLyrics::new(
        &lyrics,
        &singer(&[(3.0, 2.0), (6.0, 3.0), (12.0, 1.2), (20.0, 2.0)]),
        30.0,
    );
    assert_eq!(
        (starts_s(&words), words.mismatch),
        (vec![3.0, 12.0, 20.0], None)
    );
    assert!(
        TimedLyrics::new(&lyrics, &VocalFeatures::default(), 30.0)
            .mismatch
            .is_some()
    );
}

#[test]
fn misheard_words_still_time_their_lines_and_another_song_does_not_fit() {
    let heard = [
        (" down", 2.0),
        (" buy", 2.4),
        (" the", 2.7),
        (" arbor", 3.0),
        (" goats", 14.0),
        (" inner", 14.5),
        (" row", 15.0),
    ];
    let mut lyrics = Lyrics {
        heard: heard
            .map(|(text, start_s)| TranscribedWord {
                text: text.into(),
                start_s,
            })
            .into(),
        ..Lyrics::typed(SUNG[..2].join("\n"))
    };
    let voice = singer(&[(2.0, 20.0)]);
    let words = TimedLyrics::new(&lyrics, &voice, 30.0);
    assert_eq!((starts_s(&words), words.mismatch), (vec![2.0, 14.0], None));
    lyrics.rewrite("Quickly jumps my fuzzy lamb\nSilk sleeps calmly".into());
    assert!(TimedLyrics::new(&lyrics, &voice, 30.0).mismatch.is_some());
}

#[test]
fn a_pin_stays_with_its_line_when_the_text_changes() {
    let mut lyrics = Lyrics::typed("one\ntwo\nthree".into());
    lyrics.pin(Pin {
        line: 2,
        start_s: 9.0,
    });
    lyrics.rewrite("zero\none\ntwo\nthree".into());
    assert_eq!(
        lyrics.pins,
        [Pin {
            line: 3,
            start_s: 9.0
        }]
    );
    lyrics.rewrite("all\nnew".into());
    assert_eq!(lyrics.pins, []);
}

/// Pins every line of `old` at its own number of seconds, and gives the pins after the edit.
fn pins_after(old: &str, new: &str) -> Vec<(usize, usize)> {
    let mut lyrics = Lyrics::typed(old.replace('|', "\n"));
    for line in 0..old.split('|').count() {
        let start_s = line as f64;
        lyrics.pin(Pin { line, start_s });
    }
    lyrics.rewrite(new.replace('|', "\n"));
    lyrics
        .pins
        .iter()
        .map(|pin| (pin.start_s as usize, pin.line))
        .collect()
}

#[test]
fn pins_follow_their_lines_through_several_changes_at_once() {
    let old = "one|two|three|four";
    assert_eq!(
        pins_after(old, "first|two|three|four|five"),
        [(0, 0), (1, 1), (2, 2), (3, 3)]
    );
    assert_eq!(
        pins_after(old, "zero|one|two|four"),
        [(0, 1), (1, 2), (3, 3)]
    );
    assert_eq!(
        pins_after(old, "one|and|twoo|threee|four"),
        [(0, 0), (1, 2), (2, 3), (3, 4)]
    );
    assert_eq!(
        pins_after(old, "One,|Two!|THREE|Four."),
        [(0, 0), (1, 1), (2, 2), (3, 3)]
    );
    assert_eq!(
        pins_after("la|la|end", "lo|la|fin"),
        [(0, 0), (1, 1), (2, 2)]
    );
}

#[test]
fn lines_before_a_pin_at_the_very_start_stay_within_the_song() {
    let mut lyrics = Lyrics::typed(SUNG.join("\n"));
    lyrics.pin(Pin {
        line: 4,
        start_s: 0.0,
    });
    let words = TimedLyrics::new(&lyrics, &singer(&[(3.0, 20.0)]), 30.0);
    assert_eq!(
        words.within(songmap_audio::support::Span::new(0.0, 30.0)),
        0..SUNG.len()
    );
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_text_gets_lines_in_order_and_pins_are_obeyed(
        text in "(\\[Chorus\\]|x2|\\n|\\n\\n|\\[0:[0-5][0-9]\\]|la |é|港|\\{soc\\}|\\(|\\[|:| C ){0,40}",
        pins in prop::collection::vec((0..6_usize, 0.0..29.0), 0..4),
    ) {
        let mut lyrics = Lyrics::typed(text);
        for (line, start_s) in pins {
            lyrics.pin(Pin { line, start_s });
        }
        prop_assert!(lyrics.is_valid());
        let words = TimedLyrics::new(&lyrics, &singer(&[(3.0, 5.0), (12.0, 9.0)]), 30.0);
        prop_assert!(words.lines.is_sorted_by(|a, b| a.span.start_s <= b.span.start_s));
        for line in &words.lines {
            prop_assert!(0.0 <= line.span.start_s && line.span.start_s <= line.span.end_s && line.span.end_s <= 30.0);
            prop_assert!(line.syllables.iter().all(|syllable| line.text.is_char_boundary(syllable.offset)));
        }
        for pin in lyrics.pins.iter().filter(|pin| pin.line < words.lines.len()) {
            prop_assert_eq!(words.lines[pin.line].span.start_s, pin.start_s);
        }
    }
}
