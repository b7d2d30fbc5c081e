//! From the bytes of a file, as people save them, to text, and back.

use std::borrow::Cow;
use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub const LARGEST_FILE: usize = 16 << 20;

pub struct Decoded {
    /// Without a byte-order mark, and with every line ending as LF.
    pub text: String,
    /// What had to be guessed, if anything.
    pub doubt: Option<&'static str>,
}

/// A file's characters, and how they are stored.
struct Stored<'a> {
    byte_order_mark: &'a [u8],
    encoding: &'static Encoding,
    text: Cow<'a, str>,
    doubt: Option<&'static str>,
}

impl<'a> Stored<'a> {
    fn of(bytes: &'a [u8]) -> Self {
        let (mut encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
        let (byte_order_mark, body) = bytes.split_at(mark_length);
        let (text, doubt) = match encoding.decode_without_bom_handling(body) {
            (text, false) if encoding == UTF_8 && is_mostly_every_other_zero(body) => {
                (text, Some("looks like UTF-16 but has no byte-order mark, so it is read as UTF-8"))
            }
            (text, _) if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) => {
                (text, Some("looks like UTF-32, but is read as UTF-16"))
            }
            (text, false) => (text, None),
            (_, true) if encoding == UTF_8 => {
                encoding = WINDOWS_1252;
                (
                    encoding.decode_without_bom_handling(body).0,
                    Some("is not valid UTF-8, so it is read as Windows-1252"),
                )
            }
            (text, true) => (text, Some("holds broken UTF-16, which is read as U+FFFD")),
        };
        Self { byte_order_mark, encoding, text, doubt }
    }

    fn store(&self, text: &str) -> Vec<u8> {
        let mut bytes = self.byte_order_mark.to_vec();
        // `encoding_rs` reads UTF-16, but does not write it.
        if self.encoding == UTF_16LE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
        } else if self.encoding == UTF_16BE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
        } else {
            bytes.extend_from_slice(&self.encoding.encode(text).0);
        }
        bytes
    }
}

pub fn decode(bytes: &[u8]) -> Decoded {
    let Stored { text, doubt, .. } = Stored::of(bytes);
    let text = if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into_owned()
    };
    Decoded { text, doubt }
}

/// A changed text in the encoding and the line endings of the `original`. Nothing if that would lose
/// anything.
pub fn encode_like(original: &[u8], text: &str) -> Option<Vec<u8>> {
    let stored = Stored::of(original);
    let mut endings: Vec<_> = line_endings(&stored.text).map(|(_, ending)| ending).collect();
    // Mixed endings stay with their lines for as long as none is added or removed.
    if endings.len() != text.matches('\n').count() {
        endings.truncate(1);
    }
    let mut endings = endings.into_iter().cycle();
    let mut ended = String::new();
    for line in text.split_inclusive('\n') {
        match line.strip_suffix('\n') {
            Some(content) => ended.extend([content, endings.next().unwrap_or("\n")]),
            None => ended += line,
        }
    }
    let bytes = stored.store(&ended);
    (stored.store(&stored.text) == original && decode(&bytes).text == text).then_some(bytes)
}

/// Each LF, CRLF and lone CR, with its offset.
pub fn line_endings(text: &str) -> impl Iterator<Item = (usize, &'static str)> {
    let bytes = text.as_bytes();
    bytes.iter().enumerate().filter_map(|(offset, byte)| match byte {
        b'\r' if bytes.get(offset + 1) == Some(&b'\n') => Some((offset, "\r\n")),
        b'\r' => Some((offset, "\r")),
        b'\n' if !bytes[..offset].ends_with(b"\r") => Some((offset, "\n")),
        _ => None,
    })
}

fn is_mostly_every_other_zero(bytes: &[u8]) -> bool {
    let pairs = bytes.chunks_exact(2).take(64);
    2 * pairs.clone().filter(|pair| (pair[0] == 0) != (pair[1] == 0)).count() > pairs.len()
}

/// Reads no more than a source file may hold, so that an endless file is refused too.
pub fn read_limited(file: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > LARGEST_FILE {
        return Err(io::Error::other("it is larger than the limit of 16 MiB"));
    }
    Ok(bytes)
}
