//! The JSON Schema of case.toml, made from the types that it is read into and their comments.

use crate::simulation::Settings;
use schemars::Schema;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use serde_json::Value;

pub(super) fn schema() -> Value {
    // Editors know this draft best.
    let mut settings = SchemaSettings::draft07().with_transform(RecursiveTransform(tidy));
    settings.inline_subschemas = true;
    let mut schema = settings.into_generator().into_root_schema_for::<Settings>();
    schema.insert("title".to_owned(), "case.toml".into());
    schema.to_value()
}

/// TOML has no null, and has no use for Rust's names of number types.
fn tidy(schema: &mut Schema) {
    let Some(keys) = schema.as_object_mut() else { return };
    for name in ["anyOf", "type", "enum"] {
        if let Some(Value::Array(choices)) = keys.get_mut(name) {
            choices.retain(|own| !own.is_null() && own != "null" && own["type"] != "null");
        }
    }
    if let Some([Value::Object(only)]) = keys.get("anyOf").and_then(Value::as_array).cloned().as_deref() {
        keys.shift_remove("anyOf");
        only.iter().for_each(|(key, value)| _ = keys.entry(key).or_insert(value.clone()));
        return tidy(schema);
    }
    if let Some([only]) = keys.get("type").and_then(Value::as_array).cloned().as_deref() {
        keys["type"] = only.clone();
    }
    // Choices that have comments come apart from the rest. One list is what editors offer to pick from.
    if let Some(Value::Array(groups)) = keys.shift_remove("oneOf") {
        let names = |group: &Value| group["enum"].as_array().cloned().unwrap_or_else(|| vec![group["const"].clone()]);
        keys.insert("type".to_owned(), "string".into());
        keys.insert("enum".to_owned(), groups.iter().flat_map(names).collect());
    }
    if let Some(Value::String(text)) = keys.get_mut("description") {
        *text = text.replace('\n', " ");
    }
    keys.retain(|key, value| key != "format" && !(key == "default" && (value.is_null() || value.is_object())));
}
