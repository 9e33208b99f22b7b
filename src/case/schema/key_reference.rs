//! Makes docs/reference/keys.md from the schema.

use serde_json::Value;

const OPENING: &str = "# Every key

This page lists the keys of [case.toml](../guide/case-file.md). A quantity is either a number in SI units or a text with [a unit](../guide/case-file.md#units).
In the name of a key, `NAME` stands for a name that you choose, and `N` for a position in a list.

The page is generated from `thalweg schema`. To change it, edit the doc comments of the settings in the source, and run
`UPDATE_DOCS=1 cargo test --lib schema`.
";
const HEADER: &str = "| Key | Value | Default | Meaning |\n|---|---|---|---|\n";

fn is_region(schema: &Value) -> bool {
    schema["properties"]["cylinder"].is_object()
}

/// What a key takes, in words.
fn kind(schema: &Value) -> String {
    let each =
        |list: &Value, word: &dyn Fn(&Value) -> String| Vec::from_iter(list.as_array().unwrap().iter().map(word));
    match schema["title"].as_str().or(schema["type"].as_str()) {
        _ if is_region(schema) => "a [region](#regions)".to_owned(),
        _ if schema["enum"].is_array() => {
            each(&schema["enum"], &|own| format!("`{}`", own.as_str().unwrap())).join(", ")
        }
        _ if schema["anyOf"].is_array() => each(&schema["anyOf"], &kind).join(", or "),
        Some("array") if schema["minItems"].is_u64() => format!("{} × {}", schema["minItems"], kind(&schema["items"])),
        Some("array") => format!("a list, each {}", kind(&schema["items"])),
        Some("object") if is_region(&schema["additionalProperties"]) => "named [regions](#regions)".to_owned(),
        Some("object") => "a table".to_owned(),
        Some("integer") => "a whole number".to_owned(),
        Some("boolean") => "true or false".to_owned(),
        Some("string") => "a text".to_owned(),
        Some("number") => "a number".to_owned(),
        Some(title) => title.to_owned(),
        None => "a number or a quantity".to_owned(),
    }
}

/// The table of keys within a key, if there is one, and what stands between the two.
fn inner(schema: &Value) -> Option<(&'static str, &Value)> {
    match () {
        () if !schema.is_object() || is_region(schema) => None,
        () if schema["properties"].is_object() => Some(("", schema)),
        () if schema["items"].is_object() => inner(&schema["items"]).map(|own| (".N", own.1)),
        () if schema["anyOf"].is_array() => schema["anyOf"].as_array()?.iter().find_map(inner),
        () => inner(&schema["additionalProperties"]).map(|own| (".NAME", own.1)),
    }
}

fn row(name: &str, table: &Value, key: &str) -> String {
    let schema = &table["properties"][key];
    let is_required = table["required"].as_array().is_some_and(|own| own.contains(&key.into()));
    let default = match &schema["default"] {
        Value::Null => (if is_required { "required" } else { "" }).to_owned(),
        Value::Number(number) => format!("{:.4e}", number.as_f64().unwrap()).parse::<f64>().unwrap().to_string(),
        other => format!("`{}`", other.to_string().replace(".0", "").replace(',', ", ").trim_matches('"')),
    };
    let meaning = schema["description"].as_str().unwrap_or_else(|| panic!("`{name}` needs a comment in the source"));
    format!("| `{name}` | {} | {default} | {} |\n", kind(schema), meaning.trim_end_matches('.'))
}

fn rows(prefix: &str, table: &Value) -> String {
    let with_inner = |(key, schema): (&String, &Value)| {
        let name = format!("{prefix}{key}");
        let below = inner(schema).map(|(link, own)| rows(&format!("{name}{link}."), own));
        row(&name, table, key) + &below.unwrap_or_default()
    };
    table["properties"].as_object().unwrap().iter().map(with_inner).collect()
}

pub(super) fn page(schema: &Value) -> String {
    let (mut top, mut tables) = (String::new(), String::new());
    for (key, own) in schema["properties"].as_object().unwrap() {
        let Some((link, table)) = inner(own) else {
            top += &row(key, schema, key);
            continue;
        };
        let heading = if link == ".N" { format!("[[{key}]]") } else { format!("[{key}{link}]") };
        tables +=
            &format!("\n## `{heading}`\n\n{}\n\n{HEADER}{}", own["description"].as_str().unwrap(), rows("", table));
    }
    let region = schema.pointer("/properties/domain/properties/patch/additionalProperties").unwrap();
    let regions = format!("## Regions\n\n{}\n\n{HEADER}{}", region["description"].as_str().unwrap(), rows("", region));
    format!("{OPENING}\n{HEADER}{top}{tables}\n{regions}")
}
