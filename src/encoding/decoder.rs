//! Serde's reader over the tokens. Each request calls only those methods of a visitor that can answer it, and leaves the
//! rest of the work to functions that are not generic.

use super::error::DecodeError;
use super::tokens::{Token, Tokens};
use serde::de::{self, DeserializeSeed, Deserializer, Error, Expected, Visitor};
use std::io::Read;

type Decoded<T> = Result<T, DecodeError>;

pub(super) struct Decoder<'a>(Tokens<'a>);

/// The items of a list, or the pairs of a map.
struct Items<'d, 'a> {
    decoder: &'d mut Decoder<'a>,
    count: usize,
    taken: usize,
    /// Of a struct that is written as a list.
    fields: Option<&'static [&'static str]>,
    /// The last one that was read.
    key: String,
}

impl<'a> Decoder<'a> {
    pub fn new(source: &'a mut dyn Read) -> Self {
        Self(Tokens::new(source))
    }

    fn items(&mut self, count: usize) -> Items<'_, 'a> {
        Items { decoder: self, count, taken: 0, fields: None, key: String::new() }
    }

    #[inline(never)]
    fn list(&mut self, expected: &dyn Expected) -> Decoded<Items<'_, 'a>> {
        match self.0.next()? {
            Token::List(count) => Ok(self.items(count)),
            other => Err(self.0.mismatch(other, expected)),
        }
    }

    #[inline(never)]
    fn map(&mut self, fields: Option<&'static [&'static str]>, expected: &dyn Expected) -> Decoded<Items<'_, 'a>> {
        match (self.0.next()?, fields) {
            (Token::Map(count), _) => Ok(self.items(count)),
            (Token::List(count), Some(names)) if (1..=names.len()).contains(&count) => {
                Ok(Items { fields, ..self.items(count) })
            }
            (other, _) => Err(self.0.mismatch(other, expected)),
        }
    }

    #[inline(never)]
    fn text(&mut self, expected: &dyn Expected) -> Decoded<&str> {
        match self.0.next()? {
            Token::Text => Ok(&self.0.text),
            other => Err(self.0.mismatch(other, expected)),
        }
    }

    #[inline(never)]
    fn float(&mut self, expected: &dyn Expected) -> Decoded<f64> {
        match self.0.next()? {
            Token::Float(number) => Ok(number),
            Token::Unsigned(number) => Ok(number as f64),
            Token::Negative(number) => Ok(number as f64),
            other => Err(self.0.mismatch(other, expected)),
        }
    }

    /// Takes the next value only if it is nil.
    #[inline(never)]
    fn takes_nil(&mut self) -> Decoded<bool> {
        self.0.held = Some(self.0.next()?).filter(|token| !matches!(token, Token::Nil));
        Ok(self.0.held.is_none())
    }

    /// A variant is its name, or a map from its name to its content.
    #[inline(never)]
    fn variant(&mut self) -> Decoded<Items<'_, 'a>> {
        match self.0.next()? {
            Token::Map(1) => Ok(self.items(1)),
            Token::Text => {
                self.0.held = Some(Token::Text);
                Ok(self.items(0))
            }
            other => Err(self.0.mismatch(other, &"one name, in quotes or as the only key of a table")),
        }
    }
}

