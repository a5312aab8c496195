//! Decodes formats that symphonia does not support with an installed `ffmpeg`.

use std::env;
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{self, Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::thread::{self, JoinHandle};

use symphonia::core::audio::Channels;

use super::output::{DecodeFailure, DecodeSink, check_format};
use super::tag_text::tag_text;
use crate::support::{Progress, Result};

/// Self-contained formats. Playlists and scripts are excluded, because they make ffmpeg open other
/// files.
const CONTAINERS: &str = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,iff,loas,matroska,mov,mp3,mpc,mpc8,\
                          mpeg,mpegts,mxf,ogg,rm,shn,tak,truehd,tta,voc,w64,wav,wv";
/// Large enough to keep reads few, and small enough to cancel promptly.
const FRAMES_PER_READ: usize = 8192;
const HASHED_BYTES_PER_READ: usize = 1 << 16;
/// The output format is Sun audio, which has no length limit: six big-endian words, tags, then
/// samples.
const HEADER_BYTES: usize = 6 * 4;
/// Sun audio carries only a channel count, so ffmpeg must convert to the default layout for that
/// count.
const LAYOUTS: &str =
    "aformat=sample_fmts=flt:channel_layouts=mono|stereo|3.0|quad|5.0|5.1|6.1|7.1";
/// Messages by which ffmpeg versions report lost audio. Other errors, about timestamps or video,
/// also occur in healthy files.
const DAMAGE_MESSAGES: [&str; 8] = [
    "Error while decoding",
    "Decoding error",
    "Error submitting packet to decoder",
    "Error during demuxing",
    "Input/output error",
    "incomplete frame",
    "ended prematurely",
    "partial file",
];

/// Where Homebrew and MacPorts install. A program that the Finder starts has none of them on its
/// PATH.
const MACOS_FOLDERS: [&str; 3] = ["/opt/homebrew/bin", "/usr/local/bin", "/opt/local/bin"];

fn find_program() -> Option<PathBuf> {
    let further_folders = MACOS_FOLDERS.map(Path::new);
    let is_macos = cfg!(target_os = "macos");
    find_in(
        env::var_os("PATH"),
        if is_macos { &further_folders } else { &[] },
    )
}

fn find_in(search_path: Option<OsString>, further_folders: &[&Path]) -> Option<PathBuf> {
    let name = format!("ffmpeg{}", env::consts::EXE_SUFFIX);
    let on_path = search_path.iter().flat_map(env::split_paths);
    let folders = on_path.chain(further_folders.iter().map(PathBuf::from));
    let mut programs = folders.map(|folder| folder.join(&name));
    programs.find(|program| program.is_file())
}

pub fn is_installed() -> bool {
    find_program().is_some()
}

pub fn command() -> Command {
    #[allow(unused_mut, reason = "only Windows needs a flag")]
    let mut command = Command::new(find_program().unwrap_or("ffmpeg".into()));
    // Started from the window, ffmpeg would otherwise get a console of its own on the screen.
    #[cfg(windows)]
    {
        const CREATE_NO_WINDOW: u32 = 0x0800_0000;
        std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NO_WINDOW);
    }
    command
}

/// A running ffmpeg, stopped when dropped.
struct FfmpegProcess {
    child: Child,
    stdout: ChildStdout,
    /// Drains stderr, so that a full pipe cannot block ffmpeg.
    stderr_reader: Option<JoinHandle<Option<String>>>,
}

impl FfmpegProcess {
    /// Starts ffmpeg on the audio track with index `track`.
    fn start(path: &Path, track: usize, output_options: &[&str]) -> io::Result<Self> {
        // With "file:" and an absolute path, no file name can be mistaken for an option or a URL.
        let mut input = OsString::from("file:");
        input.push(path::absolute(path)?);
        let mut child = command()
            .args(["-nostdin", "-v", "repeat+error"])
            .args(["-protocol_whitelist", "file"])
            .args(["-format_whitelist", CONTAINERS])
            .arg("-i")
            .arg(input)
            .args(["-map", &format!("0:a:{track}")])
            .args(output_options)
            .arg("pipe:1")
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            // Without this prefix the error would seem to be about the song's file.
            .map_err(|error| io::Error::other(format!("ffmpeg cannot be started: {error}")))?;
        let stdout = child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
        let stderr = child.stderr.take().ok_or(io::ErrorKind::BrokenPipe)?;
        let mut run = Self {
            child,
            stdout,
            stderr_reader: None,
        };
        run.stderr_reader = Some(thread::Builder::new().spawn(|| first_damage(stderr))?);
        Ok(run)
    }

