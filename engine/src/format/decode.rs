//! From the bytes of a file to text, for every format.

use std::borrow::Cow;
use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{ReadError, bounds};

/// Reads a stream to its end, but only just past the size that [`decode`]
/// accepts, so that an endless one is refused too.
pub fn read_bounded(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source
        .take(bounds::BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Decodes a text file: by its byte-order mark, as UTF-16, by its XML
/// declaration, as UTF-8, or else as Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, ReadError> {
    if bytes.len() > bounds::BYTES {
        return Err(ReadError::new(format!(
            "the input is larger than the limit of {} MiB",
            bounds::BYTES >> 20
        )));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .ok_or_else(|| {
            ReadError::new(format!(
                "the input is marked as {} but is not",
                encoding.name()
            ))
            .help("save it again as UTF-8")
        })?;
    match text.find('\0') {
        Some(offset) => Err(
            ReadError::new("the input is not text: it has a NUL character")
                .help("unpack it if it is compressed, or save it as UTF-8")
                .at(&text, offset),
        ),
        None => Ok(text),
    }
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => match declared(bytes) {
            Some(encoding) if encoding != UTF_8 && encoding.is_ascii_compatible() => encoding,
            _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
            _ => WINDOWS_1252,
        },
    }
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&b| b == b'>').next()?;
    let after = std::str::from_utf8(declaration)
        .ok()?
        .split_once("encoding")?
        .1;
    Encoding::for_label(after.split(['"', '\'']).nth(1)?.as_bytes())
}
