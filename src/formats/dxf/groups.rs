//! The lowest layer of DXF: pairs of a code and a value, in text or in binary, and the records that
//! they form. A record starts at each code 0.

use encoding_rs::Encoding;

use crate::{Error, Point, Result};

/// The first bytes of a binary file.
pub(in crate::formats) const BINARY_MARK: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

const COMMENT: i32 = 999;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Value<'a> {
    Text(&'a [u8]),
    Number(f64),
}

/// A code and its value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Group<'a> {
    pub(super) code: i32,
    value: Value<'a>,
}

impl<'a> Group<'a> {
    pub(super) fn bytes(self) -> &'a [u8] {
        match self.value {
            Value::Text(bytes) => bytes.trim_ascii(),
            Value::Number(_) => b"",
        }
    }

    pub(super) fn number(self) -> Result<f64> {
        let text = String::from_utf8_lossy(self.bytes());
        let number = match self.value {
            Value::Number(number) => Some(number),
            // Some exporters write the decimal comma of their locale.
            Value::Text(_) => text.parse().or_else(|_| text.replace(',', ".").parse()).ok(),
        };
        number.filter(|number| number.is_finite()).ok_or_else(|| {
            Error::input(format!("group {} must be a finite number, not \"{text:.40}\"", self.code))
        })
    }

    /// The text, with `\U+00E4` for characters that the code page lacks. Where it `may_be_utf8`, the
    /// code page is only for bytes that are not.
    pub(super) fn text(self, code_page: &'static Encoding, may_be_utf8: bool) -> String {
        let utf8 = str::from_utf8(self.bytes()).ok().filter(|_| may_be_utf8);
        let text = utf8.map_or_else(|| code_page.decode(self.bytes()).0, Into::into);
        let mut parts = text.split("\\U+");
        let mut plain = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let code = part.get(..4).and_then(|hex| u32::from_str_radix(hex, 16).ok());
            match code.and_then(char::from_u32) {
                Some(character) => plain += &format!("{character}{}", &part[4..]),
                None => plain += &format!("\\U+{part}"),
            }
        }
        plain
    }
}

/// An entity, or a mark such as `SECTION`, with its groups.
pub(super) struct Record<'a> {
    /// In capitals.
    pub(super) kind: String,
    pub(super) groups: Vec<Group<'a>>,
    pub(super) place: FilePosition,
}

/// Where a record starts.
#[derive(Clone, Copy, Debug)]
pub(super) enum FilePosition {
    Line(usize),
    Byte(usize),
}

impl std::fmt::Display for FilePosition {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(byte) => write!(f, "byte {byte}"),
        }
    }
}

/// Groups that are looked up by their code.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a>(pub(super) &'a [Group<'a>]);

impl<'a> Fields<'a> {
    pub(super) fn get(self, code: i32) -> Option<Group<'a>> {
        self.0.iter().copied().find(|group| group.code == code)
    }

    pub(super) fn number_or(self, code: i32, default: f64) -> Result<f64> {
        self.get(code).map_or(Ok(default), Group::number)
    }

    pub(super) fn number(self, code: i32) -> Result<f64> {
        self.get(code).ok_or_else(|| Error::input(format!("group {code} is missing")))?.number()
    }

    /// A whole number such as a set of flags, which is 0 unless given.
    pub(super) fn integer(self, code: i32) -> Result<u32> {
        Ok(self.number_or(code, 0.0)? as u32)
    }

    /// The point whose x has that code.
    pub(super) fn point(self, code: i32) -> Result<Point> {
        Ok(Point::new(self.number(code)?, self.number(code + 10)?))
    }

    pub(super) fn optional_point(self, code: i32) -> Result<Option<Point>> {
        self.get(code).map(|_| self.point(code)).transpose()
    }

    /// The stretches that each start with that code and reach to the next.
    pub(super) fn runs(self, code: i32) -> impl Iterator<Item = Self> {
        let runs = self.0.chunk_by(move |_, next| next.code != code);
        runs.filter(move |run| run[0].code == code).map(Self)
    }

    /// The groups before the first with that code.
    pub(super) fn before(self, code: i32) -> Self {
        Self(self.0.split(|group| group.code == code).next().unwrap_or_default())
    }

    pub(super) fn numbers(self, code: i32) -> Result<Vec<f64>> {
        self.runs(code).map(|run| run.number(code)).collect()
    }

    pub(super) fn points(self, code: i32) -> Result<Vec<Point>> {
        self.runs(code).map(|run| run.point(code)).collect()
    }
}

impl Record<'_> {
    pub(super) fn fields(&self) -> Fields<'_> {
        Fields(&self.groups)
    }
}

#[derive(Clone, Copy)]
enum Syntax {
    Text,
    /// Before release 13 a code has one byte.
    Binary {
        has_short_codes: bool,
    },
}

/// Reads a file record by record.
pub(super) struct Records<'a> {
    rest: &'a [u8],
    size: usize,
    line: usize,
    syntax: Syntax,
    /// The start of the next record.
    ahead: Option<(Group<'a>, FilePosition)>,
}

