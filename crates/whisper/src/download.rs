//! Downloads a file whose length and hash are known. This is all that songmap does on a network.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use ring::digest::{Context, SHA256};
use songmap_audio::support::{Error, Progress, Result};
use ureq::http::StatusCode;
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

use super::retry::RequestFailure;

/// For each step of a request. A slower body is resumed with a new request, so only a connection
/// that delivers nothing in this time fails.
const READ_TIMEOUT: Duration = Duration::from_secs(30);
const BLOCK_BYTES: usize = 1 << 16;

/// A file on the server, with its expected size and hash.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct PinnedFile {
    pub name: &'static str,
    pub bytes: u64,
    pub sha256: &'static str,
}

pub(super) struct Download {
    /// The URL of the folder on the server.
    pub base_url: String,
    pub folder: PathBuf,
    /// The variable with which the user has told Hugging Face's programs to stay offline.
    pub offline_variable: Option<&'static str>,
    /// The error says why the proxy that is set cannot be used. It matters only if a file is missing.
    pub proxy: Result<Option<Proxy>, String>,
    /// Waits before a request is tried again.
    pub sleep: fn(Duration, &Progress) -> Result<()>,
}

/// Sleeps, unless the work is cancelled.
pub(super) fn sleep(wait: Duration, progress: &Progress) -> Result<()> {
    const POLL_INTERVAL: Duration = Duration::from_millis(100);
    let start = Instant::now();
    while start.elapsed() < wait {
        progress.report(
            "Waiting for the server",
            start.elapsed().div_duration_f32(wait),
        )?;
        std::thread::sleep(POLL_INTERVAL);
    }
    Ok(())
}

pub(super) fn is_downloaded(folder: &Path, file: &PinnedFile) -> bool {
    folder
        .join(file.name)
        .metadata()
        .is_ok_and(|metadata| metadata.len() == file.bytes)
}

fn failure(cause: impl std::fmt::Display) -> Error {
    io::Error::other(format!("the speech model cannot be downloaded: {cause}")).into()
}

impl Download {
    /// Ensures that the verified file is in the folder. A partial download is kept for the next
    /// attempt.
    pub fn fetch(&self, file: &PinnedFile, progress: &Progress) -> Result<()> {
        let target = self.folder.join(file.name);
        if is_downloaded(&self.folder, file) {
            return check(&target, file, progress);
        }
        if let Some(variable) = self.offline_variable {
            return Err(failure(format!("{variable} is set")));
        }
        let agent = agent(self.proxy.clone().map_err(failure)?);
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
        self.complete(&agent, &mut partial, file, progress)?;
        drop(partial);
        check(&path, file, progress)?;
        Ok(fs::rename(path, target)?)
    }

    /// Asks for the rest of the file until it is whole, or until the requests keep failing.
    fn complete(
        &self,
        agent: &Agent,
        partial: &mut File,
        file: &PinnedFile,
        progress: &Progress,
    ) -> Result<()> {
        let mut length = partial.metadata()?.len();
        let mut has_connected = false;
        let mut retries = 0;
        while length < file.bytes {
            let request_failure = self.continue_from(length, agent, partial, file, progress)?;
            let before = std::mem::replace(&mut length, partial.metadata()?.len());
            if length > before {
                has_connected = true;
                retries = 0;
                continue;
            }
            has_connected |= matches!(request_failure, RequestFailure::Status { .. });
            let Some(wait) = request_failure.wait(retries, has_connected) else {
                let server = self.base_url.split('/').nth(2).unwrap_or(&self.base_url);
                let proxy = agent.config().proxy().map(Proxy::host);
                return Err(failure(request_failure.explain(server, proxy)));
            };
            (self.sleep)(wait, progress)?;
            retries += 1;
        }
        Ok(())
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

    /// Makes one range request, and returns why it ended. An `Err` is a local failure.
    fn continue_from(
        &self,
        mut length: u64,
        agent: &Agent,
        partial: &mut File,
        file: &PinnedFile,
        progress: &Progress,
    ) -> Result<RequestFailure> {
        let report =
            |length: u64| progress.report("Downloading Whisper", length as f32 / file.bytes as f32);
        report(length)?;
        let request = agent.get(format!("{}/{}", self.base_url, file.name));
        let response = match request.header("Range", format!("bytes={length}-")).call() {
            Ok(response) => response,
            Err(error) => return Ok(RequestFailure::Network(error.into_io())),
        };
        if !response.status().is_success() {
            return Ok(RequestFailure::of_status(
                response.status(),
                response.headers(),
            ));
        } else if response.status() != StatusCode::PARTIAL_CONTENT {
            length = 0;
        }
        partial.seek(io::SeekFrom::Start(length))?;
        let mut body = response.into_body().into_reader().take(file.bytes - length);
        let mut block = vec![0; BLOCK_BYTES];
        loop {
            let count = match body.read(&mut block) {
                Ok(0) => {
                    return Ok(RequestFailure::Network(io::Error::other(
                        "it sent too little",
                    )));
                }
                Ok(count) => count,
                Err(error) => return Ok(RequestFailure::Network(error)),
            };
            partial
                .write_all(&block[..count])
                .map_err(|error| self.unwritable(error))?;
            length += count as u64;
            report(length)?;
        }
    }
}

/// Creates an HTTP client that trusts the system's certificates.
fn agent(proxy: Option<Proxy>) -> Agent {
    #[allow(
        deprecated,
        reason = "it lacks only post-quantum ciphers, and nothing secret is sent"
    )]
    let cryptography = rustls::crypto::ring::default_provider();
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::PlatformVerifier)
        .unversioned_rustls_crypto_provider(Arc::new(cryptography));
    Agent::config_builder()
        .proxy(proxy)
        .http_status_as_error(false)
        .tls_config(tls.build())
        .timeout_resolve(Some(READ_TIMEOUT))
        .timeout_connect(Some(READ_TIMEOUT))
        .timeout_recv_response(Some(READ_TIMEOUT))
        .timeout_recv_body(Some(READ_TIMEOUT))
        .build()
        .into()
}

/// A damaged file is removed, so that the next try starts afresh.
fn check(path: &Path, file: &PinnedFile, progress: &Progress) -> Result<()> {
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
    Err(super::error::model_error(cause))
}
