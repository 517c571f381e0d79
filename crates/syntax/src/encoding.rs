//! Bytes on disk to text: UTF-8 with or without a byte-order mark, and UTF-16 with one.

/// A file that is not valid in its encoding.
#[derive(Debug, PartialEq, Eq)]
pub struct EncodingError {
    /// The file's text, with U+FFFD for whatever was invalid.
    pub text: String,
    /// Of the first fault, in `text`.
    pub offset: usize,
    pub message: &'static str,
}

const BAD_UTF8: &str = "invalid UTF-8 encoding: the file is probably in a legacy code page \
                        such as Windows-1252 or Shift JIS; save it as UTF-8";
const BAD_UTF16: &str = "invalid UTF-16 encoding: the file is probably damaged; save it as UTF-8";

/// Decodes a file, dropping its byte-order mark. Line endings are left as they are.
pub fn decode(mut bytes: Vec<u8>) -> Result<String, EncodingError> {
    match bytes.as_slice() {
        [0xff, 0xfe, rest @ ..] => return decode_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => return decode_utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, ..] => drop(bytes.drain(..3)),
        _ => {}
    }
    String::from_utf8(bytes).map_err(|error| EncodingError {
        offset: error.utf8_error().valid_up_to(),
        text: String::from_utf8_lossy(error.as_bytes()).into_owned(),
        message: BAD_UTF8,
    })
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, EncodingError> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let chars = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
    let (mut text, mut fault) = (String::with_capacity(pairs.len()), None);
    for c in chars.chain(odd_byte.iter().map(|_| None)) {
        if c.is_none() {
            fault.get_or_insert(text.len());
        }
        text.push(c.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    match fault {
        None => Ok(text),
        Some(offset) => Err(EncodingError { text, offset, message: BAD_UTF16 }),
    }
}
