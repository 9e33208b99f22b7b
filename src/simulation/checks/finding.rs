//! A warning about one key, which is given once however many stages it is true of.

use crate::simulation::Plan;
use indexmap::IndexMap;

pub(crate) struct Finding {
    key: String,
    /// What follows the key in the sentence.
    text: String,
}

impl Finding {
    pub fn new(key: impl Into<String>, text: impl Into<String>) -> Self {
        Self { key: key.into(), text: text.into() }
    }

    pub fn warning(self) -> String {
        format!("`{}` {}", self.key, self.text)
    }
}

struct Sighting {
    text: String,
    first_stage: Option<usize>,
    last_stage: Option<usize>,
    stages: usize,
}

/// The first finding about each key.
#[derive(Default)]
pub(super) struct Findings(IndexMap<String, Sighting>);

impl Findings {
    pub fn add(&mut self, stage: Option<usize>, findings: Vec<Finding>) {
        for Finding { key, text } in findings {
            let seen = self.0.entry(key).or_insert(Sighting { text, first_stage: stage, last_stage: stage, stages: 1 });
            seen.stages += usize::from(std::mem::replace(&mut seen.last_stage, stage) != stage);
        }
    }

    /// Each names its stage, unless it is true of the whole run.
    pub fn warnings(self, plan: &Plan) -> impl Iterator<Item = String> {
        self.0.into_iter().map(move |(key, seen)| {
            let first = seen
                .first_stage
                .map_or("after the stages".to_owned(), |own| format!("in stage {}", plan.stages[own].name));
            let when = match seen.stages {
                stages if stages == plan.phases().count() => String::new(),
                1 => format!("{first}, "),
                stages => format!("{first} and {} more, ", stages - 1),
            };
            when + &Finding { key, text: seen.text }.warning()
        })
    }
}
