//! Suggestions for a misspelt name.

/// The end of a message about the unknown `name`: the nearest of `known` if one is near, or else all of them.
pub(crate) fn did_you_mean<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let simple = |text: &str| text.to_lowercase().replace(['-', ' '], "_");
    let likeness = |other: &str| {
        let (name, other) = (simple(name), simple(other));
        let is_part = name.len().min(other.len()) >= 3 && (name.contains(&other) || other.contains(&name));
        strsim::normalized_damerau_levenshtein(&name, &other) + if is_part { 0.3 } else { 0.0 }
    };
    match known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) >= 0.5 => format!("did you mean `{nearest}`?"),
        Some(_) => format!("expected one of `{}`", known.join("`, `")),
        None => "there are none".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_far_name_is_not_offered_as_a_correction() {
        let known = ["viscosity", "kinematic_viscosity", "density", "turbulence"];
        assert_eq!(did_you_mean("Viscocity", known), "did you mean `viscosity`?");
        assert_eq!(did_you_mean("turbulence_model", known), "did you mean `turbulence`?");
        assert!(did_you_mean("colour", known).starts_with("expected one of `viscosity`, "));
    }
}
