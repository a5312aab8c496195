//! Downloads a file whose length and hash are known. This is all that songmap does on a network.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use ring::digest::{Context, SHA256};
use ureq::Agent;
use ureq::tls::{RootCerts, TlsConfig};

use super::models::Pinned;
use crate::support::{Error, Progress, Result};

/// For each step of a request. A body that takes longer is asked for again from where it stopped,
/// so only a line that delivers nothing in this time fails.
const PATIENCE: Duration = Duration::from_secs(30);
const BLOCK_BYTES: usize = 1 << 16;
const PARTIAL_CONTENT: u16 = 206;

pub(super) struct Download {
    /// Of the folder on the server.
    pub address: String,
    pub folder: PathBuf,
    /// The user has told Hugging Face's programs to stay offline.
    pub is_forbidden: bool,
}

pub(super) fn is_there(folder: &Path, file: &Pinned) -> bool {
    folder
        .join(file.name)
        .metadata()
        .is_ok_and(|own| own.len() == file.bytes)
}

fn failure(cause: impl std::fmt::Display) -> Error {
    io::Error::other(format!("the speech model cannot be downloaded: {cause}")).into()
}

impl Download {
    /// Leaves the right file in the folder. What has arrived is kept for the next try.
    pub fn fetch(&self, file: &Pinned, progress: &Progress) -> Result<()> {
        let target = self.folder.join(file.name);
        if is_there(&self.folder, file) {
            return check(&target, file, progress);
        }
        if self.is_forbidden {
            return Err(failure("HF_HUB_OFFLINE is set"));
        }
        let path = target.with_added_extension("incomplete");
        let open = || {
            fs::create_dir_all(&self.folder)?;
            File::options()
                .create(true)
                .truncate(false)
                .write(true)
                .open(&path)
        };
        let mut partial = open().map_err(|error| self.unwritable(error))?;
        if let Err(TryLockError::WouldBlock) = partial.try_lock() {
            return Err(failure("another songmap is downloading it now"));
        }
        let mut length = partial.metadata()?.len();
        while length < file.bytes {
            let outcome = self.continue_from(length, &mut partial, file, progress)?;
            let before = std::mem::replace(&mut length, partial.metadata()?.len());
            if length <= before {
                let cause = outcome
                    .err()
                    .map_or("it sent too little".into(), |error| error.to_string());
                let server = self.address.split('/').nth(2).unwrap_or(&self.address);
                return Err(failure(format!(
                    "{server} did not deliver it ({cause}). Is this machine online?"
                )));
            }
        }
        drop(partial);
        check(&path, file, progress)?;
        Ok(fs::rename(path, target)?)
    }

    fn unwritable(&self, error: io::Error) -> Error {
        let folder = self.folder.display();
        match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
                failure(format!("the disk with {folder} is full"))
            }
            _ => failure(format!("{folder} cannot be written: {error}")),
        }
    }

    /// The inner error is the network's, after which it is worth going on if anything has arrived.
    fn continue_from(
        &self,
        mut length: u64,
        partial: &mut File,
        file: &Pinned,
        progress: &Progress,
    ) -> Result<io::Result<()>> {
        let report =
            |length: u64| progress.report("Downloading Whisper", length as f32 / file.bytes as f32);
        report(length)?;
        let request = agent().get(format!("{}/{}", self.address, file.name));
        let response = match request.header("Range", format!("bytes={length}-")).call() {
            Ok(response) => response,
            Err(error) => return Ok(Err(error.into_io())),
        };
        if response.status() != PARTIAL_CONTENT {
            length = 0;
        }
        partial.seek(io::SeekFrom::Start(length))?;
        let mut body = response.into_body().into_reader().take(file.bytes - length);
        let mut block = vec![0; BLOCK_BYTES];
        loop {
            let count = match body.read(&mut block) {
                Ok(0) => return Ok(Ok(())),
                Ok(count) => count,
                Err(error) => return Ok(Err(error)),
            };
            partial
                .write_all(&block[..count])
                .map_err(|error| self.unwritable(error))?;
            length += count as u64;
            report(length)?;
        }
    }
}

/// It trusts the system's certificates, and uses the proxy that the environment names.
fn agent() -> Agent {
    #[allow(
        deprecated,
        reason = "it lacks only post-quantum ciphers, and nothing secret is sent"
    )]
    let cryptography = rustls::crypto::ring::default_provider();
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::PlatformVerifier)
        .unversioned_rustls_crypto_provider(Arc::new(cryptography));
    Agent::config_builder()
        .tls_config(tls.build())
        .timeout_resolve(Some(PATIENCE))
        .timeout_connect(Some(PATIENCE))
        .timeout_recv_response(Some(PATIENCE))
        .timeout_recv_body(Some(PATIENCE))
        .build()
        .into()
}