    fn read(&mut self, count: usize, bytes: &mut Vec<u8>) -> io::Result<usize> {
        bytes.clear();
        (&mut self.stdout).take(count as u64).read_to_end(bytes)
    }

    fn finish(mut self) -> Result<(), DecodeFailure> {
        let succeeded = self.child.wait()?.success();
        let listener = self.stderr_reader.take();
        match listener.and_then(|listener| listener.join().ok()?) {
            Some(damage) => Err(DecodeFailure::Refused(damage)),
            None if succeeded => Ok(()),
            None => Err(DecodeFailure::Refused("ffmpeg failed".into())),
        }
    }
}

impl Drop for FfmpegProcess {
    fn drop(&mut self) {
        // Both fail only if the process has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Reads ffmpeg's stderr to the end, and returns the first message that reports lost audio.
fn first_damage(stderr: impl Read) -> Option<String> {
    let mut damage = None;
    for line in BufReader::new(stderr).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        if damage.is_none() && DAMAGE_MESSAGES.iter().any(|sign| line.contains(sign)) {
            damage = tag_text(without_prefix(&line));
        }
    }
    damage
}

/// Strips the component or file name from an ffmpeg message.
fn without_prefix(line: &str) -> &str {
    let cause = line.rsplit("] ").next().unwrap_or(line);
    if cause.starts_with("file:") {
        cause.rsplit(": ").next().unwrap_or(cause)
    } else {
        cause
    }
}

/// Hashes the packets of the first audio track, even if another is played. The hash identifies
/// stored edits.
pub(crate) fn hash_packets(
    path: &Path,
    hasher: &mut blake3::Hasher,
    progress: &Progress,
) -> Result<()> {
    let mut bytes = Vec::new();
    let mut packets = FfmpegProcess::start(path, 0, &["-c", "copy", "-f", "data"])?;
    while packets.read(HASHED_BYTES_PER_READ, &mut bytes)? > 0 {
        hasher.update(&bytes);
        progress.check()?;
    }
    Ok(())
}

/// Decodes the audio track with index `track`.
pub(super) fn decode(
    path: &Path,
    track: usize,
    sink: &mut DecodeSink,
) -> Result<(), DecodeFailure> {
    if let Some(hasher) = &mut sink.hasher {
        hash_packets(path, hasher, sink.progress)?;
    }

    let as_sun_audio = ["-af", LAYOUTS, "-c:a", "pcm_f32be", "-f", "au"];
    let mut run = FfmpegProcess::start(path, track, &as_sun_audio)?;
    let mut bytes = Vec::new();
    run.read(HEADER_BYTES, &mut bytes)?;
    let (words, _) = bytes.as_chunks();
    let words: Vec<u32> = words.iter().map(|&word| u32::from_be_bytes(word)).collect();
    let [_, header_length, _, _, rate_hz, channel_count] = words[..] else {
        return run.finish();
    };
    let count = channel_count as usize;
    check_format(rate_hz, count)?;
    let channels = Channels::Discrete(count as u16);
    let tag_bytes = (header_length as usize).saturating_sub(HEADER_BYTES);
    run.read(tag_bytes, &mut bytes)?;
    read_tags(&String::from_utf8_lossy(&bytes), sink);

    while run.read(FRAMES_PER_READ * count * size_of::<f32>(), &mut bytes)? > 0 {
        let (samples, _) = bytes.as_chunks();
        let plane = |channel: usize| -> Vec<f32> {
            let frames = samples.chunks_exact(count);
            frames
                .map(|frame| f32::from_be_bytes(frame[channel]))
                .collect()
        };
        let planes: Vec<Vec<f32>> = (0..count).map(plane).collect();
        let planes: Vec<&[f32]> = planes.iter().map(Vec::as_slice).collect();
        sink.push(rate_hz, &channels, &planes)?;
    }
    run.finish()
}

/// ffmpeg passes tags on as `key=value` lines in the header.
fn read_tags(text: &str, sink: &mut DecodeSink) {
    let lines = text.trim_end_matches('\0').lines();
    for (key, value) in lines.filter_map(|line| line.split_once('=')) {
        match key.to_lowercase().as_str() {
            "title" => sink.info.title = tag_text(value),
            "artist" => sink.info.artist = tag_text(value),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ffmpeg_is_found_in_a_further_folder_if_it_is_not_on_the_path() {
        let [empty, installed] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let program = installed
            .path()
            .join(format!("ffmpeg{}", env::consts::EXE_SUFFIX));
        std::fs::write(&program, "").unwrap();
        let search_path = || Some(empty.path().into());
        assert_eq!(find_in(search_path(), &[]), None);
        assert_eq!(find_in(search_path(), &[installed.path()]), Some(program));
    }
}
