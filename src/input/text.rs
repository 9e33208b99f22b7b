//! Text files as people save them: with byte-order marks, in UTF-16 or a Windows code page, with any line ends.

use super::InputError;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::fs;
use std::path::Path;

/// The text of a file, with every line ended by `\n`.
pub(crate) fn read(path: &Path) -> Result<String, InputError> {
    decode(read_bytes(path)?).map_err(|message| InputError::in_file(path, None, message))
}

pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    let fault = |message: String| InputError::in_file(path, None, message);
    let unreadable = |error: std::io::Error| fault(format!("cannot be read: {error}"));
    if !fs::metadata(path).map_err(unreadable)?.is_file() {
        return Err(fault("is not a file".to_owned()));
    }
    fs::read(path).map_err(unreadable)
}

pub(super) fn decode(mut bytes: Vec<u8>) -> Result<String, &'static str> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\x1f\x8b") {
        return Err("is a workbook or an archive, not text; unpack it, or save the sheet as CSV");
    }
    if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err("is an old .xls workbook, or has a password; save the sheet as CSV, or as .xlsx without one");
    }
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked_encoding(&bytes), 0));
    bytes.drain(..mark);
    let text = if encoding == UTF_8 {
        String::from_utf8(bytes).unwrap_or_else(|error| decode_code_page(error.as_bytes()))
    } else {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        text.ok_or("is UTF-16 text that is damaged or cut short")?.into_owned()
    };
    if text.contains('\0') {
        return Err("holds zero bytes, so it is binary or damaged; save it as UTF-8 text");
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

/// UTF-16 without a mark shows itself by the zero half of each ASCII character.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let pairs = || bytes.chunks_exact(2).take(2048);
    let mostly_zero = |half: usize| 2 * pairs().filter(|pair| pair[half] == 0).count() > pairs().count();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => UTF_8,
    }
}

/// Reads what is not UTF-8 as Windows-1252. Digits and unit signs are the same in the other Windows code pages, so a
/// wrong guess can only misspell a title.
fn decode_code_page(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let saved = "d (µm)\r\n250\r";
        let wide = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        let marked = format!("\u{feff}{saved}");
        for bytes in [
            marked.clone().into_bytes(),
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            wide(saved, u16::to_le_bytes),
            wide(saved, u16::to_be_bytes),
            b"d (\xB5m)\n250\n".to_vec(),
        ] {
            assert_eq!(decode(bytes).unwrap(), "d (µm)\n250\n");
        }
    }

    #[test]
    fn workbooks_and_binary_files_are_named_as_such() {
        assert!(decode(b"PK\x03\x04 sheet".to_vec()).unwrap_err().contains("CSV"));
        assert!(decode(b"x,y\n1,2\n\0\0\0\0".to_vec()).unwrap_err().contains("binary"));
        assert!(decode(b"\xFF\xFEx\0y".to_vec()).unwrap_err().contains("cut short"));
    }
}
