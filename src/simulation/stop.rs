//! The reasons for which a run stops short.

use super::format;
use crate::fluid::StepLimit;
use crate::input::InputError;
use crate::output::OutputError;
use serde::{Deserialize, Serialize};

#[derive(Debug, thiserror::Error, Serialize, Deserialize)]
pub(crate) enum Stop {
    /// `stage` is the index of the stage whose settings are at fault.
    #[error("{error}")]
    Input { error: InputError, stage: Option<usize> },
    /// `cause` names the field, the place and a remedy. `kept` is the time of the last good state that was saved.
    #[error("the run diverged at time {} s, {cause}{}", format::number(*time), kept_note(*kept))]
    Diverged { time: f64, cause: String, kept: Option<f64> },
    #[error(
        "the time step has collapsed to {} s at time {} s, limited by {}. That is below `time.min_step`, {} s. \
         Look at the mesh and the flow there, or lower `time.min_step` and use --resume",
        format::number(limit.step), format::number(*time), format::rule(limit), format::number(*floor)
    )]
    /// All ranks find it for themselves.
    #[serde(skip)]
    Collapsed { time: f64, limit: StepLimit, floor: f64 },
    #[error(
        "the worn surface cannot recede further at time {} s: {cause}. The results up to then are kept. To go further, \
         shorten `wear.service_time`, follow more grains, or use cells that are thicker at the wall",
        format::number(*time)
    )]
    Degraded { time: f64, cause: String },
    #[error(
        "the cells cannot follow the grains at time {} s: `domain.refinement` {cause}. The results up to then are kept",
        format::number(*time)
    )]
    Outgrown { time: f64, cause: String },
    #[error(
        "the run is near the end of its memory at time {} s: {cause}. The results up to then are kept, and with more \
         memory --resume will go on from them",
        format::number(*time)
    )]
    OutOfMemory { time: f64, cause: String },
    #[error("{0}. Put that right, and --resume will go on from the last checkpoint")]
    Output(#[from] OutputError),
}

fn kept_note(kept: Option<f64>) -> String {
    let note = |time| format!(". The last good state, of time {} s, is kept for --resume", format::number(time));
    kept.map_or(String::new(), note)
}

impl Stop {
    pub fn in_stage(stage: impl Into<Option<usize>>) -> impl Fn(InputError) -> Self {
        let stage = stage.into();
        move |error| Self::Input { error, stage }
    }
}

impl From<InputError> for Stop {
    fn from(error: InputError) -> Self {
        Self::Input { error, stage: None }
    }
}