/// A damaged file is removed, so that the next try starts afresh.
fn check(path: &Path, file: &Pinned, progress: &Progress) -> Result<()> {
    let mut source = File::open(path)?;
    let mut hash = Context::new(&SHA256);
    let mut block = vec![0; BLOCK_BYTES];
    while let count @ 1.. = source.read(&mut block)? {
        progress.report("Checking Whisper", 0.0)?;
        hash.update(&block[..count]);
    }
    let digits: String = hash
        .finish()
        .as_ref()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    if digits == file.sha256 {
        return Ok(());
    }
    drop(source);
    fs::remove_file(path)?;
    let cause = format!(
        "{} was damaged, and has been removed; try again to download it anew",
        path.display()
    );
    Err(super::unusable(cause))
}

#[cfg(test)]
mod tests {
    use std::io::{BufRead, BufReader};
    use std::net::TcpListener;
    use std::sync::mpsc::{self, Receiver};

    use super::*;

    /// The first test vector of FIPS 180-2.
    const ABC: Pinned = Pinned {
        name: "file",
        bytes: 3,
        sha256: "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
    };

    /// Answers each request with the next status and body, and tells the range that was asked for.
    fn served(folder: &Path, answers: &'static [(u16, &str)]) -> (Download, Receiver<String>) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = format!("http://{}", listener.local_addr().unwrap());
        let (sender, ranges) = mpsc::channel();
        std::thread::spawn(move || {
            for (status, body) in answers {
                let (mut stream, _) = listener.accept().unwrap();
                let lines = BufReader::new(&stream).lines().map(Result::unwrap);
                for line in lines.take_while(|line| !line.is_empty()) {
                    if let Some(range) = line.to_lowercase().strip_prefix("range: ") {
                        let _ = sender.send(range.to_owned());
                    }
                }
                write!(
                    stream,
                    "HTTP/1.1 {status} X\r\nConnection: close\r\n\r\n{body}"
                )
                .unwrap();
            }
        });
        (
            Download {
                address,
                folder: folder.into(),
                is_forbidden: false,
            },
            ranges,
        )
    }

    #[test]
    fn a_broken_download_goes_on_where_it_stopped() {
        let folder = tempfile::tempdir().unwrap();
        let (download, ranges) = served(folder.path(), &[(206, "a"), (503, ""), (206, "bc")]);
        let error = download.fetch(&ABC, &Progress::default()).unwrap_err();
        assert!(error.to_string().contains("503"), "{error}");
        assert!(!is_there(folder.path(), &ABC));
        download.fetch(&ABC, &Progress::default()).unwrap();
        assert_eq!(fs::read(folder.path().join("file")).unwrap(), b"abc");
        assert_eq!(
            Vec::from_iter(ranges.try_iter()),
            ["bytes=0-", "bytes=1-", "bytes=1-"]
        );
    }

    #[test]
    fn a_server_that_cannot_resume_sends_it_all_again() {
        let folder = tempfile::tempdir().unwrap();
        let (download, _) = served(folder.path(), &[(200, "ab"), (200, "abc")]);
        download.fetch(&ABC, &Progress::default()).unwrap();
        assert_eq!(fs::read(folder.path().join("file")).unwrap(), b"abc");
    }

    #[test]
    fn a_damaged_file_is_named_and_removed() {
        let folder = tempfile::tempdir().unwrap();
        let (download, _) = served(folder.path(), &[(200, "abd")]);
        for is_cached in [false, true] {
            if is_cached {
                fs::write(folder.path().join("file"), "xbc").unwrap();
            }
            let error = download.fetch(&ABC, &Progress::default()).unwrap_err();
            assert!(error.to_string().contains("was damaged"), "{error}");
            assert_eq!(folder.path().read_dir().unwrap().count(), 0);
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_full_disk_is_named() {
        let folder = tempfile::tempdir().unwrap();
        std::os::unix::fs::symlink("/dev/full", folder.path().join("file.incomplete")).unwrap();
        let (download, _) = served(folder.path(), &[(200, "abc")]);
        let error = download.fetch(&ABC, &Progress::default()).unwrap_err();
        assert!(error.to_string().contains("is full"), "{error}");
    }
}
