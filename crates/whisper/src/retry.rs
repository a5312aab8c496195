//! Decides whether a failed request is tried again and when, and words the failure if it is not.

use std::io;
use std::time::{Duration, SystemTime};

use ureq::http::{HeaderMap, StatusCode, header};

/// With waits that double from one second, that is half a minute in all.
const MAX_RETRIES: u32 = 5;
const FIRST_WAIT: Duration = Duration::from_secs(1);
/// Nobody sits out a longer wait. Hugging Face counts requests over five minutes.
const MAX_WAIT: Duration = Duration::from_secs(5 * 60);

pub(super) enum RequestFailure {
    /// The server answered with an error.
    Status {
        code: StatusCode,
        retry_after: Option<Duration>,
    },
    /// No connection, or one that broke off.
    Network(io::Error),
}

impl RequestFailure {
    pub fn of_status(code: StatusCode, headers: &HeaderMap) -> Self {
        let value = headers
            .get(header::RETRY_AFTER)
            .and_then(|value| value.to_str().ok());
        let retry_after = value.and_then(read_retry_after);
        Self::Status { code, retry_after }
    }

    /// How long to wait before the next try, after this many `retries` in a row. `None` to give up.
    ///
    /// A network that has delivered nothing yet is most probably absent, and the user should hear
    /// so at once.
    pub fn wait(&self, retries: u32, has_connected: bool) -> Option<Duration> {
        let backoff = FIRST_WAIT * 2_u32.pow(retries);
        let wait = match *self {
            Self::Status { code, retry_after } if is_temporary(code) => {
                retry_after.map_or(backoff, |asked| asked.max(FIRST_WAIT))
            }
            Self::Network(_) if has_connected => backoff,
            _ => return None,
        };
        (retries < MAX_RETRIES && wait <= MAX_WAIT).then_some(wait)
    }

    /// `proxy` is the host of the proxy in use.
    pub fn explain(&self, server: &str, proxy: Option<&str>) -> String {
        let (code, retry_after) = match (self, proxy) {
            (Self::Status { code, retry_after }, _) => (*code, *retry_after),
            (Self::Network(cause), Some(proxy)) => {
                return format!("{server} cannot be reached through the proxy {proxy} ({cause})");
            }
            (Self::Network(cause), None) => {
                return format!("{server} did not deliver it ({cause}). Is this machine online?");
            }
        };
        let when = match retry_after {
            Some(wait) => format!("in {} min", wait.as_secs().div_ceil(60).max(1)),
            None => "later".into(),
        };
        match code {
            StatusCode::TOO_MANY_REQUESTS => {
                format!(
                    "{server} has had too many requests from this network ({code}); try again {when}"
                )
            }
            StatusCode::NOT_FOUND => format!("{server} does not have it ({code})"),
            _ if is_temporary(code) => {
                format!("{server} is out of service ({code}); try again {when}")
            }
            _ => format!("{server} refused the request ({code})"),
        }
    }
}

fn is_temporary(code: StatusCode) -> bool {
    let is_overload = [StatusCode::REQUEST_TIMEOUT, StatusCode::TOO_MANY_REQUESTS].contains(&code);
    is_overload || (code.is_server_error() && code != StatusCode::NOT_IMPLEMENTED)
}

/// A number of seconds, or a date (RFC 9110, section 10.2.3).
fn read_retry_after(value: &str) -> Option<Duration> {
    if let Ok(seconds) = value.trim().parse() {
        return Some(Duration::from_secs(seconds));
    }
    let date = httpdate::parse_http_date(value).ok()?;
    Some(date.duration_since(SystemTime::now()).unwrap_or_default())
}
