//! What a run has to tell of its past, which its checkpoints carry along.

use crate::output::RowCounts;
use crate::simulation::plan::changes::Change;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Journal {
    pub warnings: Vec<String>,
    pub changes: Vec<Change>,
    pub rows: RowCounts,
}

impl Journal {
    /// The warnings of a run that resumes with these `changes`. Setting it up again has given the `fresh` ones.
    pub fn warnings_after(&self, changes: &[Change], fresh: Vec<String>) -> Vec<String> {
        if changes.is_empty() {
            return self.warnings.clone();
        }
        // What happened at some time stays true, and so does what was said of the keys under which steps were taken.
        let is_outdated = |warning: &str| {
            let mut of_no_step = changes.iter().filter(|own| own.key == "time.end" || own.key.starts_with("output."));
            !warning.contains(" at time") && of_no_step.any(|own| warning.contains(&format!("`{}`", own.key)))
        };
        let kept = Vec::from_iter(self.warnings.iter().filter(|warning| !is_outdated(warning)).cloned());
        let is_new = |warning: &String| !kept.iter().any(|old| wording(old).eq(wording(warning)));
        let new = Vec::from_iter(fresh.into_iter().filter(is_new));
        [kept, new].concat()
    }
}

/// The words without the figures, which may differ from one state to the next.
fn wording(warning: &str) -> impl Iterator<Item = &str> {
    warning.split(' ').filter(|word| word.contains('`') || !word.contains(|letter: char| letter.is_ascii_digit()))
}
