//! All lyrics and names here are made up.

use proptest::prelude::*;
use songmap_testing::seeded;

use super::*;
use crate::chords::read_chord;

const VERSE: &str = "Down by the harbour the boats come in\nNets on the railing and salt on the skin\nNobody asks where the summer has been";
const CHORUS: &str = "Row, row away from the shore\nWe never look back any more";

fn lines(text: &str) -> Vec<String> {
    let parsed = ParsedLyrics::new(text).unwrap();
    parsed.lines.into_iter().map(|line| line.text).collect()
}

fn error_of(text: &str) -> String {
    ParsedLyrics::new(text).unwrap_err().to_string()
}

/// Fills in `{V}` and `{C}`, and expects exactly their lines to be sung.
#[track_caller]
fn assert_only_song_is_sung(page: &str) {
    let text = page.replace("{V}", VERSE).replace("{C}", CHORUS);
    let expected: Vec<&str> = VERSE.lines().chain(CHORUS.lines()).collect();
    assert_eq!(lines(&text), expected, "{page}");
}

/// Each line as "start text".
fn timed(text: &str) -> Vec<String> {
    let with_start = |line: &LyricLine| format!("{:.1} {}", line.start_s.unwrap(), line.text);
    ParsedLyrics::new(text)
        .unwrap()
        .lines
        .iter()
        .map(with_start)
        .collect()
}

#[test]
fn what_a_page_puts_around_the_lyrics_is_not_sung() {
    for page in [
        "12 Contributors\nTranslations\nEspañol\nHarbour Lights Lyrics\n[Verse 1]\n{V}\n\nSee Ann Lee Live\nGet tickets as low as $45\nYou might also like\nTin Roof\nBo Ray\nsmall hours\nCy Dale\n[Chorus]\n{C}\n7\nEmbed\nAbout\nThe song was the second single of the year\nIt did well on the radio",
        "3 ContributorsHarbour Lights Lyrics{V}\nYou might also like[Chorus]\n{C}1.2KEmbed",
        "3 ContributorsHarbour Lyrics“Harbour” is about leaving… Read More [Verse 1]\n{V}See Ann Lee LiveGet tickets as low as $9You might also like{C}Embed",
        "\"Harbour\" lyrics\nAnn Lee Lyrics\n\n\"Harbour\"\n\n{V}\n\n{C}\n\nSubmit Corrections\n\nThanks to Bo for adding these lyrics.\n\nWriter(s): Ann Lee",
        "Harbour Lights\nSong by Ann Lee ‧ 1999\nLyrics\n{V}\n{C}\nSource: Musixmatch\nSongwriters: Ann Lee / Bo Ray\nHarbour Lights lyrics © Dale Music, Inc",
        "{V}\n\n{C}\n...\n\n******* This Lyrics is NOT for Commercial use *******\n(1409617829201)",
        "Harbour Lights\nAnn Lee\n\n{V}\n\nADVERTISEMENT\n\n{C}\n\nComposição: Ann Lee. Essa informação está errada? Nos avise.\nEnviada por Bo. Viu algum erro? Envie uma revisão.",
        "Harbour Lights Chords by Ann Lee\n1,234 views, added to favorites 56 times\nDifficulty: absolute beginner\nTuning: E A D G B E\nKey: G\nCapo: no capo\nG 320003\nThis is my first tab, so be kind\n\n[Verse 1]\n{V}\n\n[Chorus]\n{C}\nPlease rate this tab",
        "Harbour\n\nVerse 1\n{V}\n\nChorus\n{C}\n\nAnn Lee, Bo van Ray\nCCLI Song #123456\n© 1999 Dale Music",
        "Words and music by Ann Lee\n\n{V}\n\n{C}\n\nFollow us: instagram.com/annlee\nHope you liked it",
        "Ann Lee - Harbour Lights\n\n1. {V}\n\n2.\n{C}",
    ] {
        assert_only_song_is_sung(page);
    }
}

