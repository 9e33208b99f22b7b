//! The JSON Schema of case.toml. It is stored, and only the tests derive it, since the code that does so is slow to compile.
//! `UPDATE_DOCS=1 cargo test --lib schema` writes it and the key reference anew.

#[cfg(test)]
mod derived;
#[cfg(test)]
mod key_reference;

pub(crate) const SCHEMA: &str = include_str!("case.schema.json");

#[test]
fn the_schema_and_the_key_reference_are_as_the_code_has_them() {
    let schema = derived::schema();
    let files = [
        ("src/case/schema/case.schema.json", format!("{schema:#}")),
        ("docs/reference/keys.md", key_reference::page(&schema)),
    ];
    for (name, text) in files {
        let file = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(name);
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(&file, &text).unwrap();
        }
        let stored = std::fs::read_to_string(file).unwrap();
        assert!(stored.lines().eq(text.lines()), "{name} is out of date: run `UPDATE_DOCS=1 cargo test --lib schema`");
    }
}
