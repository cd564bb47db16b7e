//! Which proxy an address is reached through, and how plain HTTP is sent to it.

use std::net::IpAddr;

use base64::Engine;
use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{Buffers, ConnectionDetails, Connector, NextTimeout, Transport};
use ureq::{Error, Proxy, ProxyProtocol};
use url::{Host, Url};

use crate::source::unescape;

/// The proxy that the environment, as `variable` reads it, names for `url`.
pub(super) fn proxy_for(url: &Url, variable: fn(&str) -> Option<String>) -> Result<Option<Proxy>, String> {
    let in_either_case = |name: &str| {
        [name.to_owned(), name.to_uppercase()].into_iter().find_map(|name| variable(&name).map(|value| (name, value)))
    };
    let Some((name, value)) =
        in_either_case(&format!("{}_proxy", url.scheme())).or_else(|| in_either_case("all_proxy"))
    else {
        return Ok(None);
    };
    if in_either_case("no_proxy").is_some_and(|(_, list)| is_exempt(url, &list)) {
        return Ok(None);
    }
    let proxy = Proxy::new(value.trim()).ok();
    let proxy = proxy.filter(|it| matches!(it.protocol(), ProxyProtocol::Http | ProxyProtocol::Https));
    proxy.map(Some).ok_or_else(|| format!("the variable {name} does not name an HTTP or HTTPS proxy"))
}

/// Whether `no_proxy` lists the host of `url`: by `*`, a domain that it lies in, its address or its network.
fn is_exempt(url: &Url, list: &str) -> bool {
    let port = format!(":{}", url.port_or_known_default().unwrap_or_default());
    let covers = |entry: &str| match url.host() {
        _ if entry == "*" => true,
        Some(Host::Domain(host)) => {
            let domain = entry.trim_start_matches('*').trim_matches('.').to_lowercase();
            let below = host.trim_end_matches('.').strip_suffix(&domain);
            !domain.is_empty() && below.is_some_and(|below| below.is_empty() || below.ends_with('.'))
        }
        Some(Host::Ipv4(address)) => is_in_network(address.into(), entry),
        Some(Host::Ipv6(address)) => is_in_network(address.into(), entry),
        None => false,
    };
    list.split([',', ' ', '\t']).any(|entry| covers(entry) || entry.strip_suffix(&port).is_some_and(covers))
}

/// `network` is one address, or of the form `10.0.0.0/8`.
fn is_in_network(address: IpAddr, network: &str) -> bool {
    let (start, length) = network.split_once('/').unwrap_or((network, "128"));
    let (Ok(start), Ok(length)) = (start.trim_matches(['[', ']']).parse(), length.parse::<u32>()) else { return false };
    match (address, start) {
        (IpAddr::V4(own), IpAddr::V4(start)) => (own.to_bits() ^ start.to_bits()).leading_zeros() >= length.min(32),
        (IpAddr::V6(own), IpAddr::V6(start)) => (own.to_bits() ^ start.to_bits()).leading_zeros() >= length,
        _ => false,
    }
}

/// Sends a request for plain HTTP to a proxy, with the whole address in its first line. ureq would ask for a tunnel,
/// which most proxies grant only for HTTPS.
#[derive(Clone, Debug)]
pub(super) struct Forwarding {
    proxy: Proxy,
    /// Such as `http://sets.example:8080`.
    origin: String,
}

impl Forwarding {
    /// `None` where a tunnel is needed.
    pub fn new(proxy: &Proxy, url: &Url) -> Option<Self> {
        let is_plain = url.scheme() == "http" && proxy.protocol() == ProxyProtocol::Http;
        is_plain.then(|| Self { proxy: proxy.clone(), origin: url.origin().ascii_serialization() })
    }

    /// The value of `Proxy-Authorization`.
    pub fn authorization(&self) -> Option<String> {
        let (user, password) = (self.proxy.username()?, self.proxy.password().unwrap_or_default());
        let credentials = format!("{}:{}", unescape(user), unescape(password));
        Some(format!("Basic {}", base64::engine::general_purpose::STANDARD.encode(credentials)))
    }
}

impl Resolver for Forwarding {
    fn resolve(&self, _: &Uri, config: &Config, timeout: NextTimeout) -> Result<ResolvedSocketAddrs, Error> {
        DefaultResolver::default().resolve(self.proxy.uri(), config, timeout)
    }
}

impl<T: Transport> Connector<T> for Forwarding {
    type Out = Forwarded<T>;

    fn connect(&self, _: &ConnectionDetails<'_>, connection: Option<T>) -> Result<Option<Self::Out>, Error> {
        Ok(connection.map(|inner| Forwarded { inner, origin: Some(self.origin.clone()) }))
    }
}

/// A connection for one `GET`, which puts the origin before the request's path.
#[derive(Debug)]
pub(super) struct Forwarded<T> {
    inner: T,
    /// Until it has been sent.
    origin: Option<String>,
}

impl<T: Transport> Transport for Forwarded<T> {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.inner.buffers()
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        let Some(origin) = self.origin.take() else { return self.inner.transmit_output(amount, timeout) };
        let output = self.inner.buffers().output();
        let (method, rest) = output[..amount].split_at("GET ".len().min(amount));
        let (request, room) = ([method, origin.as_bytes(), rest].concat(), output.len());
        for part in request.chunks(room) {
            self.inner.buffers().output()[..part.len()].copy_from_slice(part);
            self.inner.transmit_output(part.len(), timeout)?;
        }
        Ok(())
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.inner.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.inner.is_open()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_proxy_is_read_as_people_write_it() {
        let exempt = |address, list| is_exempt(&Url::parse(address).unwrap(), list);
        for list in ["*", "a.example, sets.example", "a.example Sets.Example", " .example ", "*.example", "example:80"]
        {
            assert!(exempt("http://sets.example/", list), "{list}");
        }
        for list in ["", " , ", "ts.example", "a.sets.example", "sets.example:8080", "."] {
            assert!(!exempt("http://sets.example/", list), "{list}");
        }
        assert!(exempt("http://192.0.2.7/", "localhost, 192.0.2.0/24") && exempt("http://192.0.2.7/", "192.0.2.7:80"));
        assert!(!exempt("http://192.0.2.7/", "192.0.2.8, 192.0.3.0/24, 2.7") && exempt("http://[::1]/", "a, ::1"));
    }
}
