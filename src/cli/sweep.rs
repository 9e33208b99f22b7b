//! `thalweg sweep`: a run for each combination of some keys' values.

use super::case_args::CaseArgs;
use super::console::{complain, say, warn};
use super::exit::Exit;
use super::{ranks, run, signals};
use crate::case::{Case, Error, split_key};
use crate::output::{MemberStatus, REPORT, Sweep, Varied, write_report};
use crate::phase;
use crate::simulation::{Existing, Status, alters_steps, differences, discard_results};
use std::path::PathBuf;
use std::sync::atomic::Ordering;

const MOST_MEMBERS: f64 = 10_000.0;

#[derive(clap::Args)]
pub(super) struct SweepArgs {
    #[command(flatten)]
    case: CaseArgs,
    /// A key and its values, as in seed=1,2,3 or "particles.bed.diameter=2 mm,3 mm"; or variant=NAME1,NAME2
    #[arg(long, required = true, value_name = "KEY=V1,V2")]
    vary: Vec<Varied>,
    /// Where the table, the plot and the runs go [default: CASE/results]
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// A column of the table to plot [default: the first that vary]
    #[arg(long, value_name = "COLUMN")]
    plot: Vec<String>,
    /// Keep the finished runs and go on with the others, which is the default
    #[arg(long, conflicts_with = "force")]
    resume: bool,
    /// Run every member afresh
    #[arg(long)]
    force: bool,
}

pub(super) fn command(args: &SweepArgs) -> Result<Exit, Error> {
    let (interrupted, ranks) = (signals::interrupted(), ranks::own());
    let mut sweep = args.plan()?;
    let write = |sweep: &Sweep| {
        ranks.on_first(|| sweep.write(&args.plot)).map_err(|error| match error.is_bad_input() {
            true => Error::Input(error.to_string()),
            false => Error::Failed(error.to_string()),
        })
    };
    write(&sweep)?;
    // All at once, or an interrupted sweep would go on to take old members for new.
    let discarding = phase::unbroken("deleting earlier results");
    for member in sweep.members.iter().filter(|_| args.force) {
        ranks.on_first(|| discard_results(&sweep.folder.join(&member.folder)))?;
    }
    drop(discarding);
    let (count, mut exit) = (sweep.members.len(), Exit::Done);
    for number in 0..count {
        if ranks.any(interrupted.load(Ordering::Relaxed)) {
            exit = Exit::Interrupted;
            break;
        }
        let assignments = sweep.assignments(&sweep.members[number].values);
        let (member, folder) = (&mut sweep.members[number], &sweep.folder);
        let is_kept = member.status == MemberStatus::Finished;
        say(&format!(
            "{} of {count}: {}{}",
            number + 1,
            assignments.join(", "),
            if is_kept { ", finished before" } else { "" }
        ));
        let results = folder.join(&member.folder);
        if is_kept {
            // A sweep that was stopped between a member's summary and its report has left that to be done.
            let report = (ranks.is_first() && !results.join(REPORT).exists()).then(|| write_report(&results));
            report.into_iter().filter_map(Result::err).for_each(|cause| warn(&format!("there is no report: {cause}")));
            continue;
        }
        match args.run(&assignments, results) {
            Ok(Status::Interrupted) => (member.status, exit) = (MemberStatus::Interrupted, Exit::Interrupted),
            Ok(_) => _ = ranks.is_first().then(|| member.read_results(folder)),
            Err(error) => {
                complain(&error);
                member.message = error.to_string().lines().next().unwrap_or_default().to_owned();
                (member.status, exit) = (MemberStatus::Failed, Exit::Failed);
            }
        }
        write(&sweep)?;
    }
    write(&sweep)?.iter().flatten().for_each(|line| say(line));
    let finished = sweep.members.iter().filter(|member| member.status == MemberStatus::Finished).count();
    let table = sweep.folder.join(Sweep::TABLE);
    say(&format!("{finished} of {count} runs have finished; see {} and {}", table.display(), Sweep::PLOT));
    if exit == Exit::Interrupted {
        say("interrupted; the same command, without --force, goes on");
    }
    Ok(exit)
}

