//! The phone page's server, on loopback only.
#![cfg(feature = "remote")]

use equidist::internals::instance::Equidist;
use equidist::internals::remote::{MOST_VIEWERS, Server, ServerError};
use equidist_core::session::Command;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::time::Duration;

/// Only so that a broken server fails a test instead of hanging it.
const PATIENCE: Duration = Duration::from_secs(20);

fn start(plugin: &Equidist) -> Server {
    let viewer = plugin.viewer();
    Server::start(([127, 0, 0, 1], 0).into(), move || viewer.display()).unwrap()
}

fn token(server: &Server) -> String {
    server.link().split('/').nth(3).unwrap().to_owned()
}

fn send(server: &Server, request: &str) -> TcpStream {
    let mut stream = TcpStream::connect(server.address()).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    // The server may refuse a long request before it is all sent.
    let _ = stream.write_all(request.as_bytes());
    stream
}

fn get(server: &Server, path: &str) -> TcpStream {
    send(server, &format!("GET {path} HTTP/1.1\r\nHost: test\r\n\r\n"))
}

/// Everything until the server closes the connection.
fn rest(mut stream: impl Read) -> String {
    let mut bytes = Vec::new();
    if let Err(error) = stream.read_to_end(&mut bytes) {
        assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

struct PageClient(BufReader<TcpStream>);

impl PageClient {
    fn join(server: &Server) -> Self {
        let mut viewer = Self(BufReader::new(get(server, &format!("/{}/events", token(server)))));
        viewer.next();
        viewer
    }

    fn next(&mut self) -> serde_json::Value {
        let line = (&mut self.0).lines().map(Result::unwrap).find(|line| line.starts_with("data: ")).unwrap();
        serde_json::from_str(&line["data: ".len()..]).unwrap()
    }
}

#[test]
fn every_route_needs_this_server_s_own_token() {
    let plugin = Equidist::default();
    let server = start(&plugin);
    let other = start(&plugin);
    let own = token(&server);
    assert!(own.len() == 32 && own != token(&other));
    for route in ["", "page.js", "photo.js", "page.css", "inter.ttf", "events"] {
        for wrong in [String::new(), token(&other), own[..31].to_owned(), format!("{own}0")] {
            assert!(rest(get(&server, &format!("/{wrong}/{route}"))).starts_with("HTTP/1.1 404"), "{wrong}/{route}");
        }
        let mut status = [0; 12];
        get(&server, &format!("/{own}/{route}")).read_exact(&mut status).unwrap();
        assert_eq!(&status, b"HTTP/1.1 200");
    }
    assert!(rest(get(&server, &format!("/{own}/"))).contains("default-src 'none'"));
    assert!(rest(get(&server, &format!("/{own}"))).contains(&format!("location: /{own}/\r\n")));
    assert!(rest(get(&server, &format!("/{own}/../Cargo.toml"))).starts_with("HTTP/1.1 404"));
    assert!(rest(send(&server, &format!("POST /{own}/ HTTP/1.1\r\nHost: test\r\n\r\n"))).starts_with("HTTP/1.1 405"));
}

#[test]
fn a_viewer_gets_changes_with_names_as_plain_data() {
    let plugin = Equidist::default();
    let server = start(&plugin);
    let mut viewer = PageClient::join(&server);
    plugin.viewer().link().apply(Command::NameDrum(1, "<b>\"\n\ndata: x".into()));
    assert!(
        (0..50)
            .any(|_| viewer.next()["instruction"]["title"] == "Play a beat, or strike the snare and the <b>\"data: x")
    );
}

#[test]
fn viewers_are_bounded_and_a_seat_is_freed_when_one_leaves() {
    let server = start(&Equidist::default());
    let mut viewers: Vec<PageClient> = (0..MOST_VIEWERS).map(|_| PageClient::join(&server)).collect();
    assert_eq!(server.viewers(), MOST_VIEWERS);
    assert!(rest(get(&server, &format!("/{}/events", token(&server)))).starts_with("HTTP/1.1 503"));
    viewers.pop();
    assert!((0..40).any(|_| !viewers[0].next().is_null() && server.viewers() == MOST_VIEWERS - 1));
    PageClient::join(&server);
}

#[test]
fn silent_slow_long_and_malformed_requests_are_dropped_and_block_nobody() {
    let server = start(&Equidist::default());
    let mut viewer = PageClient::join(&server);
    let idle: Vec<TcpStream> =
        (0..100).map(|number| send(&server, if number % 2 == 0 { "" } else { "GET /" })).collect();
    assert!(rest(get(&server, &format!("/{}/", token(&server)))).starts_with("HTTP/1.1 200"));
    assert!(rest(send(&server, "\u{1}\u{2} nonsense\r\n\r\n")).starts_with("HTTP/1.1 400"));
    let long = format!("GET /{}/ HTTP/1.1\r\nHost: test\r\nCookie: {}\r\n\r\n", token(&server), "x".repeat(20_000));
    assert!(!rest(send(&server, &long)).contains("200 OK"));
    assert!(idle.into_iter().all(|stream| !rest(stream).contains("200 OK")));
    assert!((0..10).all(|_| viewer.next()["unit"] == "cm"));
}

#[test]
fn stopping_closes_every_socket_and_ends_the_thread() {
    let plugin = Equidist::default();
    let holders = Arc::strong_count(&plugin.parameters);
    let server = start(&plugin);
    let address = server.address();
    let viewer = PageClient::join(&server);
    let silent = send(&server, "");
    assert_eq!(Arc::strong_count(&plugin.parameters), holders + 1);
    drop(server);
    assert_eq!(Arc::strong_count(&plugin.parameters), holders, "the thread still holds the display");
    assert!(!rest(viewer.0).contains("HTTP") && rest(silent).is_empty());
    TcpListener::bind(address).expect("the port is free again");
}

#[test]
fn a_busy_port_is_named() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let error = Server::start(taken.local_addr().unwrap(), || unreachable!()).err().unwrap();
    assert!(
        matches!(error, ServerError::Busy(_))
            && error.to_string().contains(&taken.local_addr().unwrap().port().to_string())
    );
}
