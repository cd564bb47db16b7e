//! Getting the bytes at an address, within limits.

use std::io::{ErrorKind, Read};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use ureq::http::{Response, Uri};
use ureq::tls::{PemItem, RootCerts, TlsConfig};
use ureq::unversioned::transport::DefaultConnector;
use ureq::{Agent, Body, Error, Proxy, ProxyProtocol};
use url::Url;

use super::addresses::Policy;
use crate::diagnostic::wording::quoted;
use crate::formats::folia::sets::SIZE_LIMIT;

const REDIRECT_LIMIT: usize = 5;
const ACCEPT: &str = "text/turtle, application/foliaset+xml, application/rdf+xml, text/n3, application/xml, */*;q=0.1";

/// Downloads. Its errors are reasons for people, such as "the server answered 404 Not Found".
pub(crate) struct Downloader {
    /// For one set, from the first look-up to the last byte.
    timeout: Duration,
    policy: Policy,
    /// Reads an environment variable.
    variable: fn(&str) -> Option<String>,
}

impl Downloader {
    pub fn new(timeout: Duration, allow_private: bool) -> Self {
        let variable = |name: &str| env::var(name).ok().filter(|value| !value.is_empty());
        Self { timeout, policy: Policy::new(allow_private), variable }
    }

    /// Redirects are followed here and not by the client, so that each step gets its own proxy and its own screening.
    pub fn get(&self, address: &str) -> Result<Vec<u8>, String> {
        let started = Instant::now();
        let mut url = Url::parse(address).map_err(|error| format!("the address is not valid: {error}"))?;
        for _ in 0..=REDIRECT_LIMIT {
            let response = self.request(&url, started)?;
            let location = response.headers().get("location").map(|value| String::from_utf8_lossy(value.as_bytes()));
            url = match (response.status().as_u16(), location) {
                (200 | 203, _) => return self.body(response),
                (301 | 302 | 303 | 307 | 308, Some(location)) => redirected(&url, &location)?,
                _ => return Err(format!("the server answered {}", response.status())),
            };
        }
        Err(format!("the server redirected more than {REDIRECT_LIMIT} times"))
    }

    fn request(&self, url: &Url, started: Instant) -> Result<Response<Body>, String> {
        let without_fragment = &url[..url::Position::AfterQuery];
        let uri: Uri = without_fragment.parse().map_err(|error| format!("the address is not valid: {error}"))?;
        let left = || self.timeout.saturating_sub(started.elapsed());
        let proxy = self.proxy(&uri)?;
        let policy = if proxy.is_some() {
            self.screen_behind_proxy(url, left())?;
            // The only connection is then to the proxy, which the user chose and which is often private.
            Policy::new(true)
        } else {
            self.policy.clone()
        };
        let config = Agent::config_builder()
            .proxy(proxy)
            .tls_config(self.tls()?)
            .max_redirects(0)
            .http_status_as_error(false)
            .timeout_global(Some(left()))
            .user_agent(concat!("annolint/", env!("CARGO_PKG_VERSION")))
            .accept(ACCEPT)
            .build();
        Agent::with_parts(config, DefaultConnector::new(), policy).get(uri).call().map_err(|error| self.reason(error))
    }

    fn body(&self, response: Response<Body>) -> Result<Vec<u8>, String> {
        let too_large = || format!("it is larger than {} MB", SIZE_LIMIT >> 20);
        if response.body().content_length().is_some_and(|length| length > SIZE_LIMIT as u64) {
            return Err(too_large());
        }
        let mut bytes = Vec::new();
        let mut reader = response.into_body().into_reader().take(SIZE_LIMIT as u64 + 1);
        reader.read_to_end(&mut bytes).map_err(|error| self.reason(error.into()))?;
        if bytes.len() > SIZE_LIMIT { Err(too_large()) } else { Ok(bytes) }
    }

    fn proxy(&self, uri: &Uri) -> Result<Option<Proxy>, String> {
        let names = [format!("{}_proxy", uri.scheme_str().unwrap_or_default()), "all_proxy".to_owned()];
        let mut names = names.into_iter().flat_map(|name| [name.clone(), name.to_uppercase()]);
        let Some((name, value)) = names.find_map(|name| (self.variable)(&name).map(|value| (name, value))) else {
            return Ok(None);
        };
        // This one is asked only for its reading of `no_proxy`: it takes any proxy variable for any scheme.
        if Proxy::try_from_env().is_some_and(|proxy| proxy.is_no_proxy(uri)) {
            return Ok(None);
        }
        let proxy =
            Proxy::new(&value).ok().filter(|it| matches!(it.protocol(), ProxyProtocol::Http | ProxyProtocol::Https));
        proxy.map(Some).ok_or_else(|| format!("the variable {name} does not name an HTTP or HTTPS proxy"))
    }