#[test]
fn lines_that_only_look_like_boilerplate_stay_sung_wherever_they_stand() {
    for line in [
        "You might also like the rain",
        "Thanks to the tide for staying",
        "Tuning out the radio",
        "Written by the hand of fate",
        "Time: it waits for no one",
        "Key to the door: one rusty nail",
        "Three chords and the truth",
        "These are my lyrics",
        "Where the thorns embed",
        "See me live",
        "Oh Mary",
        "Do Re Mi",
        "La La La",
        "Hm",
        "1-2-3-4-5",
        "<I love you> & R&B; all night",
        "Hallelujah",
        "B-A-D",
        "1:30,2:30",
        "9:00 --> 5:00 every day",
        "Encore des paroles",
        "Just three chords",
        "Saw you on Instagram at 3",
        "I found you on match.com",
        "Die Sonne, der Mond",
    ] {
        for text in [
            format!("{line}\n{VERSE}\n\n{CHORUS}"),
            format!("{line}\n\n{VERSE}\n\n{CHORUS}"),
            format!("Title: Harbour\n\n{VERSE}\n{line}\n\n{CHORUS}"),
            format!("{VERSE}\n\n{CHORUS}\n\n{line}\n\nWriter(s): Ann Lee"),
        ] {
            // Alone in the first paragraph, capitalised words cannot be told from a title.
            let is_title = line == "Do Re Mi" && text.starts_with("Do Re Mi\n\n");
            assert!(is_title || lines(&text).contains(&line.into()), "{text}");
        }
    }
    for recased in [str::to_uppercase, |text: &str| text.replace(" ", " X")] {
        let text = recased(&format!("{CHORUS}\n\n{VERSE}")) + "\nEmbed";
        assert_eq!(lines(&text).len(), 5, "{text}");
    }
}

#[test]
fn a_stanza_of_short_lines_stays_sung_next_to_boilerplate() {
    let short = "Sweet Mary\nHold on\nStay";
    for text in [
        format!("Harbour Lyrics\n{short}\n\nAdvertisement\n\n{VERSE}\n\n{CHORUS}"),
        format!("{VERSE}\n\n{CHORUS}\n\nAdvertisement\n\n{short}\n7\nEmbed"),
    ] {
        assert_eq!(lines(&text).len(), 8, "{text}");
    }
}

#[test]
fn a_line_that_is_not_sung_keeps_its_place_and_can_be_overruled() {
    let text = format!("Harbour Lyrics\n{VERSE}\nAdvertisement\n{CHORUS}");
    let places =
        |parsed: &ParsedLyrics| Vec::from_iter(parsed.not_sung.iter().map(|line| line.before_line));
    assert_eq!(places(&ParsedLyrics::new(&text).unwrap()), [0, 3]);
    let mut overrides = LineOverrides::default();
    overrides.set("Advertisement", true);
    overrides.set("We never look back any more", false);
    let parsed = parse_lyrics(&text, Heuristics::On, &overrides).unwrap();
    assert_eq!(
        (&*parsed.lines[3].text, places(&parsed)),
        ("Advertisement", vec![0, 5])
    );
}