macro_rules! forward {
    ($target:ident: $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Decoded<V::Value> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for &mut Decoder<'_> {
    type Error = DecodeError;

    forward!(deserialize_i64: deserialize_i8 deserialize_i16 deserialize_i32);
    forward!(deserialize_i64: deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);
    forward!(deserialize_f64: deserialize_f32);
    forward!(deserialize_str: deserialize_char deserialize_string deserialize_identifier);
    forward!(deserialize_any: deserialize_bool deserialize_bytes deserialize_byte_buf deserialize_unit);

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Decoded<V::Value> {
        match self.0.next()? {
            Token::Nil => visitor.visit_unit(),
            Token::Bool(value) => visitor.visit_bool(value),
            // TOML's integers are all signed, and the visitors of settings expect that.
            Token::Unsigned(number) => match i64::try_from(number) {
                Ok(signed) => visitor.visit_i64(signed),
                Err(_) => visitor.visit_u64(number),
            },
            Token::Negative(number) => visitor.visit_i64(number),
            Token::Float(number) => visitor.visit_f64(number),
            Token::Text => visitor.visit_str(&self.0.text),
            Token::Bytes => visitor.visit_bytes(&self.0.bytes),
            Token::List(count) => self.items(count).read_all(|items| visitor.visit_seq(items)),
            Token::Map(count) => self.items(count).read_all(|items| visitor.visit_map(items)),
        }
    }

    fn deserialize_i64<V: Visitor<'de>>(self, visitor: V) -> Decoded<V::Value> {
        match self.0.next()? {
            Token::Unsigned(number) => visitor.visit_u64(number),
            Token::Negative(number) => visitor.visit_i64(number),
            other => Err(self.0.mismatch(other, &visitor)),
        }
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Decoded<V::Value> {
        let number = self.float(&visitor)?;
        visitor.visit_f64(number)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Decoded<V::Value> {
        let text = self.text(&visitor)?;
        visitor.visit_str(text)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Decoded<V::Value> {
        if self.takes_nil()? { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Decoded<V::Value> {
        self.0.skip()?;
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Decoded<V::Value> {
        self.deserialize_ignored_any(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Decoded<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Decoded<V::Value> {
        self.list(&visitor)?.read_all(|items| visitor.visit_seq(items))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Decoded<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &str, _: usize, visitor: V) -> Decoded<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Decoded<V::Value> {
        self.map(None, &visitor)?.read_all(|items| visitor.visit_map(items))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Decoded<V::Value> {
        self.map(Some(fields), &visitor)?.read_all(|items| visitor.visit_map(items))
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Decoded<V::Value> {
        visitor.visit_enum(&mut self.variant()?)
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

impl Items<'_, '_> {
    fn read_all<T>(mut self, visit: impl FnOnce(&mut Self) -> Decoded<T>) -> Decoded<T> {
        let value = visit(&mut self)?;
        self.finish()?;
        Ok(value)
    }

    #[inline(never)]
    fn finish(self) -> Decoded<()> {
        if self.taken == self.count {
            Ok(())
        } else {
            Err(DecodeError::invalid_length(self.count, &&*self.taken.to_string()))
        }
    }

    /// Notes the next key, and leaves it to be read. False at the end.
    #[inline(never)]
    fn find_key(&mut self) -> Decoded<bool> {
        if self.taken == self.count {
            return Ok(false);
        }
        let tokens = &mut self.decoder.0;
        tokens.held = Some(match self.fields {
            Some(names) => {
                names[self.taken].clone_into(&mut tokens.text);
                Token::Text
            }
            None => tokens.next()?,
        });
        self.key.clone_from(&tokens.text);
        self.taken += 1;
        Ok(true)
    }

    /// Of a variant that needs it.
    #[inline(never)]
    fn require_content(&self) -> Decoded<()> {
        if self.count == 1 { Ok(()) } else { Err(DecodeError::invalid_type(de::Unexpected::UnitVariant, &"a table")) }
    }
}

impl<'de> de::SeqAccess<'de> for Items<'_, '_> {
    type Error = DecodeError;

    #[inline(never)]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Decoded<Option<S::Value>> {
        if self.taken == self.count {
            return Ok(None);
        }
        self.taken += 1;
        match seed.deserialize(&mut *self.decoder) {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(error.under(&(self.taken - 1))),
        }
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.count - self.taken)
    }
}

impl<'de> de::MapAccess<'de> for Items<'_, '_> {
    type Error = DecodeError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Decoded<Option<S::Value>> {
        if self.find_key()? { Ok(Some(seed.deserialize(&mut *self.decoder)?)) } else { Ok(None) }
    }

    #[inline(never)]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Decoded<S::Value> {
        match seed.deserialize(&mut *self.decoder) {
            Err(error) => Err(error.under(&self.key)),
            value => value,
        }
    }
}

impl<'de> de::EnumAccess<'de> for &mut Items<'_, '_> {
    type Error = DecodeError;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Decoded<(S::Value, Self)> {
        self.find_key()?;
        Ok((seed.deserialize(&mut *self.decoder)?, self))
    }
}

impl<'de> de::VariantAccess<'de> for &mut Items<'_, '_> {
    type Error = DecodeError;

    fn unit_variant(self) -> Decoded<()> {
        match (self.count == 1).then(|| self.decoder.0.next()).transpose()? {
            None | Some(Token::Nil | Token::List(0) | Token::Map(0)) => Ok(()),
            Some(_) => Err(DecodeError::invalid_type(de::Unexpected::Map, &"a string")),
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Decoded<S::Value> {
        self.require_content()?;
        de::MapAccess::next_value_seed(self, seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Decoded<V::Value> {
        self.require_content()?;
        self.decoder.deserialize_seq(visitor).map_err(|error| error.under(&self.key))
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: &'static [&'static str], visitor: V) -> Decoded<V::Value> {
        self.require_content()?;
        self.decoder.deserialize_struct("", fields, visitor).map_err(|error| error.under(&self.key))
    }
}