impl SweepArgs {
    fn load(&self, assignments: &[String]) -> Result<Case, Error> {
        let mut case = self.case.clone();
        for assignment in assignments {
            match assignment.strip_prefix("variant=") {
                Some(name) => {
                    case.variant = Some(name.trim_matches(['"', '\'']).to_owned()).filter(|own| !own.is_empty())
                }
                None => case.set.push(assignment.clone()),
            }
        }
        case.load()
    }

    /// Reads every member before any runs, and finds those that have finished.
    fn plan(&self) -> Result<Sweep, Error> {
        let _phase = phase::enter("reading the members of the sweep");
        let keys = Vec::from_iter(self.vary.iter().map(|own| split_key(&own.key)));
        if let Some(twice) = (0..keys.len()).find(|&n| keys[..n].contains(&keys[n])) {
            return Err(Error::Input(format!(
                "--vary {} is given twice; list all its values in one",
                self.vary[twice].key
            )));
        }
        if let Some(own) = self.vary.iter().find(|own| own.key.starts_with("variant.")) {
            return Err(Error::Input(format!(
                "--vary {}: vary the key itself, which overrides the variant's",
                own.key
            )));
        }
        let count: f64 = self.vary.iter().map(|own| own.values.len() as f64).product();
        if count > MOST_MEMBERS {
            return Err(Error::Input(format!(
                "--vary makes {count} combinations, and a sweep has at most {MOST_MEMBERS}"
            )));
        }
        let mut sweep = Sweep::new(&PathBuf::new(), &self.vary);
        let cases = Vec::from_iter(sweep.members.iter().map(|member| self.load(&sweep.assignments(&member.values))));
        // A fault that all members share is one of the command.
        let sound = cases.iter().find(|case| case.is_ok()).unwrap_or(&cases[0]).as_ref().map_err(Error::clone)?;
        sweep.folder = self.output.clone().unwrap_or_else(|| sound.plan.folder.join("results"));
        self.warn_of_overridden_keys(&mut sweep, &cases);

        let ranks = ranks::own();
        for (member, case) in sweep.members.iter_mut().zip(&cases).filter(|_| !self.force) {
            let (results, Ok(case)) = (sweep.folder.join(&member.folder), case) else { continue };
            let changed = ranks.of_first(|| differences(&case.plan, &results, self.case.reference.as_deref()));
            if let Some(key) = changed.iter().find(|key| alters_steps(key)) {
                let message = "start afresh with --force, or choose another --output";
                return Err(Error::Input(format!("{} was run with another `{key}`; {message}", results.display())));
            }
            if ranks.of_first(|| changed.is_empty() && member.read_results(&sweep.folder)) {
                member.status = MemberStatus::Finished;
            }
        }
        Ok(sweep)
    }

    /// Finds members that take the same steps as the one before them along a key, because the stages set that key.
    fn warn_of_overridden_keys(&self, sweep: &mut Sweep, cases: &[Result<Case, Error>]) {
        // The last key varies fastest.
        let mut stride = cases.len();
        for Varied { key, values } in &self.vary {
            stride /= values.len();
            let is_in_vain = |member: usize| match (&cases[member], &cases[member - stride]) {
                (Ok(own), Ok(before)) => own.plan.differs_in_vain(&before.plan),
                _ => false,
            };
            let later = (0..cases.len()).filter(|member| !(member / stride).is_multiple_of(values.len()));
            let repeats = Vec::from_iter(later.filter(|&member| is_in_vain(member)));
            let message = format!("every stage overrides `{key}`, so varying it changes nothing");
            if !repeats.is_empty() {
                warn(&format!("{message}; vary it in the stage, under `stage.N.set`, or take it out of the stages"));
            }
            for member in repeats.into_iter().flat_map(|member| [member - stride, member]) {
                sweep.members[member].message.clone_from(&message);
            }
        }
    }

    fn run(&self, assignments: &[String], results: PathBuf) -> Result<Status, Error> {
        let (case, reference) = (self.load(assignments)?, self.case.reference.as_deref());
        run::complete(&case, &results, Existing::Resume, reference, false).map(|summary| summary.status)
    }
}
