//! `cargo bench --features dev-tools --bench sound -- [SONG]`: stretching, rendering and planning, by default on the
//! demo song. With `--remote` it is the player that `benches/playback.py` steers.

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
