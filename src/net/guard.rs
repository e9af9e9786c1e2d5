//! The address guard: a page must not lead the crawler to the machines around it.

use std::collections::HashSet;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;

use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use url::{Host, Url};

use crate::base::Failure;
use crate::record::IssueType;

/// Refuses private addresses, save for the hosts that it trusts. As a resolver it checks the very addresses that are
/// connected to, so a name cannot change its answer between the check and the use.
#[derive(Clone)]
pub struct Guard {
    /// `None` trusts every host.
    trusted: Option<Arc<HashSet<String>>>,
}

impl Guard {
    pub fn open() -> Self {
        Self { trusted: None }
    }

    pub fn trusting<'a>(urls: impl IntoIterator<Item = &'a Url>) -> Self {
        Self { trusted: Some(Arc::new(urls.into_iter().filter_map(Url::host_str).map(str::to_owned).collect())) }
    }

    /// Checks a host that says by itself where it is: an address, which no resolver gets to see, or a name for
    /// loopback, which a proxy may know even where this machine does not.
    pub fn check_literal(&self, url: &Url) -> Result<(), Failure> {
        let address = match url.host() {
            Some(Host::Ipv4(address)) => IpAddr::V4(address),
            Some(Host::Ipv6(address)) => IpAddr::V6(address),
            Some(Host::Domain(name)) if is_localhost(name) => Ipv4Addr::LOCALHOST.into(),
            _ => return Ok(()),
        };
        self.check(url.host_str().unwrap_or_default(), address)
    }

    /// Checks a name that a proxy will resolve. A name that does not resolve here passes, as the proxy may know it.
    pub async fn check_name(&self, url: &Url) -> Result<(), Failure> {
        let Some(name) = url.domain().filter(|name| !self.trusts(name)) else { return Ok(()) };
        let mut addresses = tokio::net::lookup_host((name, 0)).await.into_iter().flatten();
        addresses.try_for_each(|address| self.check(name, address.ip()))
    }

    fn trusts(&self, host: &str) -> bool {
        self.trusted.as_ref().is_none_or(|trusted| trusted.contains(host))
    }

    fn check(&self, host: &str, address: IpAddr) -> Result<(), Failure> {
        if self.trusts(host) || !is_private(address) {
            return Ok(());
        }
        let message =
            format!("{host} is a private address; the operator can allow those with SITEMILL_ALLOW_PRIVATE=1");
        Err(Failure::new(IssueType::PrivateAddress, message))
    }
}

impl Resolve for Guard {
    fn resolve(&self, name: Name) -> Resolving {
        let guard = self.clone();
        Box::pin(async move {
            let addresses: Vec<SocketAddr> = tokio::net::lookup_host((name.as_str(), 0)).await?.collect();
            addresses.iter().try_for_each(|address| guard.check(name.as_str(), address.ip()))?;
            Ok(Box::new(addresses.into_iter()) as Addrs)
        })
    }
}

/// RFC 6761 keeps `localhost` and every name below it for loopback.
fn is_localhost(name: &str) -> bool {
    name.trim_end_matches('.').rsplit('.').next() == Some("localhost")
}

fn is_private(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => match address.octets() {
            // "This network", carrier-grade NAT, protocol assignments, benchmarking, multicast and reserved.
            [0, ..] | [100, 64..=127, ..] | [192, 0, 0, _] | [198, 18..=19, ..] | [224..=255, ..] => true,
            _ => address.is_loopback() || address.is_private() || address.is_link_local(),
        },
        IpAddr::V6(address) => match embedded_v4(address) {
            Some(inner) => is_private(inner.into()),
            // All of the public internet lies in 2000::/3.
            None => address.segments()[0] & 0xe000 != 0x2000,
        },
    }
}

/// The IPv4 address that a mapped, NAT64 or 6to4 address stands for.
fn embedded_v4(address: Ipv6Addr) -> Option<Ipv4Addr> {
    match address.segments() {
        [0, 0, 0, 0, 0, 0xffff, high, low] | [0x64, 0xff9b, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => {
            Some(Ipv4Addr::from(u32::from(high) << 16 | u32::from(low)))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refuses(host: &str) -> bool {
        Guard::trusting([]).check_literal(&Url::parse(&format!("http://{host}/")).unwrap()).is_err()
    }

    #[test]
    fn private_addresses_are_refused_in_every_spelling() {
        let hosts = "127.0.0.1 127.1 2130706433 0x7f.1 0177.0.0.1 0 10.1.2.3 172.16.0.1 172.31.255.255 192.168.1.1 \
            169.254.1.1 100.64.0.1 100.127.255.255 192.0.0.1 198.18.0.1 224.0.0.1 255.255.255.255 [::1] [::] \
            [::ffff:127.0.0.1] [::127.0.0.1] [fe80::1] [fd00::1] [ff02::1] [64:ff9b::a00:1] [64:ff9b:1::1] \
            [2002:7f00:1::] localhost LOCALHOST. app.localhost";
        for host in hosts.split_whitespace() {
            assert!(refuses(host), "{host}");
        }
    }

    #[tokio::test]
    async fn a_name_is_judged_by_what_it_resolves_to() {
        let url = Url::parse("http://localhost/").unwrap();
        for (guard, passes) in [(Guard::trusting([]), false), (Guard::trusting([&url]), true)] {
            assert_eq!(guard.resolve("localhost".parse().unwrap()).await.is_ok(), passes);
            assert_eq!(guard.check_name(&url).await.is_ok(), passes);
        }
    }

    #[test]
    fn public_addresses_pass() {
        for host in ["203.0.113.5", "172.32.0.1", "[2001:db8::1]", "[64:ff9b::cb00:7105]", "localhost.example"] {
            assert!(!refuses(host), "{host}");
        }
    }
}