    /// A proxy looks names up by itself. We refuse what we can see to be private; a name that only the proxy can look
    /// up is left to the proxy's own rules.
    fn screen_behind_proxy(&self, url: &Url, patience: Duration) -> Result<(), String> {
        let (sender, receiver) = mpsc::channel();
        let url = url.clone();
        thread::spawn(move || sender.send(url.socket_addrs(|| None).unwrap_or_default()));
        let addresses = receiver.recv_timeout(patience).map_err(|_| self.too_slow())?;
        self.policy.screen(&addresses).map_err(|refused| refused.to_string())
    }

    fn tls(&self) -> Result<TlsConfig, String> {
        #[allow(deprecated, reason = "ring has no post-quantum key exchange, but it builds with a C compiler alone")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config = TlsConfig::builder().unversioned_rustls_crypto_provider(provider);
        let Some(path) = (self.variable)("SSL_CERT_FILE") else { return Ok(config.build()) };
        let pem =
            fs::read(&path).map_err(|error| format!("SSL_CERT_FILE names {path}, which cannot be read: {error}"))?;
        let certificates = ureq::tls::parse_pem(&pem).filter_map(|item| match item {
            Ok(PemItem::Certificate(certificate)) => Some(certificate),
            _ => None,
        });
        Ok(config.root_certs(RootCerts::new_with_certs(&certificates.collect::<Vec<_>>())).build())
    }

    fn too_slow(&self) -> String {
        format!("it did not arrive within {} s; --fetch-timeout allows more time", self.timeout.as_secs_f32())
    }

    fn reason(&self, error: Error) -> String {
        match error {
            Error::Timeout(_) => self.too_slow(),
            Error::HostNotFound => "the server's name is not known".to_owned(),
            Error::Other(refused) => refused.to_string(),
            Error::Io(error) if matches!(error.kind(), ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset) => {
                "the connection ended before the whole file had arrived".to_owned()
            }
            Error::Io(error) => format!("the connection failed: {error}"),
            error => format!("the connection failed: {error}"),
        }
    }
}

fn redirected(from: &Url, location: &str) -> Result<Url, String> {
    let refusal = match from.join(location) {
        Ok(to) if to.scheme() == "https" || (to.scheme() == "http" && from.scheme() == "http") => return Ok(to),
        Ok(to) if to.scheme() == "http" => "which is not encrypted",
        _ => "which is not an HTTP or HTTPS address",
    };
    Err(format!("the server redirected to {}, {refusal}", quoted(location)))
}

#[cfg(test)]
mod tests {
    use std::io::{BufRead, BufReader, Write};
    use std::net::TcpListener;

    use super::*;

    #[test]
    fn a_redirect_stays_on_http_and_keeps_its_encryption() {
        let secure = Url::parse("https://sets.example/a/pos.ttl").unwrap();
        assert_eq!(redirected(&secure, "../b.ttl").unwrap().as_str(), "https://sets.example/b.ttl");
        for location in ["http://sets.example/pos.ttl", "file:///pos.ttl", "ftp://sets.example/pos.ttl", "https://"] {
            assert!(redirected(&secure, location).is_err(), "{location}");
        }
    }

    #[test]
    fn the_target_of_a_redirect_is_screened_before_it_is_connected_to() {
        let [allowed, barred] = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let (first, second) = (allowed.local_addr().unwrap(), barred.local_addr().unwrap());
        let server = thread::spawn(move || {
            let (mut stream, _) = allowed.accept().unwrap();
            BufReader::new(&stream).lines().find(|line| line.as_ref().unwrap().is_empty());
            write!(stream, "HTTP/1.1 302 Found\r\nLocation: http://{second}/\r\nContent-Length: 0\r\n\r\n").unwrap();
        });
        let policy = Policy(Arc::new(move |address| address == first));
        let downloader = Downloader { timeout: Duration::from_secs(60), policy, variable: |_| None };
        let reason = downloader.get(&format!("http://{first}/")).unwrap_err();
        server.join().unwrap();
        assert!(reason.contains("is not a public address"), "{reason}");
        barred.set_nonblocking(true).unwrap();
        assert_eq!(barred.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    }
}
