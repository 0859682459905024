//! As much of HTTP/1.1 as one page needs: one request on each connection, within fixed limits.
//!
//! It is written here because the small server crates read a head of any length, or set aside
//! memory for any length that a request claims.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

/// The bytes of a request's line and headers.
const MOST_HEAD: u64 = 32 << 10;

/// The bytes of a request's body, which may hold a graph.
const MOST_BODY: u64 = 8 << 20;

/// How long a connection may stay silent.
const PATIENCE: Duration = Duration::from_secs(5);

/// The page may use its own files and nothing else, and its address is told to no one.
const POLICY: &str = "Content-Security-Policy: default-src 'self'; img-src data:; base-uri 'none'; \
                      form-action 'none'; frame-ancestors 'none'\r\n\
                      Referrer-Policy: no-referrer\r\n\
                      X-Content-Type-Options: nosniff\r\n\
                      Cache-Control: no-store\r\n\
                      Connection: close\r\n";

/// A request whose body is not yet read.
pub(super) struct Request<R> {
    pub(super) method: String,
    pub(super) path: String,
    headers: Vec<(String, String)>,
    reader: BufReader<R>,
}

#[derive(Debug)]
pub(super) struct Response {
    status: &'static str,
    kind: &'static str,
    body: String,
}

impl<R: Read> Request<R> {
    pub(super) fn read(stream: R) -> Result<Self, Response> {
        let (mut reader, mut lines) = (BufReader::new(stream), Vec::new());
        let mut head = reader.by_ref().take(MOST_HEAD);
        loop {
            let mut line = Vec::new();
            head.read_until(b'\n', &mut line).map_err(|_| malformed())?;
            match String::from_utf8_lossy(&line).strip_suffix("\r\n") {
                Some("") => break,
                Some(line) => lines.push(line.to_owned()),
                None if head.limit() == 0 => return Err(too_large()),
                None => return Err(malformed()),
            }
        }
        let (first, headers) = lines.split_first().ok_or_else(malformed)?;
        let [method, path, _] = first.split(' ').collect::<Vec<_>>()[..] else {
            return Err(malformed());
        };
        let headers = (headers.iter().filter_map(|line| line.split_once(':')))
            .map(|(name, value)| (name.to_ascii_lowercase(), value.trim().to_owned()))
            .collect();
        Ok(Self { method: method.into(), path: path.into(), headers, reader })
    }

    /// The header with that name, in lower case.
    pub(super) fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|header| header.0 == name).map(|header| &*header.1)
    }

    pub(super) fn body(mut self) -> Result<Vec<u8>, Response> {
        let length = self.header("content-length").and_then(|length| length.parse::<u64>().ok());
        let length = length.ok_or_else(malformed)?;
        if length > MOST_BODY {
            return Err(too_large());
        }
        let mut body = vec![0; length as usize];
        self.reader.read_exact(&mut body).map_err(|_| malformed())?;
        Ok(body)
    }
}

fn malformed() -> Response {
    Response::failure("400 Bad Request", "the request is malformed")
}

fn too_large() -> Response {
    Response::failure("413 Content Too Large", "the request is too large")
}

impl Response {
    pub(super) fn ok(kind: &'static str, body: impl Into<String>) -> Self {
        Self { status: "200 OK", kind, body: body.into() }
    }

    pub(super) fn json(value: &serde_json::Value) -> Self {
        Self::ok("application/json", value.to_string())
    }

    pub(super) fn failure(status: &'static str, message: &str) -> Self {
        Self { status, ..Self::json(&serde_json::json!({ "error": message })) }
    }
}

/// Whether the other end has closed a connection. It does not wait.
pub(super) fn has_hung_up(stream: &TcpStream) -> bool {
    let peeked = stream.set_nonblocking(true).and_then(|()| stream.peek(&mut [0]));
    stream.set_nonblocking(false).is_err()
        || peeked.map_or_else(|error| error.kind() != io::ErrorKind::WouldBlock, |count| count == 0)
}

/// Reads one request, and sends the response that `respond` gives or fails with.
pub(super) fn exchange(
    mut stream: &TcpStream,
    respond: impl FnOnce(Request<&TcpStream>) -> Result<Response, Response>,
) -> io::Result<()> {
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    // A browser opens connections ahead of need, and would take a refusal for its next answer.
    stream.peek(&mut [0])?;
    let (Ok(Response { status, kind, body }) | Err(Response { status, kind, body })) =
        Request::read(stream).and_then(respond);
    let head = format!(
        "HTTP/1.1 {status}\r\nContent-Type: {kind}; charset=utf-8\r\nContent-Length: {}\r\n{POLICY}\r\n",
        body.len()
    );
    stream.write_all((head + &body).as_bytes())?;
    // Closing with a refused body unread would reset the connection before the refusal is seen.
    stream.shutdown(Shutdown::Write)?;
    io::copy(&mut stream.take(8 * MOST_BODY), &mut io::sink()).map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn body_of(text: &str) -> Result<Vec<u8>, &'static str> {
        Request::read(text.as_bytes())
            .and_then(Request::body)
            .map_err(|refusal| &refusal.status[..3])
    }

    #[test]
    fn a_request_is_read_only_whole_and_within_its_limits() {
        let post = |length: u64| format!("POST / HTTP/1.1\r\nCONTENT-Length: {length}\r\n\r\nabc");
        assert_eq!(body_of(&post(2)), Ok(b"ab".to_vec()));
        assert_eq!(body_of(&post(4)), Err("400"));
        assert_eq!(body_of(&post(u64::MAX)), Err("413"));
        assert_eq!(body_of(&"a".repeat(1 << 20)), Err("413"));
        assert_eq!(body_of("\r\n"), Err("400"));
    }
}
