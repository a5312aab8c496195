//! Decoding through an `ffmpeg` on the PATH, for what symphonia refuses.

use std::ffi::OsString;
use std::io::{self, Read, Seek};
use std::path::{self, Path};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::{env, fs};

use symphonia::core::audio::{Channels, Position};

use super::decode::{Output, Stop, check_format};

/// Containers that hold their own sound. Playlists and scripts, which make ffmpeg open other files, are left out.
const CONTAINERS: &str = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,iff,loas,matroska,mov,mp3,mpc,mpc8,\
                          mpeg,mpegts,ogg,rm,shn,tak,truehd,tta,voc,w64,wav,wv";
const FRAMES_PER_READ: usize = 8192;

pub(super) fn is_installed() -> bool {
    let program = format!("ffmpeg{}", env::consts::EXE_SUFFIX);
    env::var_os("PATH").is_some_and(|folders| {
        env::split_paths(&folders).any(|folder| folder.join(&program).is_file())
    })
}

/// A running ffmpeg, stopped when dropped.
struct Run {
    child: Child,
    stdout: ChildStdout,
    /// A file rather than a pipe, so that a flood of complaints cannot block ffmpeg.
    complaints: fs::File,
}

impl Run {
    fn start(path: &Path, output_options: &[&str]) -> io::Result<Self> {
        // "file:" and an absolute path: no name can pass for an option or an address.
        let mut input = OsString::from("file:");
        input.push(path::absolute(path)?);
        let complaints = tempfile::tempfile()?;
        let mut child = Command::new("ffmpeg")
            .args([
                "-nostdin",
                "-v",
                "error",
                "-protocol_whitelist",
                "file",
                "-format_whitelist",
                CONTAINERS,
                "-i",
            ])
            .arg(input)
            .args(output_options)
            .arg("pipe:1")
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(complaints.try_clone()?)
            .spawn()?;
        let stdout = child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(Self {
            child,
            stdout,
            complaints,
        })
    }

    fn read(&mut self, count: usize, bytes: &mut Vec<u8>) -> io::Result<usize> {
        bytes.clear();
        (&mut self.stdout).take(count as u64).read_to_end(bytes)
    }

    fn finish(mut self) -> Result<(), Stop> {
        let succeeded = self.child.wait()?.success();
        let mut text = Vec::new();
        self.complaints.rewind()?;
        (&self.complaints).take(400).read_to_end(&mut text)?;
        match String::from_utf8_lossy(&text).lines().next() {
            Some(line) => Err(Stop::Refused(
                line.rsplit("] ").next().unwrap_or(line).to_owned(),
            )),
            None if succeeded => Ok(()),
            None => Err(Stop::Refused("ffmpeg failed".into())),
        }
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        // Both fail only if the process has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub(super) fn decode(path: &Path, output: &mut Output) -> Result<(), Stop> {
    let mut bytes = Vec::new();
    if let Some(hasher) = &mut output.hasher {
        let mut packets = Run::start(path, &["-map", "0:a:0", "-c", "copy", "-f", "data"])?;
        while packets.read(1 << 16, &mut bytes)? > 0 {
            hasher.update(&bytes);
            output.progress.check()?;
        }
    }

    // Sun audio: six big-endian words, then samples with no limit on their length.
    let mut run = Run::start(path, &["-map", "0:a:0", "-c:a", "pcm_f32be", "-f", "au"])?;
    run.read(24, &mut bytes)?;
    let words: Vec<u32> = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&word| u32::from_be_bytes(word))
        .collect();
    let [_, header_length, _, _, rate_hz, channel_count] = words[..] else {
        return run.finish();
    };
    let count = channel_count as usize;
    check_format(rate_hz, count)?;
    let channels = Position::from_wave_channel_count(channel_count)
        .map_or(Channels::Discrete(count as u16), Channels::from);
    run.read(header_length.saturating_sub(24) as usize, &mut bytes)?;
    read_tags(&String::from_utf8_lossy(&bytes), output);

    while run.read(FRAMES_PER_READ * count * 4, &mut bytes)? > 0 {
        let frames = || bytes.as_chunks::<4>().0.chunks_exact(count);
        let planes: Vec<Vec<f32>> = (0..count)
            .map(|c| frames().map(|frame| f32::from_be_bytes(frame[c])).collect())
            .collect();
        output.push(
            rate_hz,
            &channels,
            &planes.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        )?;
    }
    run.finish()
}

/// ffmpeg passes tags on as `key=value` lines in the header.
fn read_tags(text: &str, output: &mut Output) {
    for (key, value) in text
        .trim_end_matches('\0')
        .lines()
        .filter_map(|line| line.split_once('='))
    {
        match key.to_lowercase().as_str() {
            "title" => output.details.title = Some(value.into()),
            "artist" => output.details.artist = Some(value.into()),
            _ => {}
        }
    }
}
