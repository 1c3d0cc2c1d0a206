//! Between URIs and paths. Editors differ on which characters they escape, and on how a `file` URI starts.

use std::path::{Path, PathBuf};

/// Equal for all spellings of one URI.
pub(super) fn normalised(uri: &str) -> Vec<u8> {
    file_path(uri).unwrap_or_else(|| unescaped(uri))
}

/// The file on this machine, if the URI names one.
pub(super) fn to_path(uri: &str) -> Option<PathBuf> {
    let bytes = file_path(uri)?;
    #[cfg(unix)]
    return Some(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into());
    #[cfg(not(unix))]
    Some(String::from_utf8(bytes).ok()?.trim_start_matches('/').into())
}

pub(super) fn of_path(path: &Path) -> String {
    let spell = |&byte: &u8| match byte {
        b'\\' if cfg!(windows) => "/".to_owned(),
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let path: String = path.as_os_str().as_encoded_bytes().iter().map(spell).collect();
    format!("file:///{}", path.trim_start_matches('/'))
}

fn file_path(uri: &str) -> Option<Vec<u8>> {
    let (_, rest) = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let path = rest.strip_prefix("//").map_or(rest, |after| after.strip_prefix("localhost").unwrap_or(after));
    let mut path = Some(unescaped(path)).filter(|path| path.starts_with(b"/"))?;
    if let [b'/', drive, b':', ..] = &mut path[..] {
        drive.make_ascii_lowercase();
    }
    Some(path)
}

/// A `%` that starts no escape stands for itself.
fn unescaped(text: &str) -> Vec<u8> {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let digits = piece.get(..2).filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(b'%'));
        bytes.extend(&piece.as_bytes()[if escaped.is_some() { 2 } else { 0 }..]);
    }
    bytes
}
