//! Steps through a file in which text and raw numbers are mixed.

use crate::geometry::Vec3;
use crate::input::{InputError, text};
use std::io::Read;
use std::path::{Path, PathBuf};

pub(super) type Parsed<T> = Result<T, InputError>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Syntax {
    /// Only blanks part the words.
    Plain,
    /// With C's comments, brackets and semicolons.
    C,
    /// With round brackets.
    Scheme,
}

pub(super) struct Cursor {
    path: PathBuf,
    bytes: Vec<u8>,
    at: usize,
    /// Whether `integer` and `real` read raw bytes.
    pub raw: bool,
    pub big_endian: bool,
    pub syntax: Syntax,
    /// Lines mean nothing once raw bytes have been passed.
    passed_raw: bool,
}

impl Cursor {
    /// Reads the whole file, and unpacks it if it is gzipped.
    pub fn open(path: &Path) -> Parsed<Self> {
        let failed = |what: &str, error| InputError::in_file(path, None, format!("cannot be {what}: {error}"));
        let mut bytes = std::fs::read(path).map_err(|error| failed("read", error))?;
        if bytes.starts_with(&[0x1f, 0x8b]) {
            let packed = std::mem::take(&mut bytes);
            let unpacked = flate2::read::MultiGzDecoder::new(&packed[..]).read_to_end(&mut bytes);
            unpacked.map_err(|error| failed("unpacked", error))?;
        } else if matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [_, 0, ..] | [0, ..]) {
            bytes = text::read(path)?.into_bytes();
        }
        let at = if bytes.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
        Ok(Self {
            path: path.to_owned(),
            bytes,
            at,
            raw: false,
            big_endian: false,
            syntax: Syntax::Plain,
            passed_raw: false,
        })
    }

    pub fn fault(&self, message: impl Into<String>) -> InputError {
        let line = || {
            let before = &self.bytes[..self.at];
            1 + [b'\n', b'\r']
                .map(|end| before.iter().filter(|&&byte| byte == end).count())
                .into_iter()
                .fold(0, usize::max)
        };
        InputError::in_file(&self.path, (!self.passed_raw).then(line), message)
    }

    fn unexpected(&self, wanted: &str, word: &[u8]) -> InputError {
        if word.is_empty() {
            return self.fault(format!("the file is cut off: it ends where {wanted} should be"));
        }
        let shown = String::from_utf8_lossy(&word[..word.len().min(40)]).replace(char::is_control, "?");
        self.fault(format!("expected {wanted}, but found `{shown}`"))
    }

    pub fn position(&self) -> usize {
        self.at
    }

    pub fn return_to(&mut self, position: usize) {
        self.at = position;
    }

    fn rest(&self) -> &[u8] {
        &self.bytes[self.at..]
    }

    fn advance_while(&mut self, passes: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| passes(byte)).count();
    }

    /// Moves to just after `marker`, or to the end. Returns whether it was there.
    pub fn skip_past(&mut self, marker: &[u8]) -> bool {
        let found = self.rest().windows(marker.len()).position(|window| window == marker);
        self.at = found.map_or(self.bytes.len(), |offset| self.at + offset + marker.len());
        found.is_some()
    }

    /// The next byte that is not blank or in a comment.
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            self.advance_while(|byte| byte.is_ascii_whitespace());
            match self.rest() {
                [b'/', b'/', ..] if self.syntax == Syntax::C => {
                    self.advance_while(|byte| !matches!(byte, b'\n' | b'\r'))
                }
                [b'/', b'*', ..] if self.syntax == Syntax::C => _ = self.skip_past(b"*/"),
                rest => return rest.first().copied(),
            }
        }
    }

    pub fn looks_at(&mut self, start: &[u8]) -> bool {
        self.peek();
        self.rest().starts_with(start)
    }

    /// Moves past the bracket that closes the list that it is in. With `escapes`, a backslash hides the next byte.
    pub fn leave_list(&mut self, escapes: bool) -> Parsed<()> {
        let (mut depth, mut quoted, mut hidden) = (1_usize, false, false);
        let closes = |&byte: &u8| {
            match byte {
                _ if hidden => hidden = false,
                b'\\' => hidden = escapes,
                b'"' => quoted = !quoted,
                b'(' if !quoted => depth += 1,
                b')' if !quoted => depth -= 1,
                _ => {}
            }
            depth == 0
        };
        let end = self.rest().iter().position(closes).ok_or_else(|| self.unexpected("a closing bracket", &[]))?;
        self.at += end + 1;
        Ok(())
    }

    /// Passes the next word, quotation or bracket, and returns where it began.
    fn pass_word(&mut self) -> usize {
        let (like_c, has_brackets) = (self.syntax == Syntax::C, self.syntax != Syntax::Plain);
        let is_mark =
            |byte| (has_brackets && matches!(byte, b'(' | b')')) || (like_c && matches!(byte, b'{' | b'}' | b';'));
        let (first, start) = (self.peek(), self.at);
        self.at += usize::from(first.is_some());
        match first {
            Some(b'"') => _ = self.skip_past(b"\""),
            Some(first) if !is_mark(first) => {
                let inside = |byte: u8| !(byte.is_ascii_whitespace() || is_mark(byte) || (like_c && byte == b'/'));
                self.advance_while(inside);
            }
            _ => {}
        }
        start
    }

    /// The next word, without its quotes.
    pub fn word(&mut self) -> Parsed<String> {
        let start = self.pass_word();
        let word = &self.bytes[start..self.at];
        if word.is_empty() {
            return Err(self.unexpected("more", word));
        }
        let code_page = |_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(word).0;
        Ok(str::from_utf8(word).map_or_else(code_page, Into::into).trim_matches('"').to_owned())
    }

    pub fn expect(&mut self, wanted: &str) -> Parsed<()> {
        let start = self.pass_word();
        let word = &self.bytes[start..self.at];
        if word == wanted.as_bytes() { Ok(()) } else { Err(self.unexpected(&format!("`{wanted}`"), word)) }
    }

    /// Passes the end of the line, after which raw bytes may start.
    pub fn end_line(&mut self) {
        self.advance_while(|byte| matches!(byte, b' ' | b'\t' | b'\r'));
        self.at += usize::from(self.rest().starts_with(b"\n"));
    }

    fn parse<T: std::str::FromStr>(&mut self, wanted: &str) -> Parsed<T> {
        let start = self.pass_word();
        let word = &self.bytes[start..self.at];
        str::from_utf8(word).ok().and_then(|word| word.parse().ok()).ok_or_else(|| self.unexpected(wanted, word))
    }

    /// The next bytes, the least significant first.
    fn take<const N: usize>(&mut self) -> Parsed<[u8; N]> {
        self.passed_raw = true;
        let mut bytes = *self.rest().first_chunk().ok_or_else(|| self.unexpected("a number", &[]))?;
        self.at += N;
        if self.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// A whole number, which takes `width` bytes if it is raw.
    pub fn integer(&mut self, width: usize) -> Parsed<i64> {
        match (self.raw, width) {
            (false, _) => self.parse("a whole number"),
            (true, 4) => Ok(i32::from_le_bytes(self.take()?).into()),
            (true, _) => Ok(i64::from_le_bytes(self.take()?)),
        }
    }

    /// A whole number without a sign, which is hexadecimal, or takes `width` bytes if it is raw.
    pub fn hexadecimal(&mut self, width: usize) -> Parsed<u32> {
        if self.raw {
            let number = self.integer(width)?;
            return u32::try_from(number).map_err(|_| self.fault(format!("holds {number} where an index should be")));
        }
        let start = self.pass_word();
        let word = &self.bytes[start..self.at];
        let number = str::from_utf8(word).ok().and_then(|word| u32::from_str_radix(word, 16).ok());
        number.ok_or_else(|| self.unexpected("a hexadecimal number", word))
    }

    /// A number of items, refused if what is left of the file could not hold so many.
    pub fn count(&mut self, width: usize) -> Parsed<usize> {
        let count = self.integer(width)?;
        self.plausible(count)
    }

    pub fn plausible(&self, count: i64) -> Parsed<usize> {
        let left = self.rest().len();
        usize::try_from(count).ok().filter(|&count| count <= left / 2).ok_or_else(|| {
            self.fault(format!("claims {count} items, but only {left} bytes follow: the file is cut off or damaged"))
        })
    }

    pub fn real(&mut self, width: usize) -> Parsed<f64> {
        match (self.raw, width) {
            (false, _) => self.parse("a number"),
            (true, 4) => Ok(f32::from_le_bytes(self.take()?).into()),
            (true, _) => Ok(f64::from_le_bytes(self.take()?)),
        }
    }

    pub fn point(&mut self, width: usize) -> Parsed<Vec3> {
        self.point_in(3, width)
    }

    /// In two dimensions, z is zero.
    pub fn point_in(&mut self, dimensions: usize, width: usize) -> Parsed<Vec3> {
        let point =
            Vec3::new(self.real(width)?, self.real(width)?, if dimensions > 2 { self.real(width)? } else { 0.0 });
        let sound = point.iter().all(|x| x.abs() < 1e15);
        if sound { Ok(point) } else { Err(self.fault("a coordinate is not a finite number of a usable size")) }
    }
}
