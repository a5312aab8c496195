//! The proxy in the network settings of Windows and macOS. Other systems use only the environment.

pub(super) enum SystemProxy {
    Direct,
    Server {
        address: String,
        /// Separated by commas or semicolons.
        bypassed_hosts: String,
    },
    /// A proxy auto-configuration (PAC) script decides.
    Script,
}

impl SystemProxy {
    #[cfg(windows)]
    pub fn current() -> Self {
        const KEY: &str = r"Software\Microsoft\Windows\CurrentVersion\Internet Settings";
        let user = winreg::RegKey::predef(winreg::enums::HKEY_CURRENT_USER);
        let Ok(settings) = user.open_subkey(KEY) else {
            return Self::Direct;
        };
        let text = |name: &str| settings.get_value::<String, _>(name).unwrap_or_default();
        let is_enabled = settings
            .get_value::<u32, _>("ProxyEnable")
            .is_ok_and(|flag| flag != 0);
        let server = is_enabled.then(|| text("ProxyServer"));
        let has_script = !text("AutoConfigURL").is_empty();
        Self::of_windows(server.as_deref(), &text("ProxyOverride"), has_script)
    }

    #[cfg(not(windows))]
    pub fn current() -> Self {
        if !cfg!(target_os = "macos") {
            return Self::Direct;
        }
        let output = std::process::Command::new("/usr/sbin/scutil")
            .arg("--proxy")
            .output();
        let printed = output.map(|output| output.stdout).unwrap_or_default();
        Self::of_macos(&String::from_utf8_lossy(&printed))
    }

    /// `server` is `host:port`, or a list such as `http=host:port;https=host:port`.
    #[cfg(any(windows, test))]
    pub fn of_windows(server: Option<&str>, bypassed_hosts: &str, has_script: bool) -> Self {
        let servers = || server.unwrap_or_default().split(';').map(str::trim);
        let for_protocol = |prefix| servers().find_map(|text| text.strip_prefix(prefix));
        let for_all = servers().find(|text| !text.is_empty() && !text.contains('='));
        let over_http = for_protocol("https=").or(for_all).or(for_protocol("http="));
        // Windows itself speaks only version 4 to a SOCKS proxy.
        let over_socks = || Some(format!("socks4://{}", for_protocol("socks=")?));
        let address = over_http.map(String::from).or_else(over_socks);
        Self::new(address, bypassed_hosts.into(), has_script)
    }

    /// From what `scutil --proxy` prints: rows of `key : value`, with numbers as the keys of the
    /// exceptions.
    #[cfg(any(not(windows), test))]
    pub fn of_macos(printed: &str) -> Self {
        let pairs = || {
            printed
                .lines()
                .filter_map(|row| row.trim().split_once(" : "))
        };
        let values: std::collections::HashMap<&str, &str> = pairs().collect();
        let is_on = |name: &str| values.get(format!("{name}Enable").as_str()) == Some(&"1");
        let address = |(name, scheme): (&str, &str)| {
            let host = values.get(format!("{name}Proxy").as_str())?;
            let port = values.get(format!("{name}Port").as_str())?;
            is_on(name).then(|| format!("{scheme}://{host}:{port}"))
        };
        let protocols = [("HTTPS", "http"), ("SOCKS", "socks5h"), ("HTTP", "http")];
        let exceptions = pairs().filter(|(key, _)| key.parse::<u32>().is_ok());
        let bypassed_hosts = Vec::from_iter(exceptions.map(|(_, host)| host)).join(",");
        let address = protocols.into_iter().find_map(address);
        Self::new(address, bypassed_hosts, is_on("ProxyAutoConfig"))
    }

    fn new(address: Option<String>, bypassed_hosts: String, has_script: bool) -> Self {
        match address {
            Some(address) => Self::Server {
                address,
                bypassed_hosts,
            },
            None if has_script => Self::Script,
            None => Self::Direct,
        }
    }
}
