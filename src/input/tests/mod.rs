//! Tables as instruments, laboratories and other programs write them.

mod fuzzing;
mod grains;
mod sieves;
mod times;
mod workbooks;

use super::InputError;
use super::table::Table;
use std::path::Path;

fn table(content: impl AsRef<[u8]>) -> Result<Table, InputError> {
    Table::from_bytes(content.as_ref().to_vec(), Path::new("in"), None)
}

#[track_caller]
fn assert_refused<T>(result: Result<T, InputError>, cause: &str, text: &str) {
    let message = result.err().map(|error| error.to_string()).unwrap_or_default();
    assert!(message.contains(cause), "`{cause}` is not in `{message}`, for:\n{text}");
}

#[track_caller]
fn assert_all_near(found: &[f64], expected: &[f64], text: &str) {
    let is_near = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-9 * b.abs() + 1e-15);
    assert!(is_near, "{found:?} is not {expected:?}, for:\n{text}");
}
