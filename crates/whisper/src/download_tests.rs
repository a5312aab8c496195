//! Downloads from mock servers on the loopback interface.

use std::cell::RefCell;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, SystemTime};

use songmap_audio::support::{Error, Progress, Result};

use super::download::{Download, PinnedFile, is_downloaded, sleep};
use super::hub_settings::tests::environment;
use super::proxy::proxy_for;
use super::system_proxy::SystemProxy;

/// The first test vector of FIPS 180-2.
const ABC: PinnedFile = PinnedFile {
    name: "file",
    bytes: 3,
    sha256: "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
};

thread_local! {
    static WAITS_S: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
}

fn note_wait(wait: Duration, _: &Progress) -> Result<()> {
    WAITS_S.with_borrow_mut(|waits_s| waits_s.push(wait.as_secs()));
    Ok(())
}

/// Reads a request, sends the answer, and returns the range that was asked for.
fn answer(mut stream: TcpStream, status: &str, body: &str) -> String {
    let lines = BufReader::new(&stream).lines().map(Result::unwrap);
    let headers: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    write!(
        stream,
        "HTTP/1.1 {status}\r\nConnection: close\r\n\r\n{body}"
    )
    .unwrap();
    let range = |line: &String| Some(line.to_lowercase().strip_prefix("range: ")?.to_owned());
    headers.iter().find_map(range).unwrap()
}

fn download_from(address: String, folder: &Path) -> Download {
    Download {
        base_url: address,
        folder: folder.into(),
        offline_variable: None,
        proxy: Ok(None),
        sleep: note_wait,
    }
}

/// Answers each request with the next status, which may have headers after it, and body.
fn served(folder: &Path, answers: &[(&str, &str)]) -> (Download, Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    let owned = |(status, body): &(&str, &str)| (status.to_string(), body.to_string());
    let answers: Vec<_> = answers.iter().map(owned).collect();
    let (sender, ranges) = mpsc::channel();
    std::thread::spawn(move || {
        for (status, body) in answers {
            let _ = sender.send(answer(listener.accept().unwrap().0, &status, &body));
        }
    });
    (download_from(address, folder), ranges)
}

fn error_of(download: &Download) -> String {
    download
        .fetch(&ABC, &Progress::default())
        .unwrap_err()
        .to_string()
}

fn assert_arrives(download: &Download) {
    download.fetch(&ABC, &Progress::default()).unwrap();
    assert_eq!(fs::read(download.folder.join("file")).unwrap(), b"abc");
}

#[test]
fn a_broken_download_goes_on_where_it_stopped() {
    let folder = tempfile::tempdir().unwrap();
    let answers = [("206 X", "a"), ("403 X", ""), ("206 X", "bc")];
    let (download, ranges) = served(folder.path(), &answers);
    assert!(error_of(&download).contains("refused the request (403"));
    assert!(!is_downloaded(folder.path(), &ABC));
    assert_arrives(&download);
    assert_eq!(Vec::from_iter(ranges), ["bytes=0-", "bytes=1-", "bytes=1-"]);
    assert_eq!(WAITS_S.take(), [0; 0]);
}

#[test]
fn a_server_that_cannot_resume_sends_it_all_again() {
    let folder = tempfile::tempdir().unwrap();
    assert_arrives(&served(folder.path(), &[("200 X", "ab"), ("200 X", "abc")]).0);
}

#[test]
fn a_busy_server_is_asked_again_after_a_growing_wait_or_the_one_that_it_names() {
    let folder = tempfile::tempdir().unwrap();
    let date = httpdate::fmt_http_date(SystemTime::now() + Duration::from_secs(200));
    let answers = [
        ("502 X", ""),
        ("429 X", ""),
        ("429 X\r\nRetry-After: 17", ""),
        (&format!("503 X\r\nRetry-After: {date}"), ""),
        ("206 X", "a"),
        ("500 X", ""),
        ("206 X", "bc"),
    ];
    assert_arrives(&served(folder.path(), &answers).0);
    let waits_s = WAITS_S.take();
    assert!(
        matches!(waits_s[..], [1, 2, 17, 100..=200, 1]),
        "{waits_s:?}"
    );
}

#[test]
fn a_server_that_stays_busy_is_named_as_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let error = error_of(&served(folder.path(), &[("502 X", ""); 6]).0);
    assert!(
        error.ends_with("is out of service (502 Bad Gateway); try again later"),
        "{error}"
    );
    assert_eq!(WAITS_S.take(), [1, 2, 4, 8, 16]);
    let error = error_of(&served(folder.path(), &[("429 X\r\nRetry-After: 3600", "")]).0);
    assert!(
        error.contains("too many requests") && error.ends_with("in 60 min"),
        "{error}"
    );
}

#[test]
fn a_wait_can_be_cancelled() {
    let progress = Progress::default();
    progress.cancel();
    let outcome = sleep(Duration::from_secs(3600), &progress);
    assert!(matches!(outcome, Err(Error::Cancelled)));
}

#[test]
fn a_socks_proxy_is_used_and_never_bypassed() {
    let folder = tempfile::tempdir().unwrap();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let settings = format!("all_proxy=socks5://{}", listener.local_addr().unwrap());
    // The proxy of RFC 1928. It refuses the first connection, and answers the second one itself.
    std::thread::spawn(move || {
        drop(listener.accept());
        let (mut stream, _) = listener.accept().unwrap();
        let mut greeting = [0; 2];
        stream.read_exact(&mut greeting).unwrap();
        stream.read_exact(&mut vec![0; greeting[1].into()]).unwrap();
        stream.write_all(&[5, 0]).unwrap();
        stream.read_exact(&mut [0; 10]).unwrap();
        stream.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]).unwrap();
        answer(stream, "200 X", "abc");
    });
    let (mut download, direct_requests) = served(folder.path(), &[("200 X", "abc")]);
    download.proxy = proxy_for(&download.base_url, &environment(&settings), || {
        SystemProxy::Direct
    });
    assert!(error_of(&download).contains("through the proxy 127.0.0.1"));
    assert_arrives(&download);
    assert!(direct_requests.try_recv().is_err());
}

#[test]
fn a_damaged_file_is_named_and_removed() {
    let folder = tempfile::tempdir().unwrap();
    let (download, _ranges) = served(folder.path(), &[("200 X", "abd")]);
    for is_cached in [false, true] {
        if is_cached {
            fs::write(folder.path().join("file"), "xbc").unwrap();
        }
        assert!(error_of(&download).contains("was damaged"));
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_named() {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink("/dev/full", folder.path().join("file.incomplete")).unwrap();
    let (download, _ranges) = served(folder.path(), &[("200 X", "abc")]);
    assert!(error_of(&download).contains("is full"));
}
