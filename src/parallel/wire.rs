//! The few operations on bytes that ranks need of MPI, and a count of what passes.

use serde::Serialize;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// Each is called by one thread at a time, and never from a parallel loop.
pub(super) trait Wire: Send + Sync {
    /// Sends and receives all at once. Each rank knows the lengths of what it gets.
    fn trade(&self, sends: &[(usize, &[u8])], receives: &mut [(usize, &mut [u8])]);
    fn sum(&self, values: &mut [f64]);
    fn max(&self, values: &mut [f64]);
    fn all_gather(&self, own: &[u8], all: &mut [u8]);
    /// One number to each rank, and one from each.
    fn all_to_all(&self, sent: &[u64], received: &mut [u64]);
    fn broadcast(&self, from: usize, bytes: &mut [u8]);
    /// Whether every rank calls this within the time. It cannot be mistaken for any other operation.
    fn meet(&self, patience: Duration) -> bool;
    fn abort(&self, code: i32) -> !;
}

pub(super) static WIRE: OnceLock<Box<dyn Wire>> = OnceLock::new();
static COUNTS: [AtomicU64; 3] = [const { AtomicU64::new(0) }; 3];

/// What a rank has sent to single others, and the operations that it has shared with all.
#[derive(Debug, Clone, Copy, Default, Serialize, serde::Deserialize)]
pub(crate) struct Traffic {
    pub messages: u64,
    pub bytes: u64,
    pub collectives: u64,
}

impl Traffic {
    /// Since the last call.
    pub fn take() -> Self {
        let [messages, bytes, collectives] = COUNTS.each_ref().map(|count| count.swap(0, Ordering::Relaxed));
        Self { messages, bytes, collectives }
    }

    pub fn add(&mut self, more: Self) {
        self.messages += more.messages;
        self.bytes += more.bytes;
        self.collectives += more.collectives;
    }
}

pub(super) fn wire() -> &'static dyn Wire {
    WIRE.get().expect("only a job with a wire has several ranks").as_ref()
}

pub(super) fn collective() -> &'static dyn Wire {
    COUNTS[2].fetch_add(1, Ordering::Relaxed);
    wire()
}

/// Empty messages are left out.
pub(super) fn trade<'a>(
    sends: impl Iterator<Item = (usize, &'a [u8])>,
    receives: impl Iterator<Item = (usize, &'a mut [u8])>,
) {
    let sends: Vec<_> = sends.filter(|own| !own.1.is_empty()).collect();
    let mut receives: Vec<_> = receives.filter(|own| !own.1.is_empty()).collect();
    if !sends.is_empty() || !receives.is_empty() {
        COUNTS[0].fetch_add(sends.len() as u64, Ordering::Relaxed);
        COUNTS[1].fetch_add(sends.iter().map(|own| own.1.len() as u64).sum(), Ordering::Relaxed);
        wire().trade(&sends, &mut receives);
    }
}
