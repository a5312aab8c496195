//! Measures frame times and how fast work is cancelled: `cargo bench --features dev-tools --
//! [SONG]`. The default is the demo song.

fn main() -> Result<(), songmap::Error> {
    let song = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with("--"));
    songmap::dev_tools::responsiveness(song.as_deref().unwrap_or("assets/demo.ogg").as_ref())
}
