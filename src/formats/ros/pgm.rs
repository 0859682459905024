//! PGM images, read a row at a time.

use std::io::BufRead;

use super::rule::{Occupancy, Rule};
use crate::{Error, Result};

/// Reads what follows the mark `P5`, or `P2` if the samples are text.
pub(super) fn read(mut file: impl BufRead, is_text: bool, rule: Rule) -> Result<Occupancy> {
    let (Some(width), Some(height), Some(white)) =
        (number(&mut file), number(&mut file), sample(&mut file).filter(|&white| white > 0))
    else {
        return Err(Error::input(
            "the header of a PGM image is its width, its height and its white, from 1 to 65535",
        ));
    };
    let mut map = Occupancy::new(rule, width, height, white)?;
    let mut bytes = vec![0; if white > u8::MAX.into() { 2 * width } else { width }];
    for row in 0..height {
        let was_read = if is_text {
            let samples: Option<Vec<u16>> = (0..width).map(|_| sample(&mut file)).collect();
            samples.map(|samples| map.push_row(&samples, 1))
        } else {
            file.read_exact(&mut bytes).ok().map(|()| map.push_bytes(&bytes, 1))
        };
        if was_read.is_none() {
            return Err(Error::input(format!(
                "the header says {width} x {height} pixels, but the file is far too short or is \
                 damaged: only {row} rows can be read"
            )));
        }
    }
    Ok(map)
}

fn sample(file: &mut impl BufRead) -> Option<u16> {
    number(file)?.try_into().ok()
}

/// The whole number that follows any white space and comments. One byte after it is taken too.
fn number(file: &mut impl BufRead) -> Option<usize> {
    let (mut number, mut in_comment) = (None, false);
    for byte in std::io::Read::bytes(file) {
        match byte.ok()? {
            b'\r' | b'\n' if in_comment && number.is_none() => in_comment = false,
            b'\r' | b'\n' if in_comment => break,
            _ if in_comment => {}
            b'#' => in_comment = true,
            digit @ b'0'..=b'9' => {
                let tens = number.unwrap_or(0_usize).checked_mul(10)?;
                number = Some(tens.checked_add((digit - b'0').into())?);
            }
            space if !space.is_ascii_whitespace() => return None,
            _ if number.is_some() => break,
            _ => {}
        }
    }
    number
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_ends_at_one_white_space_or_comment() {
        let mut file = &b"\n# 7 by 7\r\n12 3# rows\n255\n\n"[..];
        assert_eq!([(); 3].map(|()| number(&mut file)), [Some(12), Some(3), Some(255)]);
        assert_eq!(file, b"\n");
        assert_eq!(number(&mut &b"99999999999999999999999 "[..]), None);
    }
}
