//! Parses the command line, and carries out its command.

use super::case_args::CaseArgs;
use super::console::{complain, report, say};
use super::exit::Exit;
use super::{allocator, examples, new, ranks, run, sweep, validate, watcher};
use crate::case::{Error, SCHEMA};
use crate::input::memory;
use crate::output::{CompareArgs, REPORT, ResultsError, Verdict, compare_command, write_report};
use crate::parallel::{Job, Work};
use crate::simulation::{Existing, Review, is_results_folder};
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

/// Simulates water that moves and wears solids.
#[derive(Parser)]
#[command(
    version,
    after_help = examples::PROGRAM
)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
    /// The number of threads, which never changes a result; under MPI, of each rank [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Work as one process, also as one of the tasks of srun or mpirun, such as in a farm of cases
    #[arg(long, global = true)]
    alone: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Copy a shipped case, to run or to change
    #[command(after_help = examples::NEW)]
    New(new::NewArgs),
    /// Run a case
    #[command(after_help = examples::RUN)]
    Run {
        #[command(flatten)]
        case: CaseArgs,
        /// Where the results go [default: CASE/results]
        #[arg(long, value_name = "DIR")]
        output: Option<PathBuf>,
        /// Go on from the last checkpoint, or start if there is none
        #[arg(long, conflicts_with = "force")]
        resume: bool,
        /// Replace earlier results. Only files that thalweg wrote are deleted
        #[arg(long)]
        force: bool,
    },
    /// Read a case and report on it, without running it
    #[command(after_help = examples::CHECK)]
    Check(CaseArgs),
    /// Compare a finished run with a measured profile
    #[command(after_help = examples::COMPARE)]
    Compare(Box<CompareArgs>),
    /// Write report.html again
    #[command(after_help = examples::REPORT)]
    Report {
        /// The results folder of a run
        results: PathBuf,
    },
    /// Run a case for every combination of some keys' values
    #[command(after_help = examples::SWEEP)]
    Sweep(sweep::SweepArgs),
    /// Run every case under some folders, and print how each compares with its reference
    #[command(after_help = examples::VALIDATE)]
    Validate(validate::ValidateArgs),
    /// Print the JSON Schema of case.toml, for editors
    #[command(after_help = examples::SCHEMA)]
    Schema,
    /// Print a script that completes these commands in a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions { shell: Shell },
}

/// Carries out the command in the arguments of the process.
pub fn main() -> ExitCode {
    allocator::configure();
    let line = CommandLine::try_parse();
    let work = match &line {
        Ok(CommandLine { alone: true, .. }) => Work::Alone,
        Ok(CommandLine { command: Command::Run { .. } | Command::Sweep(_) | Command::Validate(_), .. }) => Work::Shared,
        _ => Work::OfFirstRank,
    };
    let job = match Job::join(work) {
        Ok(job) => job,
        Err(refusal) => {
            // The first rank says it, and the launcher then ends the others.
            std::thread::sleep(Duration::from_secs(if refusal.is_first { 0 } else { 3 }));
            return ExitCode::from(complain(&Error::Input(refusal.message)) as u8);
        }
    };
    let usual_threads = ranks::enter(job.ranks);
    let CommandLine { command, threads, .. } = match line {
        Ok(line) => line,
        Err(error) => {
            let _ = job.ranks.is_first().then(|| error.print());
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    // All the work is done inside the pool, since a parallel loop costs far more when started from outside.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.map_or(usual_threads, usize::from))
        .stack_size(8 << 20)
        .build();
    let pool = pool.map_err(|error| Error::Failed(format!("cannot start the threads: {error}")));
    let pool = watcher::start().and(pool);
    // Measures what the program and its threads take without a case.
    memory::limits();
    let exit = pool.and_then(|pool| pool.install(|| carry_out(command))).unwrap_or_else(|error| complain(&error));
    ExitCode::from(exit as u8)
}

fn carry_out(command: Command) -> Result<Exit, Error> {
    match command {
        Command::Run { case, output, resume, force } => {
            let existing = match (resume, force) {
                (true, _) => Existing::Resume,
                (_, true) => Existing::Replace,
                _ => Existing::Refuse,
            };
            run::command(&case, output, existing)
        }
        Command::Validate(args) => validate::command(&args),
        Command::Sweep(args) => sweep::command(&args),
        Command::New(args) => on_first_rank(|| new::command(&args)),
        Command::Report { results } => on_first_rank(|| remake_report(&results_of(results))),
        Command::Schema => {
            say(SCHEMA);
            Ok(Exit::Done)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            let mut command = CommandLine::command().mut_subcommand("new", new::with_names);
            clap_complete::generate(shell, &mut command, "thalweg", &mut script);
            say(&String::from_utf8_lossy(&script));
            Ok(Exit::Done)
        }
        Command::Check(args) => on_first_rank(|| check(&args)),
        Command::Compare(args) => on_first_rank(|| compare(args)),
    }
}

/// For a command that has no work to share. The launcher passes the first rank's exit code on.
fn on_first_rank(command: impl FnOnce() -> Result<Exit, Error>) -> Result<Exit, Error> {
    Ok(if ranks::own().is_first() { command().unwrap_or_else(|error| report(&error)) } else { Exit::Done })
}

fn check(args: &CaseArgs) -> Result<Exit, Error> {
    let case = args.load()?;
    ranks::plan(&case)?;
    let review = Review::of(case.plan.clone(), args.reference.as_deref()).map_err(|stop| case.explain(stop))?;
    say(&review.to_string());
    Ok(Exit::Done)
}

/// A case's folder stands for the results in it.
fn results_of(folder: PathBuf) -> PathBuf {
    Some(folder.join("results")).filter(|own| is_results_folder(own) && !is_results_folder(&folder)).unwrap_or(folder)
}

fn compare(mut args: Box<CompareArgs>) -> Result<Exit, Error> {
    args.results = results_of(args.results);
    let comparison = compare_command(&args).map_err(explain)?;
    say(&comparison.to_string());
    comparison.plot.iter().for_each(|plot| say(&format!("  plot: {plot}")));
    say(&format!("  `thalweg report {}` adds it to the report", args.results.display()));
    Ok(if comparison.status == Verdict::Failed { Exit::OutOfTolerance } else { Exit::Done })
}

fn remake_report(results: &Path) -> Result<Exit, Error> {
    write_report(results).map_err(explain)?;
    say(&format!("wrote {}", results.join(REPORT).display()));
    Ok(Exit::Done)
}

fn explain(error: ResultsError) -> Error {
    match error {
        ResultsError::Input(error) => error.into(),
        ResultsError::Output(error) => Error::Failed(error.to_string()),
    }
}
