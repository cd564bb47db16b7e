//! A web server on the loopback interface that answers as a test tells it to.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

#[derive(Default)]
struct State {
    answers: HashMap<String, String>,
    requests: Vec<String>,
}

pub struct Server {
    pub address: SocketAddr,
    state: Arc<Mutex<State>>,
}

/// An answer that ends in this is sent without it, and the connection is then kept open in silence.
pub const STALL: &str = "\0";

pub fn answer(status: &str, body: &str) -> String {
    format!("HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{body}", body.len())
}

pub fn redirect(location: &str) -> String {
    answer(&format!("302 Found\r\nLocation: {location}"), "")
}

impl Server {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { address: listener.local_addr().unwrap(), state: Arc::default() };
        let state = server.state.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let state = state.clone();
                thread::spawn(move || talk(&stream, &state));
            }
        });
        server
    }

    /// Sets the answer for `path`, and returns its address.
    pub fn serve(&self, path: &str, answer: impl Into<String>) -> String {
        self.state.lock().unwrap().answers.insert(path.to_owned(), answer.into());
        format!("http://{}{path}", self.address)
    }

    /// The method and target of each request so far.
    pub fn requests(&self) -> Vec<String> {
        self.state.lock().unwrap().requests.clone()
    }
}

fn talk(mut stream: &TcpStream, state: &Mutex<State>) {
    let mut lines = BufReader::new(stream).lines().map_while(Result::ok);
    while let Some(request) = lines.next() {
        lines.find(String::is_empty);
        let request = request.trim_end_matches(" HTTP/1.1");
        let mut state = state.lock().unwrap();
        state.requests.push(request.to_owned());
        // As a proxy it plays the server at the far end of the tunnel too.
        let answer = match request.strip_prefix("GET ") {
            Some(path) => state.answers.get(path).cloned().unwrap_or_else(|| answer("404 Not Found", "")),
            None => format!("HTTP/1.1 200 OK\r\n\r\n{STALL}"),
        };
        drop(state);
        _ = stream.write_all(answer.trim_end_matches(STALL).as_bytes());
        if !answer.ends_with(STALL) {
            return;
        }
    }
}
