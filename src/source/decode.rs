//! From the bytes of a file, as people save them, to text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub const LARGEST_FILE: usize = 16 << 20;

pub struct Decoded {
    /// Without a byte-order mark, and with every line ending as LF.
    pub text: String,
    /// What had to be guessed, if anything.
    pub doubt: Option<&'static str>,
}

pub fn decode(bytes: &[u8]) -> Decoded {
    let (encoding, body) = match bytes {
        [0xEF, 0xBB, 0xBF, body @ ..] => (UTF_8, body),
        [0xFF, 0xFE, body @ ..] => (UTF_16LE, body),
        [0xFE, 0xFF, body @ ..] => (UTF_16BE, body),
        _ => (UTF_8, bytes),
    };
    let (text, doubt) = match encoding.decode_without_bom_handling(body) {
        (text, false) if encoding == UTF_8 && is_mostly_every_other_zero(body) => {
            (text, Some("looks like UTF-16 but has no byte-order mark, so it is read as UTF-8"))
        }
        (text, _) if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) => {
            (text, Some("looks like UTF-32, but is read as UTF-16"))
        }
        (text, false) => (text, None),
        (_, true) if encoding == UTF_8 => (
            WINDOWS_1252.decode_without_bom_handling(body).0,
            Some("is not valid UTF-8, so it is read as Windows-1252"),
        ),
        (text, true) => (text, Some("holds broken UTF-16, which is read as U+FFFD")),
    };
    let text = if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into_owned()
    };
    Decoded { text, doubt }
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

pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    read_limited(File::open(path)?)
}