#[test]
fn every_format_gives_the_same_chords_at_the_same_places() {
    for text in [
        "Intro: G D\n\n Bm          F#7\n Down by the harbour\nEm  Bb\nRow away",
        "[Intro]\n\nG D\n\n\n[Verse]\n\nBm          F#7\n\nDown by the harbour\n\nEm  Bb\n\nRow away",
        "[ch]G[/ch] [ch]D[/ch]\n\n[tab][ch]Bm[/ch]          [ch]F#7[/ch]\nDown by the harbour[/tab]\ne|-0-2-3-5-|\nEm  Bb\nRow away",
        "G D\n\nHm          Fis7\nDown by the harbour\nEm  B\nRow away",
        "G D\n\nh           Fis7\nDown by the harbour\ne   B\nRow away",
        "Sol Re\n\nSim         Fa#7\nDown by the harbour\nMIm SIb\nRow away",
        "[G] [D]\n\n[Bm]Down by the [F#7]harbour\n[Em]Row [Bb]away",
        "{sog}\n| G . | D . |\n{eog}\n\n[Bm]Down by <b>the</b> \\\n  [F#7]harbour\n[Em]Row [Bb]away",
        "<song><lyrics>[I]\n.G D\n[V]\n.Bm           F#7\n Down_ by the harbour\n.Em  Bb\n Row away</lyrics></song>",
        "<song><lyrics><instrument name='i'><lines><chord root='G'/><chord root='D'/></lines></instrument><verse name='v'><lines>\n <chord name='Bm'/>Down by the\n <chord root='F#' structure='dom7'>har</chord>bour<br/><comment>slow</comment><chord name='Em'/>Row <chord name='Bb'/>away</lines></verse></lyrics></song>",
    ] {
        let parsed = ParsedLyrics::new(text).unwrap();
        let placed = |offset, name| PlacedChord {
            offset,
            chord: read_chord(name).unwrap(),
        };
        let chords = parsed
            .lines
            .iter()
            .map(|line| (line.text.as_str(), line.chords.clone()));
        let expected = [
            (
                "Down by the harbour",
                vec![placed(0, "Bm"), placed(12, "F#7")],
            ),
            ("Row away", vec![placed(0, "Em"), placed(4, "Bb")]),
        ];
        assert_eq!(Vec::from_iter(chords), expected, "{text}");
        let intro = ["G", "D"].map(|name| read_chord(name).unwrap());
        assert!(
            parsed.chord_rows.len() == 1 && parsed.chord_rows[0].chords == intro,
            "{text}"
        );
    }
}

#[test]
fn an_order_or_a_recall_writes_the_chorus_out() {
    for text in [
        "{soc: Everyone}\nrow\n\naway\n{eoc}\n{start_of_abc}\nX:1\n{end_of_abc}\ndown\n{chorus}",
        "<song><presentation>C V1 C</presentation><lyrics>[V]\n1down\n2unused\n[C]\n row\n;slow\n away</lyrics></song>",
        "<song><properties><verseOrder>c v1 c</verseOrder></properties><lyrics><verse name='v1' lang='en'><lines>down</lines></verse><verse name='v1' lang='de'><lines>unten</lines></verse><verse name='c1a' lang='en'><lines>row</lines></verse><verse name='c1b' lang='en'><lines><line>away</line></lines></verse></lyrics></song>",
        "row • away • down • row • away",
        "<p>row<br>away<br />\ndown</p><p>row<br>&#97;way</p>",
        "[00:00.00]row\n[00:00.00]away\n[00:00.00]down\n[00:00.00]row\n[00:00.00]away",
    ] {
        assert_eq!(
            lines(text),
            ["row", "away", "down", "row", "away"],
            "{text}"
        );
    }
}

