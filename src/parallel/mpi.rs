//! The wire of a real MPI.

use super::wire::Wire;
use mpi::collective::SystemOperation;
use mpi::request::{WaitGuard, scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};
use std::time::{Duration, Instant};

/// MPI counts in 31 bits, so longer messages go in parts.
const LONGEST: usize = 1 << 30;
const DATA: i32 = 0;
const MEETING: i32 = 1;
/// After more messages than this, two ranks wait for each other. Open MPI may else leave one's receipts queued until its next
/// call, and the other waits through a whole step for them.
const MOST_UNCONFIRMED: usize = 16;

pub(super) struct Mpi;

fn world() -> SimpleCommunicator {
    SimpleCommunicator::world()
}

fn reduce(values: &mut [f64], operation: SystemOperation) {
    let own = values.to_vec();
    world().all_reduce_into(&own[..], values, operation);
}

impl Wire for Mpi {
    fn trade(&self, sends: &[(usize, &[u8])], receives: &mut [(usize, &mut [u8])]) {
        let world = world();
        scope(|scope| {
            let mut waiting = Vec::with_capacity(sends.len() + receives.len());
            for (rank, bytes) in receives.iter_mut() {
                let from = world.process_at_rank(*rank as i32);
                let parts =
                    bytes.chunks_mut(LONGEST).map(|part| from.immediate_receive_into_with_tag(scope, part, DATA));
                waiting.extend(parts.map(WaitGuard::from));
            }
            for (rank, bytes) in sends {
                let to = world.process_at_rank(*rank as i32);
                let parts = bytes.chunks(LONGEST).map(|part| to.immediate_send_with_tag(scope, part, DATA));
                waiting.extend(parts.map(WaitGuard::from));
            }
        });
        let mut peers = Vec::from_iter(sends.iter().map(|own| own.0).chain(receives.iter().map(|own| own.0)));
        peers.sort_unstable();
        let busy =
            Vec::from_iter(peers.chunk_by(usize::eq).filter(|own| own.len() > MOST_UNCONFIRMED).map(|own| own[0]));
        if !busy.is_empty() {
            let mut answers = vec![[0]; busy.len()];
            let mut receipts = Vec::from_iter(busy.iter().zip(&mut answers).map(|(&rank, own)| (rank, &mut own[..])));
            self.trade(&Vec::from_iter(busy.iter().map(|&rank| (rank, &[0][..]))), &mut receipts);
        }
    }

    fn sum(&self, values: &mut [f64]) {
        reduce(values, SystemOperation::sum());
    }

    fn max(&self, values: &mut [f64]) {
        reduce(values, SystemOperation::max());
    }

    fn all_gather(&self, own: &[u8], all: &mut [u8]) {
        world().all_gather_into(own, all);
    }

    fn all_to_all(&self, sent: &[u64], received: &mut [u64]) {
        world().all_to_all_into(sent, received);
    }

    fn broadcast(&self, from: usize, bytes: &mut [u8]) {
        bytes.chunks_mut(LONGEST).for_each(|part| world().process_at_rank(from as i32).broadcast_into(part));
    }

    fn meet(&self, patience: Duration) -> bool {
        let (world, started) = (world(), Instant::now());
        let hears = |rank: i32| loop {
            if let Some((message, _)) = world.process_at_rank(rank).immediate_matched_probe_with_tag(MEETING) {
                message.matched_receive::<u8>();
                break true;
            }
            if started.elapsed() > patience {
                break false;
            }
            std::thread::sleep(Duration::from_millis(1));
        };
        let tell = |rank: i32| world.process_at_rank(rank).send_with_tag(&0_u8, MEETING);
        if world.rank() > 0 {
            tell(0);
            return hears(0);
        }
        let has_all = (1..world.size()).all(hears);
        (1..world.size()).filter(|_| has_all).for_each(tell);
        has_all
    }

    fn abort(&self, code: i32) -> ! {
        world().abort(code)
    }
}
