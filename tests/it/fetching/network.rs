//! Busy servers, compression, proxies and certificates.

use std::io::Write;
use std::time::{Duration, Instant};

use super::*;

fn busy(status: &str, wait: &str) -> String {
    answer(&format!("{status}\r\nRetry-After: {wait}"), "")
}

#[test]
fn a_busy_server_is_asked_again_when_it_says() {
    let server = Server::start();
    let past = "Sun, 06 Nov 1994 08:49:37 GMT";
    let answers = [busy("429 Too Many Requests", "2"), busy("503 Service Unavailable", past), ok("verse")];
    let project = Project::using(&[&server.serve_in_turn("/kinds", answers)]);
    let started = Instant::now();
    project.expect(FETCH, 0, "1 downloaded");
    assert!(started.elapsed() >= Duration::from_secs(2));
    assert_eq!(server.requests().len(), 3);
}

#[test]
fn a_server_that_stays_busy_is_given_up() {
    for (answer, requests, said) in [
        (busy("429 Too Many Requests", "0"), 4, "429 Too Many Requests"),
        (answer("503 Service Unavailable", ""), 2, "503 Service Unavailable"),
        (busy("429 Too Many Requests", "3600"), 1, "a wait of 3600 s"),
        (busy("503 Service Unavailable", "Fri, 01 Jan 2100 00:00:00 GMT"), 1, "--fetch-timeout"),
        (busy("404 Not Found", "0"), 1, "404"),
    ] {
        let server = Server::start();
        Project::using(&[&server.serve("/kinds", answer)]).expect(FETCH, 1, said);
        assert_eq!(server.requests().len(), requests, "{said}");
    }
}

#[test]
fn gzip_is_accepted_and_expanded_within_the_limit() {
    let gzip = |content: &str| {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(content.as_bytes()).unwrap();
        packer.finish().unwrap()
    };
    let packed = |body: &[u8]| [b"HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\n\r\n", body].concat();
    let (server, set) = (Server::start(), gzip(&set_of("verse")));
    let project = Project::using(&[&server.serve("/kinds", packed(&set[..set.len() - 9]))]);
    project.expect(FETCH, 1, "gzip data is damaged");
    server.serve("/kinds", packed(&gzip(&" ".repeat(1 << 20)).repeat(33)));
    project.expect(FETCH, 1, "larger than 32 MB");
    server.serve("/kinds", packed(&set));
    project.expect(FETCH, 0, "1 downloaded");
    assert_eq!(fs::read_to_string(project.fetched_file()).unwrap(), set_of("verse"));
    assert!(server.has_got_header("accept-encoding: gzip"));
}

#[test]
fn proxy_variables_are_honoured_but_do_not_lift_the_refusal() {
    let (server, proxy) = (Server::start(), Server::start());
    let address = server.serve("/kinds", ok("prose"));
    proxy.serve(&address, ok("verse"));
    let project = Project::using(&[&address]);
    let (through, update) = (format!("http://me:a%40b@{}", proxy.address), format!("{FETCH} --update"));

    expect(project.command("sets fetch corpus").env("http_proxy", &through), 1, "is not a public address");
    assert!(proxy.requests().is_empty());
    expect(project.command(FETCH).env("http_proxy", &through), 0, "1 downloaded");
    assert_eq!(proxy.requests(), [format!("GET {address}")]);
    assert!(proxy.has_got_header(&format!("host: {}", server.address)));
    assert!(proxy.has_got_header("proxy-authorization: Basic bWU6YUBi"));
    assert!(server.requests().is_empty());

    let exempt = "localhost, 127.0.0.1";
    expect(project.command(&update).env("http_proxy", &through).env("no_proxy", exempt), 0, "1 downloaded");
    expect(project.command(&update).env("https_proxy", &through), 0, "1 already there");
    assert_eq!((server.requests().len(), proxy.requests().len()), (2, 1));
}

#[test]
fn https_goes_through_a_tunnel() {
    let (server, proxy) = (Server::start(), Server::start());
    let project = Project::using(&[&format!("https://{}/kinds", server.address)]);
    expect(project.command(FETCH).env("https_proxy", format!("http://{}", proxy.address)), 1, "1 failed");
    assert_eq!(proxy.requests(), [format!("CONNECT {}", server.address)]);
}

/// `SSL_CERT_DIR` stands in for the system's store, which a test must not change. `openssl` makes the certificate.
#[cfg(target_os = "linux")]
#[test]
fn the_certificates_of_the_system_are_trusted() {
    use rustls::pki_types::pem::PemObject;
    use rustls::pki_types::{CertificateDer, PrivateKeyDer};

    let folder = TempDir::new().unwrap();
    fs::create_dir(folder.path().join("store")).unwrap();
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out store/own.pem \
        -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";
    expect(Command::new("openssl").current_dir(&folder).args(request.split_whitespace()), 0, "");
    let (store, own) = (folder.path().join("store"), folder.path().join("store/own.pem"));
    let key = PrivateKeyDer::from_pem_file(folder.path().join("key.pem")).unwrap();
    #[allow(deprecated, reason = "the provider that annolint uses")]
    let config = rustls::ServerConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
    let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let config = config.with_single_cert(vec![CertificateDer::from_pem_file(&own).unwrap()], key).unwrap();
    let server = Server::start_with(Some(config.into()));
    let project = Project::using(&[&server.serve("/kinds", ok("verse")).replace("http:", "https:")]);

    project.expect(FETCH, 1, "certificate is not trusted");
    expect(project.command(FETCH).env("SSL_CERT_DIR", store), 0, "1 downloaded");
    expect(project.command(&format!("{FETCH} --update")).env("SSL_CERT_FILE", own), 0, "1 already there");
    assert_eq!(server.requests().len(), 2);
}
