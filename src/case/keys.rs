//! Dotted keys, and how a variant, a stage or `--set` overrides the values under them.

use crate::input::InputError;
use toml::{Table, Value};

/// The names along a key such as `free_surface.water[0].box` or `boundary."inlet 2.5".type`.
pub(crate) fn split(key: &str) -> Vec<String> {
    let (mut names, mut name, mut quote) = (Vec::new(), String::new(), None);
    for letter in key.chars() {
        match (quote, letter) {
            (None, '"' | '\'') => quote = Some(letter),
            (Some(open), _) if open == letter => quote = None,
            (None, '.' | '[') => names.push(std::mem::take(&mut name)),
            (None, ']') => {}
            _ => name.push(letter),
        }
    }
    names.push(name);
    names.iter().map(|name| name.trim().to_owned()).collect()
}

/// Reads `KEY=VALUE`. The value is TOML, or else plain text such as `2 mm`.
pub(super) fn assignment(text: &str) -> Result<(Vec<String>, Value), String> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE, as in time.end=2")?;
    let value = value.trim();
    match value.parse::<Value>() {
        Ok(Value::Datetime(_)) => Ok((split(key), value.into())),
        Ok(parsed) => Ok((split(key), parsed)),
        Err(error) if value.starts_with(['[', '{']) => {
            Err(format!("{}; text in a list or table needs quotes", error.message()))
        }
        Err(_) => Ok((split(key), value.into())),
    }
}

/// Puts `value` at `path`, making tables on the way. An empty text takes the key away.
pub(super) fn assign(case: &mut Value, path: &[String], value: Value) -> Result<(), InputError> {
    let fault = |message: String| InputError::at_key(path.join("."), message);
    if path.len() > 32 || path.iter().any(String::is_empty) {
        return Err(fault("is not a dotted key, such as time.end".to_owned()));
    }
    let removes = value.as_str() == Some("");
    let mut place = case;
    for (depth, name) in path.iter().enumerate() {
        let (parent, last) = (path[..depth].join("."), depth + 1 == path.len());
        place = match place {
            Value::Table(table) => {
                if removes && (last || !table.contains_key(name)) {
                    return table
                        .remove(name)
                        .map(drop)
                        .ok_or_else(|| fault("is not in the case, so it cannot be taken away".to_owned()));
                }
                table.entry(name).or_insert_with(|| Table::new().into())
            }
            Value::Array(items) => {
                let index = name.parse().ok().filter(|&index: &usize| index < items.len());
                let index =
                    index.ok_or_else(|| fault(format!("`{parent}` is a list of {}, counted from 0", items.len())))?;
                if removes && last {
                    items.remove(index);
                    return Ok(());
                }
                &mut items[index]
            }
            _ => return Err(fault(format!("`{parent}` is a single value, with no keys under it"))),
        };
    }
    *place = value;
    Ok(())
}

/// Applies the keys of a variant or a stage. A quoted, dotted key replaces its whole value; plain tables are merged.
pub(super) fn apply(case: &mut Value, overrides: &Table) -> Result<(), InputError> {
    merge(case, &[], overrides)
}

fn merge(case: &mut Value, parent: &[String], overrides: &Table) -> Result<(), InputError> {
    for (key, value) in overrides {
        let path = [parent, &split(key)].concat();
        match value {
            Value::Table(inner) if path.len() == parent.len() + 1 && !replaces(case, &path, inner) => {
                merge(case, &path, inner)?;
            }
            _ => assign(case, &path, value.clone())?,
        }
    }
    Ok(())
}

/// Whether `new` cannot be merged with what is at `path`: nothing, a single value, or a region of another shape.
fn replaces(case: &Value, path: &[String], new: &Table) -> bool {
    let old = path.iter().try_fold(case, |place, name| match place {
        Value::Array(items) => items.get(name.parse::<usize>().ok()?),
        _ => place.get(name),
    });
    let shape = |table: &Table| ["box", "sphere", "cylinder", "stl"].into_iter().find(|&name| table.contains_key(name));
    match old {
        Some(Value::Table(old)) => shape(old).zip(shape(new)).is_some_and(|(old, new)| old != new),
        Some(Value::Array(_)) => false,
        Some(_) => true,
        None => new.is_empty(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn overridden(case: &str, overrides: &str) -> Value {
        let mut case = Value::Table(case.parse().unwrap());
        apply(&mut case, &overrides.parse().unwrap()).unwrap();
        case
    }

    #[test]
    fn overrides_keep_the_keys_that_they_do_not_name() {
        for (case, overrides, expected) in [
            ("a = { b = 1, c = 2 }", "'a.b' = 3", "a = { b = 3, c = 2 }"),
            ("a = { b = 1, c = 2 }", "a.b = 3", "a = { b = 3, c = 2 }"),
            ("a.b = { c = 1, d = 2 }", "'a.b' = { c = 3 }", "a.b = { c = 3 }"),
            ("a = { b = 1, c = 2 }", "'a.b' = ''", "a = { c = 2 }"),
            ("a = [1, { b = 2 }]", "'a.0' = 3\n'a[1].b' = 4", "a = [3, { b = 4 }]"),
            ("fill.box.min = 1", "fill.sphere.radius = 2", "fill.sphere.radius = 2"),
            ("size = 1", "size = { min = 1, max = 2 }", "size = { min = 1, max = 2 }"),
            ("a.'b.c' = 1", "'a.\"b.c\"' = 2", "a.'b.c' = 2"),
        ] {
            assert_eq!(overridden(case, overrides), overridden(expected, ""), "{overrides}");
        }
    }
}
