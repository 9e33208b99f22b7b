//! `thalweg run`.

use super::progress::Progress;
use super::{CaseArgs, Exit, ranks, say, signals, warn};
use crate::case::Error;
use crate::simulation::{Existing, Run, Status, words};
use std::path::PathBuf;

pub(super) fn command(args: &CaseArgs, output: Option<PathBuf>, existing: Existing) -> Result<Exit, Error> {
    let interrupted = signals::listen()?;
    let case = args.load()?;
    let results = output.unwrap_or_else(|| case.plan.folder.join("results"));
    let run = Run::open(ranks::plan(&case)?, &results, existing, args.reference.as_deref());
    let run = run.map_err(|stop| case.explain(stop))?;
    run.warnings.iter().for_each(|warning| warn(warning));
    run.notes.iter().for_each(|note| say(note));

    let mut progress = Progress::new(run.simulation());
    let summary = run.complete(&interrupted, |simulation, warnings| progress.show(simulation, warnings));
    drop(progress);
    let summary = summary.map_err(|stop| case.explain(stop))?;
    let (time, took) = (words::number(summary.time), words::duration(summary.seconds.total));
    if summary.status == Status::Interrupted {
        say(&format!("interrupted at time {time} s, with a checkpoint; go on with --resume"));
        return Ok(Exit::Interrupted);
    }
    summary.comparisons.iter().for_each(|comparison| say(&comparison.to_string()));
    say(&format!("finished at time {time} s in {took}; the results are in {}", results.display()));
    Ok(Exit::Done)
}
