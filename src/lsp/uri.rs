//! Between the paths of files and the URIs by which a client names them.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A document that is in no file, such as `untitled:1`, has its URI for a path.
pub fn path_of(uri: &Uri) -> PathBuf {
    let Some(rest) = uri.as_str().strip_prefix("file:") else { return uri.as_str().into() };
    let local = ["///", "//localhost/"].into_iter().find(|start| rest.starts_with(start));
    let path = local.map_or(rest, |start| &rest[start.len() - 1..]);
    let path = percent_decode_str(path).decode_utf8_lossy();
    let has_drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
    path.strip_prefix('/').filter(|_| has_drive).unwrap_or(&path).into()
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let absolute = std::path::absolute(path).ok()?;
    let mut text = absolute.to_str()?.to_owned();
    if cfg!(windows) {
        text = text.replacen(r"\\?\UNC", r"\", 1).replacen(r"\\?\", "", 1).replace('\\', "/");
    }
    let slashes = if text.starts_with("//") {
        ""
    } else if text.starts_with('/') {
        "//"
    } else {
        "///"
    };
    format!("file:{slashes}{}", percent_encode(text.as_bytes(), ESCAPED)).parse().ok()
}
