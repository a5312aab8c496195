//! Chooses the proxy for a download. A proxy that is set is either used or reported, and is never
//! bypassed.

use ureq::Proxy;
use ureq::http::Uri;

use super::hub_settings::Environment;
use super::system_proxy::SystemProxy;

/// In order of precedence. `http_proxy` is meant for plain HTTP, but where it is the only one, the
/// user hardly wants a direct connection.
const FOR_HTTPS: [&str; 3] = ["https_proxy", "all_proxy", "http_proxy"];
const FOR_HTTP: [&str; 3] = ["http_proxy", "all_proxy", "https_proxy"];

/// The environment comes before the system's settings. The error says why a proxy cannot be used.
pub(super) fn proxy_for(
    url: &str,
    environment: Environment,
    system: impl FnOnce() -> SystemProxy,
) -> Result<Option<Proxy>, String> {
    let variable = |name: &str| {
        let value = environment(name).or_else(|| environment(&name.to_uppercase()))?;
        Some(value.to_string_lossy().trim().to_owned())
    };
    let mut exceptions = variable("no_proxy").unwrap_or_default();
    if exceptions == "*" {
        return Ok(None);
    }
    let names = if url.starts_with("http:") {
        FOR_HTTP
    } else {
        FOR_HTTPS
    };
    let from_environment = names
        .into_iter()
        .find_map(|name| Some((name, variable(name)?)));
    let (origin, address) = match from_environment {
        Some(named) => named,
        None => {
            match system() {
                SystemProxy::Direct => return Ok(None),
                SystemProxy::Script => {
                    return Err("this system chooses its proxy with a script (PAC), which songmap cannot run; \
                            set https_proxy, or no_proxy=* to connect directly".into());
                }
                SystemProxy::Server {
                    address,
                    bypassed_hosts,
                } => {
                    exceptions += &format!(",{bypassed_hosts}");
                    ("the system's settings", address)
                }
            }
        }
    };
    // The address may hold a password, so the message does not repeat it.
    let unusable =
        |_| format!("the proxy in {origin} is not an http, https, socks4 or socks5 address");
    with_exceptions(&address, &exceptions)
        .map(Some)
        .map_err(unusable)
}

/// `exceptions` is a list of hosts. As for curl, each includes its subdomains.
fn with_exceptions(address: &str, exceptions: &str) -> Result<Proxy, ureq::Error> {
    let proxy = Proxy::new(address)?;
    let has_bad_port = |uri: &Uri| {
        let host_and_port = uri
            .authority()
            .and_then(|authority| authority.as_str().rsplit('@').next());
        uri.port().is_none() && host_and_port != uri.host()
    };
    if has_bad_port(proxy.uri()) {
        return Err(ureq::Error::InvalidProxyUrl);
    }
    let mut builder = Proxy::builder(proxy.protocol())
        .host(proxy.host())
        .port(proxy.port());
    if let Some(username) = proxy.username() {
        builder = builder.username(username);
    }
    if let Some(password) = proxy.password() {
        builder = builder.password(password);
    }
    for host in exceptions
        .split([',', ';', ' '])
        .filter(|host| !host.is_empty())
    {
        let domain = host.trim_start_matches('.');
        builder = builder.no_proxy(domain).no_proxy(&format!(".{domain}"));
    }
    builder.build()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hub_settings::tests::environment;

    const URL: &str = "https://hub.invalid/file";

    fn chosen(settings: &str, system: SystemProxy) -> Result<String, String> {
        let proxy = proxy_for(URL, &environment(settings), || system)?;
        let used = proxy.filter(|proxy| !proxy.is_no_proxy(&URL.parse().unwrap()));
        Ok(used.map_or("direct".into(), |proxy| {
            format!("{} {}:{}", proxy.protocol(), proxy.host(), proxy.port())
        }))
    }

    #[test]
    fn the_environment_names_the_proxy_and_its_exceptions() {
        for (settings, expected) in [
            ("", "direct"),
            ("all_proxy=socks5h://a:9", "SOCKS5h a:9"),
            (
                "ALL_PROXY=socks5://a HTTPS_PROXY=user:p%40ss@b:8",
                "HTTP b:8",
            ),
            ("http_proxy=http://c:8/", "HTTP c:8"),
            ("https_proxy=b:8 no_proxy=localhost,invalid", "direct"),
            ("https_proxy=b:8 no_proxy=other.invalid", "HTTP b:8"),
        ] {
            assert_eq!(
                chosen(settings, SystemProxy::Direct).unwrap(),
                expected,
                "{settings}"
            );
        }
    }

    #[test]
    fn a_proxy_that_cannot_be_used_is_an_error() {
        for settings in ["all_proxy=ftp://user:secret@a", "all_proxy=http://a:port"] {
            let error = chosen(settings, SystemProxy::Direct).unwrap_err();
            assert!(
                error.contains("all_proxy") && !error.contains("secret"),
                "{error}"
            );
        }
        assert!(chosen("", SystemProxy::Script).unwrap_err().contains("PAC"));
        assert_eq!(chosen("no_proxy=*", SystemProxy::Script).unwrap(), "direct");
    }

    #[test]
    fn the_settings_of_windows_and_macos_are_followed() {
        let windows = |server, bypassed| SystemProxy::of_windows(Some(server), bypassed, false);
        let macos = SystemProxy::of_macos;
        for (system, expected) in [
            (windows("a:8", "<local>"), "HTTP a:8"),
            (windows("ftp=f:1;http=a:8;https=b:9", ""), "HTTP b:9"),
            (windows("socks=s:1080", ""), "SOCKS4 s:1080"),
            (windows("a:8", "10.*;*.invalid"), "direct"),
            (SystemProxy::of_windows(None, "", false), "direct"),
            (
                macos("<dictionary> {\n  HTTPSEnable : 1\n  HTTPSPort : 9\n  HTTPSProxy : b\n}"),
                "HTTP b:9",
            ),
            (
                macos(
                    "HTTPSEnable : 0\nHTTPSProxy : b\nSOCKSEnable : 1\nSOCKSPort : 7\nSOCKSProxy : s",
                ),
                "SOCKS5h s:7",
            ),
            (
                macos("ExceptionsList : <array> {\n 0 : *.local\n}\nFTPPassive : 1"),
                "direct",
            ),
        ] {
            assert_eq!(chosen("", system).unwrap(), expected);
        }
        assert!(chosen("", SystemProxy::of_windows(None, "", true)).is_err());
        assert!(chosen("", macos("ProxyAutoConfigEnable : 1")).is_err());
    }
}
