//! Which addresses a download may connect to.
//!
//! The address of a set comes from a document, and its author must not be able to reach the user's own machine or
//! network through us.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;

use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::NextTimeout;

/// Decides whether an address may be connected to.
#[derive(Clone)]
pub(super) struct Policy(pub Arc<dyn Fn(SocketAddr) -> bool + Send + Sync>);

impl Policy {
    pub fn new(allow_private: bool) -> Self {
        Self(Arc::new(move |address| allow_private || is_public(address.ip())))
    }

    /// A name passes only if all its addresses do.
    pub fn screen(&self, addresses: &[SocketAddr]) -> Result<(), Refused> {
        addresses.iter().find(|&&address| !self.0(address)).map_or(Ok(()), |address| Err(Refused(address.ip())))
    }
}

impl fmt::Debug for Policy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Policy")
    }
}

/// The client connects to what its resolver returns, so a name cannot be public when it is screened and private a
/// moment later.
impl Resolver for Policy {
    fn resolve(&self, uri: &Uri, config: &Config, timeout: NextTimeout) -> Result<ResolvedSocketAddrs, ureq::Error> {
        let addresses = DefaultResolver::default().resolve(uri, config, timeout)?;
        self.screen(&addresses).map_err(|refused| ureq::Error::Other(Box::new(refused)))?;
        Ok(addresses)
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Refused(IpAddr);

impl fmt::Display for Refused {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{} is not a public address; if you trust the documents, allow it with --allow-private-hosts",
            self.0
        )
    }
}

impl std::error::Error for Refused {}

/// Whether the address is reachable from anywhere, after IANA's registries of special-purpose addresses.
fn is_public(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => is_public_v4(address),
        IpAddr::V6(address) => is_public_v6(address),
    }
}

fn is_public_v4(address: Ipv4Addr) -> bool {
    // "This network", carrier-grade NAT, protocol assignments, benchmarking, and multicast with all above it.
    let reserved = matches!(
        address.octets(),
        [0, ..] | [100, 64..=127, ..] | [192, 0, 0, _] | [198, 18..=19, ..] | [224..=255, ..]
    );
    !(reserved
        || address.is_loopback()
        || address.is_private()
        || address.is_link_local()
        || address.is_documentation())
}

fn is_public_v6(address: Ipv6Addr) -> bool {
    let embedded = |high: u16, low: u16| is_public_v4(Ipv4Addr::from_bits(u32::from(high) << 16 | u32::from(low)));
    match address.segments() {
        // IPv4-mapped, NAT64 and 6to4 addresses lead to the IPv4 address within them.
        [0, 0, 0, 0, 0, 0xffff, high, low] | [0x64, 0xff9b, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => {
            embedded(high, low)
        }
        // Protocol assignments, Teredo among them, and documentation.
        [0x2001, 0..=0x1ff | 0xdb8, ..] | [0x3fff, 0..=0xfff, ..] => false,
        [first, ..] => (0x2000..=0x3fff).contains(&first),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn socket(address: &str) -> SocketAddr {
        SocketAddr::new(address.parse().unwrap(), 80)
    }

    #[test]
    fn only_public_addresses_pass() {
        let refused = "0.0.0.0 0.1.2.3 127.0.0.1 127.255.0.9 10.1.2.3 172.16.0.1 172.31.255.255 192.168.1.1 169.254.7.7 \
            100.64.0.1 192.0.0.8 198.19.0.1 203.0.113.5 224.0.0.1 255.255.255.255 :: ::1 fe80::1 fec0::1 fc00::1 fd12::1 \
            ff02::1 ::ffff:127.0.0.1 ::ffff:10.0.0.1 ::ffff:169.254.7.7 ::127.0.0.1 64:ff9b::10.0.0.1 64:ff9b:1::1 \
            2002:c0a8:101:: 2001::1 2001:db8::1";
        for address in refused.split_whitespace() {
            assert!(Policy::new(false).screen(&[socket(address)]).is_err(), "{address}");
            assert!(Policy::new(true).screen(&[socket(address)]).is_ok(), "{address}");
        }
        let public = "11.0.0.1 172.15.255.255 172.32.0.1 100.128.0.1 169.255.0.1 223.1.1.1 2a00::1 2001:200::1 \
            ::ffff:11.0.0.1 64:ff9b::11.0.0.1 2002:b00:1::";
        for address in public.split_whitespace() {
            assert!(Policy::new(false).screen(&[socket(address)]).is_ok(), "{address}");
        }
    }

    #[test]
    fn one_private_address_among_public_ones_refuses_the_name() {
        let addresses = [socket("11.0.0.1"), socket("192.168.0.1")];
        assert_eq!(Policy::new(false).screen(&addresses), Err(Refused(addresses[1].ip())));
    }
}