impl<'a> Records<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Result<Self> {
        let (rest, syntax) = match bytes.strip_prefix(BINARY_MARK) {
            Some(rest) => (rest, Syntax::Binary { has_short_codes: rest.get(1) != Some(&0) }),
            None => (bytes, Syntax::Text),
        };
        let mut records = Self { rest, size: bytes.len(), line: 0, syntax, ahead: None };
        records.groups_to_next_record()?;
        Ok(records)
    }

    pub(super) fn next(&mut self) -> Result<Option<Record<'a>>> {
        let Some((start, place)) = self.ahead.take() else { return Ok(None) };
        let kind = String::from_utf8_lossy(start.bytes()).to_ascii_uppercase();
        if kind == "EOF" {
            return Ok(None);
        }
        Ok(Some(Record { kind, groups: self.groups_to_next_record()?, place }))
    }

    /// The next record if it is of that kind.
    pub(super) fn next_if(&mut self, kind: &str) -> Result<Option<Record<'a>>> {
        match self.ahead {
            Some((start, _)) if start.bytes().eq_ignore_ascii_case(kind.as_bytes()) => self.next(),
            _ => Ok(None),
        }
    }

    fn groups_to_next_record(&mut self) -> Result<Vec<Group<'a>>> {
        let mut groups = Vec::new();
        loop {
            let (group, place) = match self.syntax {
                Syntax::Text => (self.text_group()?, FilePosition::Line(self.line)),
                Syntax::Binary { has_short_codes } => {
                    let place = FilePosition::Byte(self.size - self.rest.len());
                    (self.binary_group(has_short_codes), place)
                }
            };
            match group {
                Some(group) if group.code == COMMENT => {}
                Some(group) if group.code != 0 => groups.push(group),
                start => {
                    self.ahead = start.map(|start| (start, place));
                    return Ok(groups);
                }
            }
        }
    }

    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count)
    }

    fn take_array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.try_into().ok()
    }

    fn take_line(&mut self) -> Option<&'a [u8]> {
        self.rest.first()?;
        let end = self.rest.iter().position(|byte| b"\r\n".contains(byte));
        let line = self.take(end.unwrap_or(self.rest.len()));
        // A file that was converted twice has two carriage returns before each line feed.
        let endings = [&b"\r\r\n"[..], b"\r\n"];
        let ending = endings.into_iter().find(|ending| self.rest.starts_with(ending));
        self.take(ending.map_or(1, <[u8]>::len));
        self.line += 1;
        line
    }

    /// The next group, or `None` at the end of the file.
    fn text_group(&mut self) -> Result<Option<Group<'a>>> {
        let code = std::iter::from_fn(|| self.take_line()).find(|l| !l.trim_ascii().is_empty());
        let Some(code) = code.map(String::from_utf8_lossy) else { return Ok(None) };
        let code = code.trim().parse().map_err(|_| {
            Error::input(format!(
                "line {}: expected a DXF group code, not \"{code:.40}\"; export the drawing again",
                self.line
            ))
        })?;
        Ok(self.take_line().map(|value| Group { code, value: Value::Text(value) }))
    }

    fn binary_group(&mut self, has_short_codes: bool) -> Option<Group<'a>> {
        let short = if has_short_codes { self.take_array::<1>()?[0] } else { u8::MAX };
        let code = match short {
            u8::MAX => i32::from(i16::from_le_bytes(self.take_array()?)),
            short => i32::from(short),
        };
        let value = match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
                Value::Number(f64::from_le_bytes(self.take_array()?))
            }
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                Value::Number(i16::from_le_bytes(self.take_array()?).into())
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => {
                Value::Number(i32::from_le_bytes(self.take_array()?).into())
            }
            160..=169 => Value::Number(i64::from_le_bytes(self.take_array()?) as f64),
            290..=299 => Value::Number(self.take_array::<1>()?[0].into()),
            310..=319 | 1004 => {
                let [length] = self.take_array()?;
                Value::Text(self.take(length.into())?)
            }
            _ => {
                let length = self.rest.iter().position(|&byte| byte == 0)?;
                Value::Text(&self.take(length + 1)?[..length])
            }
        };
        Some(Group { code, value })
    }
}

/// The record of groups that are written as `0 LINE 10 1.5`.
#[cfg(test)]
pub(super) fn record(words: &str) -> Record<'_> {
    let words: Vec<&str> = words.split_whitespace().collect();
    let groups = words[2..]
        .chunks(2)
        .map(|pair| Group {
            code: pair[0].parse().unwrap(),
            value: Value::Text(pair[1].as_bytes()),
        })
        .collect();
    Record { kind: words[1].into(), groups, place: FilePosition::Line(1) }
}

#[cfg(test)]
mod tests {
    use encoding_rs::WINDOWS_1251;

    use super::*;

    #[test]
    fn text_and_both_binary_forms_give_the_same_record() -> Result<()> {
        let x = 1.5_f64.to_le_bytes();
        for bytes in [
            b"999\nmade by hand\n  0\nline\n 10\n1.5\n 70\n 3\n0\nEOF".to_vec(),
            b"\r0\rLINE\r1\r\r10\r1,5\r70\r3\r".to_vec(),
            [BINARY_MARK, b"\0\0LINE\0\x0a\0", &x, b"\x46\0\x03\0"].concat(),
            [BINARY_MARK, b"\0LINE\0\x0a", &x, b"\xff\xe8\x03note\0\x46\x03\0"].concat(),
        ] {
            let mut records = Records::new(&bytes)?;
            let line = records.next()?.unwrap();
            assert_eq!(line.kind, "LINE");
            assert_eq!((line.fields().number(10)?, line.fields().integer(70)?), (1.5, 3));
            assert!(records.next()?.is_none());
        }
        Ok(())
    }

    #[test]
    fn a_name_may_be_in_a_code_page_or_escaped() {
        for bytes in ["Пол".as_bytes(), b"\xcf\xee\xeb", br"\U+041F\U+043E\U+043B"] {
            assert_eq!(
                Group { code: 8, value: Value::Text(bytes) }.text(WINDOWS_1251, true),
                "Пол"
            );
        }
        // These bytes are valid UTF-8 too.
        assert_eq!(
            Group { code: 8, value: Value::Text(b"\xc7\xbd") }.text(encoding_rs::GBK, false),
            "墙"
        );
    }
}
