//! Who is answered, and with what.
//!
//! The token keeps out other users of the machine, and the host name keeps out a web site that has
//! pointed its own name at loopback. No path names a file: the page is part of the program.

use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

use flowlanes::{Error, Result};

use super::editor::{Draft, Editor};
use super::http::{self, Request, Response};

/// How many connections are served at once. A browser opens six.
const WORKERS: usize = 16;

/// As much as the main thread has, on which the other commands compute.
const STACK_BYTES: usize = 8 << 20;

/// Each file of the page: its name, its type and its text.
const FILES: [[&str; 3]; 6] = [
    ["", "text/html", include_str!("page/index.html")],
    ["page.css", "text/css", include_str!("page/page.css")],
    ["page.js", "text/javascript", include_str!("page/page.js")],
    ["pointer.js", "text/javascript", include_str!("page/pointer.js")],
    ["shapes.js", "text/javascript", include_str!("page/shapes.js")],
    ["view.js", "text/javascript", include_str!("page/view.js")],
];

pub(super) struct Server {
    listener: TcpListener,
    port: u16,
    token: String,
    editor: Editor,
}

impl Server {
    /// Listens on loopback. With port zero, the system chooses one.
    pub(super) fn bind(port: u16, editor: Editor) -> Result<Self> {
        let failure = |source| Error::Io { path: format!("port {port}").into(), source };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(failure)?;
        let mut secret = [0; 16];
        getrandom::fill(&mut secret)
            .map_err(|error| Error::Unsupported(format!("no random token can be made: {error}")))?;
        let token = format!("{:032x}", u128::from_le_bytes(secret));
        Ok(Self { port: listener.local_addr().map_err(failure)?.port(), listener, token, editor })
    }

    pub(super) fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// Serves until the process is ended. Returns only if no thread can be started.
    pub(super) fn serve(&self) -> Error {
        thread::scope(|scope| {
            for _ in 0..WORKERS {
                let worker = thread::Builder::new().stack_size(STACK_BYTES);
                drop(worker.spawn_scoped(scope, || self.work()));
            }
        });
        Error::Unsupported("no thread can be started to serve the page".into())
    }

    fn work(&self) {
        for stream in self.listener.incoming().flatten() {
            // A browser that has gone away needs no answer.
            let _ = http::exchange(&stream, |request| self.respond(request));
        }
    }

    fn respond(&self, request: Request<&TcpStream>) -> Result<Response, Response> {
        let name = self.admit(&request).ok_or_else(|| {
            Response::failure("403 Forbidden", "open the address that flowlanes printed")
        })?;
        if request.method == "GET" {
            return match FILES.iter().find(|file| file[0] == name) {
                Some(&[_, kind, text]) => Ok(Response::ok(kind, text)),
                None if name == "plan" => Ok(Response::json(self.editor.start())),
                None => Err(not_found()),
            };
        }
        let question = match (&*request.method, &*name) {
            ("POST", "lanes") => Editor::lanes,
            ("POST", "radius") => Editor::radius,
            ("POST", "file") => Editor::file,
            _ => return Err(not_found()),
        };
        let draft: Draft = serde_json::from_slice(&request.body()?)
            .map_err(|error| Response::failure("400 Bad Request", &error.to_string()))?;
        // A mistake in the drawing is an answer like any other, and the page shows it.
        match catch_unwind(AssertUnwindSafe(|| question(&self.editor, &draft))) {
            Ok(Ok(answer)) => Ok(Response::json(&answer)),
            Ok(Err(error)) => Err(Response::failure("200 OK", &error.to_string())),
            Err(_) => Err(Response::failure(
                "500 Internal Server Error",
                "this is a fault in flowlanes; please save the scene and report it",
            )),
        }
    }

    /// What the request asks for, if it has our host name and token and is from no other site.
    fn admit(&self, request: &Request<&TcpStream>) -> Option<String> {
        let host = request.header("host")?;
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        let is_ours = matches!(name, "127.0.0.1" | "localhost")
            && port == self.port.to_string()
            && request.header("origin").is_none_or(|origin| origin == format!("http://{host}"));
        let (token, rest) = request.path.strip_prefix('/')?.split_once('/')?;
        (is_ours && is_same_secret(token, &self.token)).then(|| rest.to_owned())
    }
}

fn not_found() -> Response {
    Response::failure("404 Not Found", "there is no such part of the page")
}

/// Compares in a time that does not tell how much of a guess was right.
fn is_same_secret(guess: &str, secret: &str) -> bool {
    let difference = guess.bytes().zip(secret.bytes()).fold(0, |sum, (a, b)| sum | (a ^ b));
    guess.len() == secret.len() && difference == 0
}
