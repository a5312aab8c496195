//! Composes the demo song into `assets/demo.ogg` and its form into `assets/demo.lab`. Needs
//! `oggenc`.

use std::process::Command;

use songmap_testing::composer;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let song = composer::compose("IVCVCBCO", &[116.0], 44_100, 1);
    let folder = tempfile::tempdir()?;
    let wav = folder.path().join("demo.wav");
    song.write_wav(&wav)?;
    std::fs::write("assets/demo.lab", song.lab())?;
    let options = [
        "--quiet",
        "--quality=2",
        "--serial=1",
        "--title=There and Back",
        "--artist=songmap demo",
        "--output=assets/demo.ogg",
    ];
    if Command::new("oggenc")
        .args(options)
        .arg(wav)
        .status()?
        .success()
    {
        Ok(())
    } else {
        Err("oggenc failed".into())
    }
}
