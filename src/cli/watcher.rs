//! The thread that watches every command: it tells of phases that take long, and has signals obeyed.

use super::console::{bar, say_aside};
use super::progress::longest_silence;
use super::signals::Listener;
use crate::case::Error;
use crate::phase::{self, Activity};
use crate::simulation::format;
use std::borrow::Cow;
use std::collections::HashMap;
use std::time::{Duration, Instant};
use std::{io, thread};

const BETWEEN_LOOKS: Duration = Duration::from_millis(25);
/// A shorter phase passes in silence.
const LONG: Duration = Duration::from_secs(2);
const STACK_BYTES: usize = 256 << 10;

pub(super) fn start() -> Result<(), Error> {
    let spawn = |mut listener: Listener| -> io::Result<_> {
        thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let mut narrator = Narrator::default();
            loop {
                thread::sleep(BETWEEN_LOOKS);
                listener.poll();
                narrator.poll();
            }
        })
    };
    let started = Listener::new().and_then(spawn);
    started.map(drop).map_err(|error| Error::Failed(format!("cannot listen for Ctrl-C: {error}")))
}

#[derive(Default)]
struct Narrator {
    last_line: Option<Instant>,
    /// When each phase was first told of. One that lasts or comes again, as a step does, is told of ever more seldom.
    first_told: HashMap<Cow<'static, str>, Instant>,
}

impl Narrator {
    fn poll(&mut self) {
        let phases = phase::current();
        let long = phases.iter().rfind(|own| own.since.elapsed() >= LONG);
        let news = long.map(|own| (own.name.clone(), describe(own, &phases)));
        drop(phases);
        if let Some(bar) = bar() {
            let prefix = news.map_or(String::new(), |(_, line)| format!("{line}  "));
            if bar.prefix() != prefix {
                bar.set_prefix(prefix);
            }
            return;
        }
        let Some((name, line)) = news else { return };
        let told_for = self.first_told.entry(name).or_insert_with(Instant::now).elapsed();
        if self.last_line.is_none_or(|last| last.elapsed() >= longest_silence(told_for)) {
            self.last_line = Some(Instant::now());
            say_aside(&line);
        }
    }
}

/// Also names the innermost of the `phases`, which may have only just begun.
fn describe(long: &Activity, phases: &[Activity]) -> String {
    let with_share = |own: &Activity| match own.done {
        Some(done) => format!("{} ({:.0} %)", own.name, 100.0 * done),
        None => own.name.to_string(),
    };
    let inner = phases.last().filter(|own| own.name != long.name);
    let inner = inner.map_or(String::new(), |own| format!(": {}", with_share(own)));
    format!("{}{inner}, {} so far", with_share(long), format::duration(long.since.elapsed().as_secs_f64().floor()))
}
