//! Cuts MessagePack into single values and the heads of lists and maps.

use super::error::DecodeError;
use rmp::Marker;
use serde::de::{Error, Expected, Unexpected};
use std::io::Read;

#[derive(Debug, Clone, Copy)]
pub(super) enum Token {
    Nil,
    Bool(bool),
    Unsigned(u64),
    Negative(i64),
    Float(f64),
    /// The content of these two is in `Tokens`.
    Text,
    Bytes,
    /// With the number of items, or of pairs, that follow.
    List(usize),
    Map(usize),
}

pub(super) struct Tokens<'a> {
    source: &'a mut dyn Read,
    /// To be given again.
    pub held: Option<Token>,
    pub text: String,
    pub bytes: Vec<u8>,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a mut dyn Read) -> Self {
        Self { source, held: None, text: String::new(), bytes: Vec::new() }
    }

    #[inline(never)]
    pub fn next(&mut self) -> Result<Token, DecodeError> {
        if let Some(token) = self.held.take() {
            return Ok(token);
        }
        let signed = |number: i64| u64::try_from(number).map_or(Token::Negative(number), Token::Unsigned);
        let marker = Marker::from_u8(self.number(1)? as u8);
        let field = match marker {
            Marker::FixStr(count) | Marker::FixArray(count) | Marker::FixMap(count) | Marker::FixPos(count) => {
                count.into()
            }
            Marker::U8 | Marker::I8 | Marker::Str8 | Marker::Bin8 => self.number(1)?,
            Marker::U16 | Marker::I16 | Marker::Str16 | Marker::Bin16 | Marker::Array16 | Marker::Map16 => {
                self.number(2)?
            }
            Marker::U32
            | Marker::I32
            | Marker::F32
            | Marker::Str32
            | Marker::Bin32
            | Marker::Array32
            | Marker::Map32 => self.number(4)?,
            Marker::U64 | Marker::I64 | Marker::F64 => self.number(8)?,
            _ => 0,
        };
        Ok(match marker {
            Marker::Null => Token::Nil,
            Marker::True | Marker::False => Token::Bool(marker == Marker::True),
            Marker::FixPos(_) | Marker::U8 | Marker::U16 | Marker::U32 | Marker::U64 => Token::Unsigned(field),
            Marker::FixNeg(number) => signed(number.into()),
            Marker::I8 => signed((field as i8).into()),
            Marker::I16 => signed((field as i16).into()),
            Marker::I32 => signed((field as i32).into()),
            Marker::I64 => signed(field as i64),
            Marker::F32 => Token::Float(f32::from_bits(field as u32).into()),
            Marker::F64 => Token::Float(f64::from_bits(field)),
            Marker::FixArray(_) | Marker::Array16 | Marker::Array32 => Token::List(field as usize),
            Marker::FixMap(_) | Marker::Map16 | Marker::Map32 => Token::Map(field as usize),
            Marker::Bin8 | Marker::Bin16 | Marker::Bin32 => self.fill(field).map(|()| Token::Bytes)?,
            Marker::FixStr(_) | Marker::Str8 | Marker::Str16 | Marker::Str32 => {
                self.fill(field)?;
                str::from_utf8(&self.bytes).map_err(DecodeError::custom)?.clone_into(&mut self.text);
                Token::Text
            }
            _ => return Err(DecodeError::custom("a value is of an unknown kind")),
        })
    }

    fn number(&mut self, width: usize) -> Result<u64, DecodeError> {
        let mut bytes = [0; 8];
        self.source.read_exact(&mut bytes[8 - width..]).map_err(DecodeError::custom)?;
        Ok(u64::from_be_bytes(bytes))
    }

    /// The buffer grows with what is really there, so that a false length cannot exhaust the memory.
    fn fill(&mut self, length: u64) -> Result<(), DecodeError> {
        self.bytes.clear();
        let found = Read::take(&mut *self.source, length).read_to_end(&mut self.bytes).map_err(DecodeError::custom)?;
        if found as u64 == length { Ok(()) } else { Err(DecodeError::custom("the data end too soon")) }
    }

    /// Passes over one value, with all that it holds.
    #[inline(never)]
    pub fn skip(&mut self) -> Result<(), DecodeError> {
        let mut left = 1_u64;
        while left > 0 {
            left = left - 1
                + match self.next()? {
                    Token::List(count) => count as u64,
                    Token::Map(count) => 2 * count as u64,
                    _ => 0,
                };
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    pub fn mismatch(&self, token: Token, expected: &dyn Expected) -> DecodeError {
        let found = match token {
            Token::Nil => Unexpected::Unit,
            Token::Bool(value) => Unexpected::Bool(value),
            Token::Unsigned(number) => Unexpected::Unsigned(number),
            Token::Negative(number) => Unexpected::Signed(number),
            Token::Float(number) => Unexpected::Float(number),
            Token::Text => Unexpected::Str(&self.text),
            Token::Bytes => Unexpected::Bytes(&self.bytes),
            Token::List(_) => Unexpected::Seq,
            Token::Map(_) => Unexpected::Map,
        };
        DecodeError::invalid_type(found, expected)
    }
}
