//! Getting the bytes at an address, within limits.

use std::io::{ErrorKind, Read};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant, SystemTime};
use std::{env, fs, thread};

use ureq::http::{Response, Uri};
use ureq::tls::{Certificate, PemItem, RootCerts, TlsConfig};
use ureq::unversioned::transport::{Connector, DefaultConnector, TcpConnector};
use ureq::{Agent, Body, Error, Proxy};
use url::Url;

use super::addresses::Policy;
use super::proxy::{Forwarding, proxy_for};
use crate::diagnostic::wording::quoted;
use crate::formats::sets::SIZE_LIMIT;

const REDIRECT_LIMIT: usize = 5;
const RETRY_LIMIT: usize = 3;
/// How long to wait for a busy server that does not say. It is asked again only once.
const USUAL_WAIT: Duration = Duration::from_secs(1);

/// Downloads. Its errors are reasons for people, such as "the server answered 404 Not Found".
pub(crate) struct Downloader {
    /// For one set, from the first look-up to the last byte.
    timeout: Duration,
    policy: Policy,
    /// Reads an environment variable.
    variable: fn(&str) -> Option<String>,
}

/// What holds for all requests of one download.
struct Wish {
    accept: String,
    deadline: Instant,
}

impl Wish {
    fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }
}

impl Downloader {
    pub fn new(timeout: Duration, allow_private: bool) -> Self {
        let variable = |name: &str| env::var(name).ok().filter(|value| !value.is_empty());
        Self { timeout, policy: Policy::new(allow_private), variable }
    }

    /// Redirects are followed here and not by the client, so that each step gets its own proxy and its own screening.
    pub fn get(&self, address: &str, media_types: &str) -> Result<Vec<u8>, String> {
        let wish = Wish { accept: format!("{media_types}, */*;q=0.1"), deadline: Instant::now() + self.timeout };
        let mut url = Url::parse(address).map_err(|error| format!("the address is not valid: {error}"))?;
        for _ in 0..=REDIRECT_LIMIT {
            let response = self.request_until_served(&url, &wish)?;
            let location = response.headers().get("location").map(|value| String::from_utf8_lossy(value.as_bytes()));
            url = match (response.status().as_u16(), location) {
                (200 | 203, _) => return self.body(response),
                (301 | 302 | 303 | 307 | 308, Some(location)) => redirected(&url, &location)?,
                _ => return Err(format!("the server answered {}", response.status())),
            };
        }
        Err(format!("the server redirected more than {REDIRECT_LIMIT} times"))
    }

    /// Asks again while the server says that it is busy, and time is left.
    fn request_until_served(&self, url: &Url, wish: &Wish) -> Result<Response<Body>, String> {
        let mut response = self.request(url, wish)?;
        for retries in 0..RETRY_LIMIT {
            let status = response.status();
            let wait = retry_after(&response).or((retries == 0).then_some(USUAL_WAIT));
            let (429 | 503, Some(wait)) = (status.as_u16(), wait) else { break };
            if wait >= wish.time_left() {
                let seconds = wait.as_secs_f64().ceil();
                return Err(format!(
                    "the server answered {status}, and needs a wait of {seconds} s; --fetch-timeout allows more time"
                ));
            }
            drop(response);
            thread::sleep(wait);
            response = self.request(url, wish)?;
        }
        Ok(response)
    }

    /// A certificate is good if Mozilla's roots or the system's vouch for it. The system's hold a university's own, and
    /// Mozilla's serve where the system has few or none.
    fn request(&self, url: &Url, wish: &Wish) -> Result<Response<Body>, String> {
        let proxy = proxy_for(url, self.variable)?;
        if proxy.is_some() {
            self.screen_behind_proxy(url, wish.time_left())?;
        }
        let send = |roots| self.send(url, proxy.clone(), roots, wish);
        let answer = match self.chosen_roots()? {
            Some(roots) => send(roots),
            None => send(RootCerts::WebPki).or_else(|error| {
                let roots = is_about_certificate(&error).then(system_roots).flatten();
                roots.map_or(Err(error), send)
            }),
        };
        answer.map_err(|error| self.reason(error))
    }

