//! Seeded mutation fuzzing for the tests of parsers.
//!
//! The test runs again in a process of its own, whose memory is capped, so that an abort or a hang is reported like a panic.
//! `THALWEG_FUZZ=100` makes every such test a hundred times as long.

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::process::{self, Command};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, fs, thread};

/// Set in the capped process. It names the file that holds the input which is being read.
const INPUT_FILE: &str = "THALWEG_FUZZ_INPUT";
const MOST_KILOBYTES: usize = 1_000_000;
/// For one input. It is far longer than any needs, so that a busy machine does not look like a hang.
const PATIENCE: Duration = Duration::from_secs(60);

const SIGNS: &[u8] = b"\0\n\r\t \"',;:.#%-+/\\()[]{}<>=eE019\x7f\x80\xb5\xff";
const WORDS: [&str; 8] = ["µ", "−", "\u{a0}", "\u{feff}", "İ", "𝟙", "\r\n", "\n\n"];
const NUMBERS: &str = "0 -1 1 2 255 65536 99999999 2147483647 4294967295 4294967296 9223372036854775807 \
    18446744073709551615 99999999999999999999999 0.5 1e308 -1e308 1e-320 1e999 nan inf";

/// Gives `read` each of `samples`, and then `rounds` mutations of them. It fails if `read` panics, hangs or runs out of
/// memory, and names a file that holds the input. Call it once in a test.
pub(crate) fn fuzz(samples: &[&[u8]], rounds: usize, read: &dyn Fn(&[u8])) {
    fuzz_within(PATIENCE, samples, rounds, read);
}

fn fuzz_within(patience: Duration, samples: &[&[u8]], rounds: usize, read: &dyn Fn(&[u8])) {
    let Some(input_file) = env::var_os(INPUT_FILE) else { return run_capped() };
    let (progress, watched) = mpsc::channel();
    thread::spawn(move || {
        if let Some(RecvTimeoutError::Timeout) =
            std::iter::repeat_with(|| watched.recv_timeout(patience)).find_map(Result::err)
        {
            eprintln!("the parser hangs");
            process::exit(1);
        }
    });
    let factor = env::var("THALWEG_FUZZ").map_or(1, |factor| factor.parse().expect("THALWEG_FUZZ is a whole number"));
    let mut mutator = Mutator(1);
    let mutations = (0..rounds * factor).map(|round| mutator.mutated(samples[round % samples.len()], samples));
    for input in samples.iter().map(|sample| sample.to_vec()).chain(mutations) {
        fs::write(&input_file, &input).unwrap();
        // A test that is meant to panic would otherwise pass in this process.
        if panic::catch_unwind(AssertUnwindSafe(|| read(&input))).is_err() {
            process::exit(1);
        }
        progress.send(()).unwrap();
    }
}

fn run_capped() {
    let (program, folder) = (env::current_exe().unwrap(), tempfile::tempdir().unwrap());
    let mut command = Command::new(if cfg!(target_os = "linux") { Path::new("sh") } else { &program });
    if cfg!(target_os = "linux") {
        // It fails only under a limit that is tighter still.
        command.args(["-c", &format!("ulimit -v {MOST_KILOBYTES}; exec \"$0\" \"$@\"")]).arg(&program);
    }
    let (test, input_file) = (thread::current().name().unwrap().to_owned(), folder.path().join("input"));
    command.args([&test, "--exact", "--include-ignored", "--nocapture"]).env(INPUT_FILE, &input_file);
    // Each thread would reserve address space of its own.
    let output = command.env("RAYON_NUM_THREADS", "1").env("MALLOC_ARENA_MAX", "1").output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(input_file.exists(), "the test `{test}` did not start again: {said}");
    if !output.status.success() {
        panic!("{}, on the input in {}:\n{said}", output.status, folder.keep().join("input").display());
    }
}

/// The state of Steele, Lea and Flood's SplitMix64.
struct Mutator(u64);

impl Mutator {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) % bound.max(1) as u64) as usize
    }

    fn one_of<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn mutated(&mut self, sample: &[u8], samples: &[&[u8]]) -> Vec<u8> {
        let mut bytes = sample.to_vec();
        for _ in 0..self.one_of(&[1, 1, 1, 2, 2, 3, 8]) {
            self.change(&mut bytes, samples);
        }
        bytes
    }

    /// Replaces one stretch of `bytes`.
    fn change(&mut self, bytes: &mut Vec<u8>, samples: &[&[u8]]) {
        let at = self.below(bytes.len() + 1);
        let next = |count: usize| at..(at + count).min(bytes.len());
        let around = |from: usize, belongs: fn(&u8) -> bool| {
            let before = bytes[..from].iter().rev().take_while(|byte| belongs(byte)).count();
            from - before..from + bytes[from..].iter().take_while(|byte| belongs(byte)).count()
        };
        let line = around(at, |&byte| byte != b'\n');
        let (stretch, new) = match self.below(13) {
            0 => (next(1), vec![self.below(256) as u8]),
            1 => (next(1), bytes[next(1)].iter().map(|byte| byte ^ (1 << self.below(8))).collect()),
            2 | 3 => (next(self.below(2)), vec![self.one_of(SIGNS)]),
            4 => (next(0), self.one_of(&WORDS).into()),
            5 => (next(1 + self.below(16)), Vec::new()),
            6 => (at..bytes.len(), Vec::new()),
            7 => (line.start..(line.end + 1).min(bytes.len()), Vec::new()),
            8 => (line.start..line.start, [&bytes[line], b"\n"].concat()),
            9 => (next(0), bytes[next(1 + self.below(8))].repeat(self.one_of(&[2, 3, 30, 1000]))),
            10 => {
                let other = self.one_of(samples);
                (next(0), other.iter().skip(self.below(other.len())).take(self.below(80)).copied().collect())
            }
            // A count or an index in a binary file.
            11 => {
                let (number, size) =
                    (self.one_of(&[0, 1, 1 << 27, i32::MAX as u64, u64::MAX >> 1, u64::MAX]), self.one_of(&[4, 8]));
                (next(size), u64::to_le_bytes(number)[..size].to_vec())
            }
            _ => {
                let digit = at + bytes[at..].iter().position(u8::is_ascii_digit).unwrap_or(0);
                let number = self.one_of(&Vec::from_iter(NUMBERS.split_whitespace()));
                (around(digit, |&byte| byte.is_ascii_digit() || byte == b'.'), number.into())
            }
        };
        bytes.splice(stretch, new);
    }
}

#[test]
#[should_panic(expected = "index out of bounds")]
fn a_count_that_is_trusted_is_found() {
    fuzz(&[b"2 a b"], 500, &|bytes| {
        let words = Vec::from_iter(bytes.split(|&byte| byte == b' '));
        if let Ok(count) = String::from_utf8_lossy(words[0]).parse::<usize>() {
            std::hint::black_box(words[count]);
        }
    });
}

#[cfg(target_os = "linux")]
#[test]
#[should_panic(expected = "memory allocation")]
fn a_parser_that_takes_too_much_memory_is_found() {
    fuzz(&[b""], 0, &|_| drop(std::hint::black_box(Vec::<u8>::with_capacity(2000 * MOST_KILOBYTES))));
}

#[test]
#[should_panic(expected = "hangs")]
fn a_parser_that_hangs_is_found() {
    fuzz_within(Duration::from_millis(300), &[b""], 0, &|_| thread::sleep(PATIENCE));
}
