//! Encodes MP3 and M4A with ffmpeg, since their encoders' licences prevent bundling.

use std::fs::{self, File};
use std::io::{self, Write};
use std::process::Stdio;

use songmap_audio::ffmpeg;
use songmap_audio::support::Result;
use songmap_audio::support::text::one_line;

use super::{Bitrate, Chapter, EncoderInput, SoundFormat};

/// ffmpeg writes to a file, since it goes back to note the exact length.
pub(super) fn write(
    sound: &mut EncoderInput,
    format: SoundFormat,
    output: &mut dyn Write,
) -> Result<()> {
    format.check_available()?;
    let folder = tempfile::tempdir()?;
    let tags = [("title", sound.title), ("artist", sound.artist)];
    fs::write(
        folder.path().join("tags"),
        ffmetadata(&tags, &sound.chapters),
    )?;
    let codec = match format {
        SoundFormat::Mp3 => ["-c:a", "libmp3lame", "-id3v2_version", "3", "-f", "mp3"],
        _ => ["-c:a", "aac", "-movflags", "+faststart", "-f", "ipod"],
    };
    let mut child = ffmpeg::command()
        .current_dir(folder.path())
        .args([
            "-v",
            "error",
            "-f",
            "f32le",
            "-ac",
            "2",
            "-ar",
            &sound.rate_hz.to_string(),
            "-i",
            "pipe:0",
        ])
        .args([
            "-f",
            "ffmetadata",
            "-i",
            "tags",
            "-map_metadata",
            "1",
            "-map_chapters",
            "1",
        ])
        .args([
            "-b:a",
            if sound.quality == Bitrate::High {
                "192k"
            } else {
                "128k"
            },
        ])
        .args(codec)
        .arg("sound")
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(File::create(folder.path().join("complaints"))?)
        .spawn()
        .map_err(|error| io::Error::other(format!("ffmpeg cannot be started: {error}")))?;
    let mut input = child
        .stdin
        .take()
        .ok_or(io::Error::from(io::ErrorKind::BrokenPipe))?;
    let played = (sound.play)(&mut |frames| {
        let bytes: Vec<u8> = frames
            .as_flattened()
            .iter()
            .flat_map(|sample| sample.to_le_bytes())
            .collect();
        Ok(input.write_all(&bytes)?)
    });
    drop(input);
    if !child.wait()?.success() {
        let complaints = fs::read(folder.path().join("complaints"))?;
        let cause = one_line(&String::from_utf8_lossy(&complaints));
        return Err(io::Error::other(format!("ffmpeg cannot write it: {cause}")).into());
    }
    played?;
    io::copy(&mut File::open(folder.path().join("sound"))?, output)?;
    Ok(())
}

/// In ffmpeg's own format for metadata.
pub fn ffmetadata(tags: &[(&str, Option<&str>)], chapters: &[Chapter]) -> String {
    let mut text = String::from(";FFMETADATA1\n");
    for (name, value) in tags {
        text.extend(value.map(|value| format!("{name}={}\n", escaped(value))));
    }
    for Chapter { span, title } in chapters {
        let [start_ms, end_ms] = [span.start_s, span.end_s].map(|time_s| (time_s * 1000.0).round());
        text += &format!(
            "[CHAPTER]\nTIMEBASE=1/1000\nSTART={start_ms}\nEND={end_ms}\ntitle={}\n",
            escaped(title)
        );
    }
    text
}

fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for letter in one_line(text).chars() {
        if r"=;#\".contains(letter) {
            escaped.push('\\');
        }
        escaped.push(letter);
    }
    // ffmpeg takes even an escaped backslash at the end of a line for a continuation.
    if escaped.ends_with('\\') {
        escaped.push(' ');
    }
    escaped
}