    fn send(&self, url: &Url, proxy: Option<Proxy>, roots: RootCerts, wish: &Wish) -> Result<Response<Body>, Error> {
        let without_fragment = &url[..url::Position::AfterQuery];
        let uri: Uri = without_fragment.parse().map_err(|_| Error::BadUri(without_fragment.to_owned()))?;
        #[allow(deprecated, reason = "ring has no post-quantum key exchange, but it builds with a C compiler alone")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config = Agent::config_builder()
            .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).root_certs(roots).build())
            .max_redirects(0)
            .http_status_as_error(false)
            .timeout_global(Some(wish.time_left()))
            .user_agent(concat!("annolint/", env!("CARGO_PKG_VERSION")))
            .accept(&wish.accept)
            .accept_encoding("gzip");
        let Some(forwarding) = proxy.as_ref().and_then(|proxy| Forwarding::new(proxy, url)) else {
            // With a proxy the only connection is to that, which the user chose and which is often private.
            let policy = if proxy.is_some() { Policy::new(true) } else { self.policy.clone() };
            return Agent::with_parts(config.proxy(proxy).build(), DefaultConnector::new(), policy).get(uri).call();
        };
        let (authorization, connector) = (forwarding.authorization(), ().chain(TcpConnector::default()));
        let mut request =
            Agent::with_parts(config.proxy(None).build(), connector.chain(forwarding.clone()), forwarding).get(uri);
        if let Some(authorization) = authorization {
            request = request.header("proxy-authorization", authorization);
        }
        request.call()
    }

    fn body(&self, response: Response<Body>) -> Result<Vec<u8>, String> {
        let too_large = || format!("it is larger than {} MB", SIZE_LIMIT >> 20);
        if response.body().content_length().is_some_and(|length| length > SIZE_LIMIT as u64) {
            return Err(too_large());
        }
        let within_limit = |reader: &mut dyn Read, reason: &dyn Fn(std::io::Error) -> String| {
            let mut bytes = Vec::new();
            reader.take(SIZE_LIMIT as u64 + 1).read_to_end(&mut bytes).map_err(reason)?;
            if bytes.len() > SIZE_LIMIT { Err(too_large()) } else { Ok(bytes) }
        };
        let bytes = within_limit(&mut response.into_body().into_reader(), &|error| self.reason(error.into()))?;
        // No set starts as gzip does, so this also serves where a server does not announce it.
        if !bytes.starts_with(b"\x1f\x8b") {
            return Ok(bytes);
        }
        within_limit(&mut flate2::read::MultiGzDecoder::new(&bytes[..]), &|error| {
            format!("its gzip data is damaged: {error}")
        })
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

    /// The certificates of `SSL_CERT_FILE`, which take the place of all others.
    fn chosen_roots(&self) -> Result<Option<RootCerts>, String> {
        let Some(path) = (self.variable)("SSL_CERT_FILE") else { return Ok(None) };
        let pem =
            fs::read(&path).map_err(|error| format!("SSL_CERT_FILE names {path}, which cannot be read: {error}"))?;
        let certificates = ureq::tls::parse_pem(&pem).filter_map(|item| match item {
            Ok(PemItem::Certificate(certificate)) => Some(certificate),
            _ => None,
        });
        Ok(Some(RootCerts::new_with_certs(&certificates.collect::<Vec<_>>())))
    }

    fn too_slow(&self) -> String {
        format!("it did not arrive within {} s; --fetch-timeout allows more time", self.timeout.as_secs_f32())
    }

    fn reason(&self, error: Error) -> String {
        match error {
            Error::Timeout(_) => self.too_slow(),
            Error::HostNotFound => "the server's name is not known".to_owned(),
            Error::BadUri(_) => "the address is not valid".to_owned(),
            error if is_about_certificate(&error) => {
                format!("the server's certificate is not trusted ({error}); SSL_CERT_FILE can name one to trust")
            }
            Error::Other(refused) => refused.to_string(),
            Error::Io(error) if matches!(error.kind(), ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset) => {
                "the connection ended before the whole file had arrived".to_owned()
            }
            Error::Io(error) => format!("the connection failed: {error}"),
            error => format!("the connection failed: {error}"),
        }
    }
}

fn system_roots() -> Option<RootCerts> {
    let found = rustls_native_certs::load_native_certs().certs;
    let certificates: Vec<_> = found.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
    (!certificates.is_empty()).then(|| RootCerts::new_with_certs(&certificates))
}

fn is_about_certificate(error: &Error) -> bool {
    let cause = match error {
        Error::Rustls(cause) => Some(cause),
        Error::Io(error) => error.get_ref().and_then(|cause| cause.downcast_ref()),
        _ => None,
    };
    matches!(cause, Some(rustls::Error::InvalidCertificate(_)))
}

/// `Retry-After` holds a number of seconds or a date.
fn retry_after(response: &Response<Body>) -> Option<Duration> {
    let value = response.headers().get("retry-after")?.to_str().ok()?.trim();
    let until = |date: SystemTime| date.duration_since(SystemTime::now()).unwrap_or_default();
    value.parse().ok().map(Duration::from_secs).or_else(|| httpdate::parse_http_date(value).ok().map(until))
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
        let reason = downloader.get(&format!("http://{first}/"), "text/turtle").unwrap_err();
        server.join().unwrap();
        assert!(reason.contains("is not a public address"), "{reason}");
        barred.set_nonblocking(true).unwrap();
        assert_eq!(barred.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    }
}
