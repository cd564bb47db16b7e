//! A web server on the loopback interface that answers as a test tells it to.

use std::collections::{HashMap, VecDeque};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener};
use std::sync::{Arc, Mutex};
use std::thread;

#[derive(Default)]
struct State {
    /// The last for each path is given from then on.
    answers: HashMap<String, VecDeque<Vec<u8>>>,
    requests: Vec<String>,
    headers: Vec<String>,
}

pub struct Server {
    pub address: SocketAddr,
    state: Arc<Mutex<State>>,
}

/// An answer that ends in this is sent without it, and the connection is then kept open in silence.
pub const STALL: &str = "<stall>";

pub fn answer(status: &str, body: &str) -> String {
    format!("HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{body}", body.len())
}

pub fn redirect(location: &str) -> String {
    answer(&format!("302 Found\r\nLocation: {location}"), "")
}

impl Server {
    pub fn start() -> Self {
        Self::start_with(None)
    }

    pub fn start_with(tls: Option<Arc<rustls::ServerConfig>>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { address: listener.local_addr().unwrap(), state: Arc::default() };
        let state = server.state.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (state, tls) = (state.clone(), tls.clone());
                thread::spawn(move || match tls {
                    Some(tls) => {
                        talk(rustls::StreamOwned::new(rustls::ServerConnection::new(tls).unwrap(), stream), &state)
                    }
                    None => talk(stream, &state),
                });
            }
        });
        server
    }

    /// Sets the answer for `path`, and returns its address.
    pub fn serve(&self, path: &str, answer: impl Into<Vec<u8>>) -> String {
        self.serve_in_turn(path, [answer])
    }

    pub fn serve_in_turn(&self, path: &str, answers: impl IntoIterator<Item = impl Into<Vec<u8>>>) -> String {
        self.state.lock().unwrap().answers.insert(path.to_owned(), answers.into_iter().map(Into::into).collect());
        format!("http://{}{path}", self.address)
    }

    pub fn has_got_header(&self, line: &str) -> bool {
        self.state.lock().unwrap().headers.iter().any(|header| header == line)
    }

    /// The method and target of each request so far.
    pub fn requests(&self) -> Vec<String> {
        self.state.lock().unwrap().requests.clone()
    }
}

fn talk(stream: impl Read + Write, state: &Mutex<State>) {
    let mut stream = BufReader::new(stream);
    let mut lines = stream.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let Some(request) = lines.next() else { return };
    let (request, headers): (_, Vec<_>) = (request.trim_end_matches(" HTTP/1.1"), lines.collect());
    let mut state = state.lock().unwrap();
    state.requests.push(request.to_owned());
    state.headers.extend(headers);
    let answers = request.strip_prefix("GET ").and_then(|path| state.answers.get_mut(path));
    let reply =
        answers.and_then(|answers| if answers.len() > 1 { answers.pop_front() } else { answers.front().cloned() });
    let reply = reply.unwrap_or_else(|| answer("404 Not Found", "").into());
    drop(state);
    let stalled = reply.strip_suffix(STALL.as_bytes());
    _ = stream.get_mut().write_all(stalled.unwrap_or(&reply)).and_then(|()| stream.get_mut().flush());
    if stalled.is_some() {
        _ = stream.read(&mut [0]);
    }
}
