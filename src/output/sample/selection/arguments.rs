//! Reads the keys that several types of sample fraction.

use crate::geometry::Vec3;
use crate::input::units::vector;
use crate::input::{InputError, did_you_mean, require};
use crate::mesh::Mesh;
use crate::output::place;
use crate::output::sample::settings::SampleSettings;

pub(crate) fn direction(settings: &SampleSettings, usual: Vec3) -> Result<Vec3, InputError> {
    let direction = settings.direction.as_ref().map_or(usual, vector).try_normalize(0.0);
    direction.ok_or_else(|| InputError::at_key("direction", "must not be zero"))
}

pub(crate) fn needed<'a, T>(value: &'a Option<T>, key: &str) -> Result<&'a T, InputError> {
    let missing = || InputError { key: None, file: None, line: None, message: format!("this sample needs `{key}`") };
    value.as_ref().ok_or_else(missing)
}

/// `count` evenly spaced fractions from 0 to 1.
pub(crate) fn fractions(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |n| n as f64 / (count - 1).max(1) as f64)
}

pub(crate) fn named(
    names: &Option<Vec<String>>,
    known: &[&str],
    [key, noun, owner]: [&str; 3],
) -> Result<Vec<usize>, InputError> {
    let Some(names) = names else { return Ok(Vec::new()) };
    require(!names.is_empty(), key, &format!("must name at least one {noun}"))?;
    if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
        let hint = did_you_mean(name, known.iter().copied());
        return Err(InputError::at_key(key, format!("the {owner} has no {noun} `{name}`; {hint}")));
    }
    Ok((0..known.len()).filter(|&n| names.iter().any(|name| name == known[n])).collect())
}

pub(crate) fn outside(key: &str, mesh: &Mesh) -> InputError {
    let (low, high) = mesh.bounds();
    InputError::at_key(key, format!("lies outside the mesh, which reaches from {} to {} m", place(&low), place(&high)))
}
