//! Measures time stretching, rendering and arrangement planning: `cargo bench --features dev-tools
//! --bench sound -- [SONG]`. The default is the demo song. With `--remote`, this is the player that
//! `benches/playback.py` controls.

use std::env::args;

fn main() -> Result<(), songmap::Error> {
    let song = args().skip(1).find(|argument| !argument.starts_with("--"));
    let song = song.as_deref().unwrap_or("assets/demo.ogg").as_ref();
    if args().any(|argument| argument == "--remote") {
        songmap::dev_tools::remote(song)
    } else {
        songmap::dev_tools::sound(song)
    }
}
