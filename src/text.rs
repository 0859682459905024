//! Reads whole files within a limit, and text as people save it.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

/// The bytes of a file that has at least one and at most `limit`.
pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let too_large = || {
        Error::input(format!(
            "{}: the file is larger than the limit of {} MB",
            path.display(),
            limit >> 20
        ))
    };
    let file = std::fs::File::open(path).map_err(|error| Error::io(path, error))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(limit + 1).read_to_end(&mut bytes).map_err(|error| Error::io(path, error))?;
    match bytes.len() as u64 {
        0 => Err(Error::input(format!("{}: the file is empty", path.display()))),
        size if size > limit => Err(too_large()),
        _ => Ok(bytes),
    }
}

/// The text of a file.
pub(crate) fn read(path: &Path, limit: u64) -> Result<String> {
    read_bytes(path, limit).map(decode)
}

/// UTF-8 or UTF-16, with a byte-order mark or without; failing those, Windows-1252.
pub(crate) fn decode(bytes: Vec<u8>) -> String {
    let encoding = match (Encoding::for_bom(&bytes), &bytes[..]) {
        (Some((encoding, _)), _) => encoding,
        // Every format starts with an ASCII character, which in UTF-16 has one zero byte.
        (None, [0, 1..=255, ..]) => UTF_16BE,
        (None, [1..=255, 0, ..]) => UTF_16LE,
        (None, _) => {
            return String::from_utf8(bytes)
                .unwrap_or_else(|error| WINDOWS_1252.decode(error.as_bytes()).0.into_owned());
        }
    };
    // Some editors add a mark to a file that has one.
    let text = encoding.decode(&bytes).0;
    text.trim_start_matches('\u{feff}').to_owned()
}

/// The items between commas. Of a long list, the first and how many more there are.
pub(crate) fn some_of(items: impl IntoIterator<Item = impl ToString>) -> String {
    const MOST: usize = 30;
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(MOST).map(|item| item.to_string()).collect();
    let more = items.count();
    shown.extend((more > 0).then(|| format!("and {more} more")));
    shown.join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_the_same_in_every_encoding() {
        for bytes in [
            &b"T\xc3\xbcr"[..],
            b"\xef\xbb\xbfT\xc3\xbcr",
            b"T\xfcr",
            b"T\0\xfc\0r\0",
            b"\xfe\xff\0T\0\xfc\0r",
        ] {
            assert_eq!(decode(bytes.to_vec()), "Tür");
        }
    }
}