#[test]
fn every_timed_format_gives_each_line_as_often_as_it_is_sung() {
    for text in [
        "[00:00.00]Ann Lee - Harbour\n[00:00.10]作词 : 安\n[00:00.20]二胡：波\n[00:01.00]v1: salt &amp; rain\n[00:03.00][00:05.00]F: row away",
        "{\"t\":0,\"c\":[{\"tx\":\"作曲: \"},{\"tx\":\"Ann\"}]}\n[00:01.00][00:01.00]salt [00:01.50]& rain[00:02.90]\n[00:03.00]<00:03.00>row <00:03.50>away\n[00:05.00]row away[00:06.00]",
        "[00:01.00]salt & rain\n[00:01.00]盐和雨\n[00:03.00]row away\n[00:03.00]划走\n[00:05.00]row away\n[00:05.00]划走",
        "[ti:Harbour][00:01.00]salt & rain[00:03.00]row away[00:05.00]row away",
        "1\n00:00:00,000 --> 00:00:01,000\n(upbeat music)\n\n2\n00:00:01,000 --> 00:00:03,000\n{\\an8}♪ salt &\nrain ♪\n\n3\n00:00:03,000 --> 00:00:05,000\nrow [Music] away\n\n4\n00:00:05,000 --> 00:00:06,000\nrow away\n\n5\n00:00:07,000 --> 00:00:08,000\nSubtitles by the Amara.org community",
        "WEBVTT\n\nfirst\n00:01.000 --> 00:02.990 align:start\n \nsalt<00:01.500><c> &amp; rain</c>\n\n00:02.990 --> 00:03.000\nsalt &amp; rain\n \n\nNOTE checked\n\nthird\n00:03.000 --> 00:04.990\nsalt &amp; rain\nrow away\n\n00:04.990 --> 00:05.000\nrow away\n\n00:05.000 --> 00:06.000\nrow away\nrow away",
        "0:00:01.000,0:00:03.000\nsalt & rain\n\n0:00:03.000,0:00:05.000\nrow away\n\n0:00:05.000,0:00:06.000\nrow away",
        "0:01\n1 second\nsalt & rain\n0:03 row away\n0:05\nrow away",
        "[00:01.000 --> 00:03.000]  salt & rain\n[00:03.000 --> 00:05.000] row away\n[00:05.000 --> 00:06.000] row away",
        "[Events]\nFormat: Start, End, Effect, Text\nComment: 0:00:00.00,0:00:01.00,,by me\nDialogue: 0:00:03.00,0:00:05.00,,{\\k20}row\\Naway\nDialogue: 0:00:03.00,0:00:05.00,,{\\bord4}row away\nComment: 0:00:01.00,0:00:03.00,karaoke,salt & rain\nDialogue: 0:00:01.00,0:00:03.00,fx,salt\nDialogue: 0:00:05.00,0:00:06.00,,row away",
        "<tt xmlns:ttm='m' ttp:tickRate='10'><head><ttm:title>Harbour</ttm:title></head><body><div begin='1'><p begin='1.0'><span>salt</span>\n <span>&amp; rain</span><span ttm:role='x-translation'>Salz</span></p></div><div begin='00:00:03:00'><p begin='0s' dur='2s'>row<br/>away</p><p><span begin='20t'>row away</span></p></div></body></tt>",
    ] {
        assert_eq!(
            timed(text),
            ["1.0 salt & rain", "3.0 row away", "5.0 row away"],
            "{text}"
        );
    }
}

#[test]
fn no_words_are_cut_out_of_a_timed_line() {
    let text = "[00:01.00]Play that (funky music)\n[00:02.00][00:09.00]Hold [00:02.50]on\n[00:03.00]Monday: up\n[00:04.00]Monday: down\n[00:05.00]Friday: up\n[00:06.00]Friday: down\n[00:07.00][door slams]";
    let expected =
        "Play that (funky music)|Hold on|Monday: up|Monday: down|Friday: up|Friday: down|Hold on";
    assert_eq!(lines(text).join("|"), expected);
}

#[test]
fn under_a_row_of_chords_a_note_name_is_a_word() {
    let text = "Do      Sol7\nMi Sol\nLam      Fa\nSi\nA7(4)  E5+\nrow away";
    assert_eq!(lines(text), ["Mi Sol", "Si", "row away"]);
}

#[test]
fn captions_that_grow_word_by_word_are_one_line() {
    let shown = [
        "salt",
        "salt and",
        "salt and rain",
        "row",
        "row on",
        "row on home",
    ];
    let cue = |(text, second)| format!("00:0{second}.000 --> 00:0{}.000\n{text}\n\n", second + 1);
    let text: String = shown.into_iter().zip(1..).map(cue).collect();
    assert_eq!(timed(&text), ["1.0 salt and rain", "4.0 row on home"]);
}

#[test]
fn a_few_times_in_a_plain_text_cost_it_no_line() {
    assert_only_song_is_sung("[0:12] {V}\n\n[0:40] {C}");
}

