//! How a quantity shows in the JSON Schema of a case.

use super::{Angle, Dimension, Quantity};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use std::borrow::Cow;

/// A number, and then a unit.
const WITH_UNIT: &str = r"^\s*[-+−]?[0-9.]";

impl<const M: i8, const L: i8, const T: i8> JsonSchema for Quantity<M, L, T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        Dimension::new(M, L, T).to_string().into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "title": Self::schema_name(), "type": ["number", "string"], "pattern": WITH_UNIT })
    }
}

impl JsonSchema for Angle {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        Dimension::ANGLE.to_string().into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "title": Self::schema_name(), "type": "string", "pattern": WITH_UNIT })
    }
}
