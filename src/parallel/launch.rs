//! Joins the other processes that `mpirun` or `srun` has started, and finds how they share their machines.

use super::Ranks;
use std::env;
use std::fs;

/// The number of ranks and this one's, as Open MPI, the family of MPICH, MVAPICH and Slurm with PMIx tell them.
const LAUNCHERS: [[&str; 2]; 4] = [
    ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"],
    ["PMI_SIZE", "PMI_RANK"],
    ["MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"],
    ["SLURM_STEP_NUM_TASKS", "PMIX_RANK"],
];

/// It leaves MPI when it is dropped.
pub(crate) struct Job {
    pub ranks: Ranks,
    #[cfg(feature = "mpi")]
    _universe: Option<mpi::environment::Universe>,
}

/// Why this process cannot join the others.
pub(crate) struct Refusal {
    pub is_first: bool,
    pub message: String,
}

fn launched() -> Option<[usize; 2]> {
    let number = |name: &str| env::var(name).ok()?.trim().parse().ok();
    let by = |[count, rank]: &[&str; 2]| {
        // Slurm counts the tasks of any step, whether or not they are ranks.
        Some([number(count)?, number(rank).or((!count.starts_with("SLURM")).then_some(0))?])
    };
    LAUNCHERS.iter().find_map(by)
}

impl Job {
    #[cfg(not(feature = "mpi"))]
    pub fn join() -> Result<Self, Refusal> {
        let Some([count, rank]) = launched().filter(|own| own[0] > 1) else { return Ok(Self { ranks: Ranks::ALONE }) };
        let message = format!(
            "this thalweg was started as one of {count} ranks, but was built without MPI, so each would run the whole case; \
             build it with `--features mpi`, or start it alone and use --threads"
        );
        Err(Refusal { is_first: rank == 0, message })
    }

    #[cfg(feature = "mpi")]
    pub fn join() -> Result<Self, Refusal> {
        use mpi::traits::Communicator;
        const OTHERS: [&str; 4] = ["PMIX_RANK", "PMI_RANK", "PALS_RANKID", "ALPS_APP_PE"];

        // Started alone, MPI takes a while, and fails on some login nodes.
        let launched = launched();
        if launched.is_none() && OTHERS.iter().all(|name| env::var_os(name).is_none()) {
            return Ok(Self { ranks: Ranks::ALONE, _universe: None });
        }
        let [expected, rank] = launched.unwrap_or([1, 0]);
        let refusal = |message: String| Refusal { is_first: rank == 0, message };
        let joined = mpi::initialize_with_threading(mpi::Threading::Serialized);
        let (universe, _) = joined
            .filter(|own| own.1 >= mpi::Threading::Serialized)
            .ok_or_else(|| refusal("this MPI cannot be used by a program with threads".to_owned()))?;
        let (rank, count) = (universe.world().rank() as usize, universe.world().size() as usize);
        if count < expected {
            return Err(refusal(format!(
                "{expected} ranks were started, but they cannot find one another; \
                 start them with the `mpirun` of the MPI that thalweg was built with"
            )));
        }
        super::wire::WIRE.get_or_init(|| Box::new(super::mpi::Mpi));
        Ok(Self { ranks: Ranks { rank, count }, _universe: Some(universe) })
    }
}

/// How many ranks share something with this one, itself among them.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Machine {
    pub sharing_memory: usize,
    pub sharing_cores: usize,
}

impl Machine {
    pub fn of(ranks: Ranks) -> Self {
        let name = fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default();
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let cores = status.lines().find(|line| line.starts_with("Cpus_allowed_list")).unwrap_or_default();
        let own = [name.clone(), name + cores].map(|text| crc32fast::hash(text.as_bytes()));
        let all = ranks.of_each(own);
        let [sharing_memory, sharing_cores] = [0, 1].map(|n| all.iter().filter(|other| other[n] == own[n]).count());
        Self { sharing_memory, sharing_cores }
    }
}
