//! Who is answered, and with what.
//!
//! The token keeps out other users of the machine, and the host name keeps out a web site that has
//! pointed its own name at loopback. No path names a file: the page is part of the program.

use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::ops::Range;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use flowlanes::{Cancellation, Error, Result};

use super::editor::{Draft, Editor};
use super::http::{self, Request, Response};

/// How many connections are served at once. A browser opens six.
const WORKERS: usize = 16;

/// A browser keeps a drawing for one port only, so a plan has a port of its own in this range, which is below those
/// that the system hands out.
const PORTS: Range<u16> = 20_000..32_000;

/// How often a connection is looked at while its answer is being found.
const WATCH: Duration = Duration::from_millis(40);

macro_rules! files {
    ($($name:literal: $kind:literal),*) => {
        [["", "text/html", include_str!("page/index.html")], $([$name, $kind, include_str!(concat!("page/", $name))]),*]
    };
}

/// Each file of the page: its name, its type and its text.
const FILES: [[&str; 3]; 11] = files![
    "page.css": "text/css", "page.js": "text/javascript", "asking.js": "text/javascript",
    "drawing.js": "text/javascript", "flags.js": "text/javascript", "panel.js": "text/javascript",
    "pointer.js": "text/javascript", "saving.js": "text/javascript", "shapes.js": "text/javascript",
    "view.js": "text/javascript"
];

pub(super) struct Server {
    listener: TcpListener,
    port: u16,
    token: String,
    editor: Editor,
}

impl Server {
    /// Listens on loopback: on that port, or else on the first that is free from the plan's own on.
    pub(super) fn bind(port: Option<u16>, editor: Editor) -> Result<Self> {
        let own = PORTS.start + (editor.fingerprint % PORTS.len() as u64) as u16;
        let ports = port.map_or(own..=own + 100, |port| port..=port);
        let failure = |source| Error::Io { path: format!("port {}", ports.start()).into(), source };
        let addresses =
            Vec::from_iter(ports.clone().map(|port| SocketAddr::from((Ipv4Addr::LOCALHOST, port))));
        let listener = TcpListener::bind(&addresses[..]).map_err(failure)?;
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
                drop(thread::Builder::new().spawn_scoped(scope, || self.work()));
            }
        });
        Error::Unsupported("no thread can be started to serve the page".into())
    }

    fn work(&self) {
        for stream in self.listener.incoming().flatten() {
            // A browser that has gone away needs no answer.
            let _ = http::exchange(&stream, |request| self.respond(&stream, request));
        }
    }

    fn respond(
        &self,
        stream: &TcpStream,
        request: Request<&TcpStream>,
    ) -> Result<Response, Response> {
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
            ("POST", "answer") => Editor::answer,
            ("POST", "radius") => Editor::radius,
            ("POST", "file") => Editor::file,
            _ => return Err(not_found()),
        };
        let draft: Draft = serde_json::from_slice(&request.body()?)
            .map_err(|error| Response::failure("400 Bad Request", &error.to_string()))?;
        // A mistake in the drawing is an answer like any other, and the page shows it.
        match while_connected(stream, || question(&self.editor, &draft)) {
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

/// Does some work, and cancels it if the browser hangs up, as it does on a question that is out of date.
fn while_connected<T: Send>(
    stream: &TcpStream,
    work: impl FnOnce() -> Result<T> + Send,
) -> thread::Result<Result<T>> {
    let (switch, (alive, ended)) = (Cancellation::default(), mpsc::channel::<()>());
    thread::scope(|scope| {
        let worker = scope.spawn(|| {
            let _alive = alive;
            switch.run(work)
        });
        while ended.recv_timeout(WATCH) == Err(RecvTimeoutError::Timeout) {
            if http::has_hung_up(stream) {
                switch.cancel();
            }
        }
        worker.join()
    })
}

fn not_found() -> Response {
    Response::failure("404 Not Found", "there is no such part of the page")
}

/// Compares in a time that does not tell how much of a guess was right.
fn is_same_secret(guess: &str, secret: &str) -> bool {
    let difference = guess.bytes().zip(secret.bytes()).fold(0, |sum, (a, b)| sum | (a ^ b));
    guess.len() == secret.len() && difference == 0
}