#[test]
fn other_markup_is_refused_by_name() {
    for (text, name) in [
        ("<!DOCTYPE html>\n<html><body>row</body></html>", "HTML"),
        ("<?xml version='1.0'?><score-partwise/>", "MusicXML"),
        ("<songbook><line>row</line></songbook>", "<songbook>"),
        ("{\"lyrics\": \"[00:01.00]row\"}", "JSON"),
        ("{\\rtf1 row}", "RTF"),
        ("#TITLE:Harbour\n#BPM:200\n: 0 4 5 row", "UltraStar"),
        ("[1000,2000]row(1000,500)", "QRC"),
        ("\\beginsong{Harbour}\nrow", "LaTeX"),
        ("<tt><body>\n<p begin='1'>row</body>", "broken in line 2"),
        (
            "<tt><body><p begin='soon'>row</p></body></tt>",
            "\"soon\" is not a time",
        ),
        (
            &format!("<song>{}", "<a>".repeat(100_000)),
            "nested too deeply",
        ),
    ] {
        assert!(error_of(text).contains(name), "{}", error_of(text));
    }
    assert_eq!(lines("<Verse 1>\nrow"), ["row"]);
}

#[test]
fn a_tag_quoted_in_a_line_does_not_make_a_web_page() {
    let line = "we wrote <script>love</script> on the wall";
    assert_eq!(lines(&format!("[00:09.00]{line}")), [line]);
}

#[test]
fn a_text_past_a_limit_is_refused_and_never_cut() {
    let lrc = |count| String::from_iter((0..count).map(|second| format!("[{second}:00]la\n")));
    assert_eq!(lines(&lrc(5000)).len(), 5000);
    assert!(error_of(&lrc(6000)).contains("it has 6000 lines"));
    assert!(error_of(&"la ".repeat(400_000)).contains("1 MiB"));
    let chorus = "row away\n".repeat(4000);
    let long_line = "la ".repeat(100_000);
    for text in [
        format!("[Chorus]\n{chorus}\n{}", "[Chorus]\n".repeat(5000)),
        format!("{{soc}}\n{chorus}{{eoc}}\n{}", "{chorus}\n".repeat(5000)),
        format!("{}{long_line}\n[00:09]la", "[00:01]".repeat(4000)),
        format!("[Chorus x32]\n{long_line} x32"),
        format!(
            "<song><presentation>{}</presentation><lyrics>[C]\n{chorus}</lyrics></song>",
            "C ".repeat(5000)
        ),
        "<song><lyrics><verse><lines repeat='4000000000'>row</lines></verse></lyrics></song>"
            .into(),
    ] {
        assert!(error_of(&text).contains("with its repeats written out"));
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn no_text_panics_and_chords_stay_within_their_lines(
        opening in "(|WEBVTT\n|\\[Events\\]\nDialogue: 0,0:01,0:02,,,,,,,|<song><lyrics>|<song><lyrics><verse><lines>|<tt><body><p begin='1'>)",
        body in "(\\[|\\]|<|>|\\{|\\}|\\(|\\)|\n|\n\n| |  |:|\\.|\\\\|/|-|\\||é|港|İ|la|Sol|H|Am7|b|1|2\\.|x2|Chorus|soc|chorus|\\[0:01\\]|0:01.0 --> 0:02.0|&amp;|<br/>|Embed|You might also like| Lyrics| by ){0,30}",
    ) {
        let closing = match &opening[..] {
            "<song><lyrics>" => "</lyrics></song>",
            "<song><lyrics><verse><lines>" => "</lines></verse></lyrics></song>",
            "<tt><body><p begin='1'>" => "</p></body></tt>",
            _ => "",
        };
        let parsed = ParsedLyrics::new(&format!("{opening}{body}{closing}")).unwrap_or_default();
        for line in &parsed.lines {
            prop_assert_eq!(line.start_s.is_some(), parsed.is_timed());
            prop_assert!(line.chords.iter().all(|chord| line.text.is_char_boundary(chord.offset)));
        }
        prop_assert!(parsed.not_sung.iter().all(|line| line.before_line <= parsed.lines.len()));
    }
}
