//! Joins the other processes that `mpirun` or `srun` has started, and finds how they share their machines.

use super::Ranks;
use std::env;
use std::fs;

/// What a command has for several ranks to do.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Work {
    Shared,
    OfFirstRank,
    /// The user has said that this process is no rank, whatever started it.
    Alone,
}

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

/// How this process was started.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Launch {
    count: usize,
    rank: usize,
    launcher: Launcher,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Launcher {
    /// `mpirun`, or the like of another MPI.
    Mpi,
    /// `srun`. Its tasks find one another only if it `has_pmi`. One `is_task` unless a script lies between, which may give
    /// each process a case of its own.
    Slurm { has_pmi: bool, is_task: bool },
}

impl Launch {
    fn of_process() -> Option<Self> {
        Self::read(&|name| env::var(name).ok(), std::process::id() as usize)
    }

    /// A batch script and the shell of `salloc` have Slurm's count of tasks, but not that of a step.
    fn read(variable: &dyn Fn(&str) -> Option<String>, process: usize) -> Option<Self> {
        let number = |name: &str| variable(name)?.trim().parse::<usize>().ok();
        let has = |name: &str| variable(name).is_some();
        let by_mpi = |count: &str, rank: &str| {
            Some(Self { count: number(count)?, rank: number(rank).unwrap_or(0), launcher: Launcher::Mpi })
        };
        // These come first, since `mpirun` starts its daemons as a step of Slurm. `srun` sets PMI_SIZE too.
        let by_mpirun = by_mpi("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK")
            .or(by_mpi("MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"))
            .or(by_mpi("PMI_SIZE", "PMI_RANK").filter(|_| has("MPI_LOCALNRANKS") || !has("SLURM_STEP_NUM_TASKS")));
        let pmi_rank = ["PMIX_RANK", "PMI_RANK", "PALS_RANKID", "ALPS_APP_PE"].into_iter().find_map(number);
        let Some(count) = number("SLURM_STEP_NUM_TASKS").filter(|_| by_mpirun.is_none()) else {
            return by_mpirun.or(pmi_rank.map(|rank| Self { count: 1, rank, launcher: Launcher::Mpi }));
        };
        let (task, rank) = (number("SLURM_TASK_PID"), number("SLURM_PROCID").or(pmi_rank).unwrap_or(0));
        // The shell of `srun --pty` is the first task, and passes its variables on to whatever is typed there.
        let is_typed = has("SLURM_PTY_PORT") && rank == 0 && task != Some(process);
        let launcher =
            Launcher::Slurm { has_pmi: pmi_rank.is_some(), is_task: task.is_none_or(|task| task == process) };
        (!is_typed).then_some(Self { count, rank, launcher })
    }

    /// For a process that cannot join others, since it is `without` something: whether it may run a case by itself. If a
    /// script starts the same case many times, the lock on its results stops all but one.
    fn allow_alone(self, without: &str, remedy: &str) -> Result<(), Refusal> {
        if self.count <= 1 || matches!(self.launcher, Launcher::Slurm { is_task: false, .. }) {
            return Ok(());
        }
        let message = format!(
            "this thalweg was started as one of {} ranks, but {without}, so each would run the whole case; {remedy}, \
             or start one process and use --threads. If each has a case of its own, add --alone",
            self.count
        );
        Err(Refusal { is_first: self.rank == 0, message })
    }
}

impl Job {
    #[cfg(not(feature = "mpi"))]
    pub fn join(work: Work) -> Result<Self, Refusal> {
        if let Some(launch) = Launch::of_process().filter(|_| work == Work::Shared) {
            launch.allow_alone("was built without MPI", "build it with `--features mpi`")?;
        }
        Ok(Self { ranks: Ranks::ALONE })
    }

    #[cfg(feature = "mpi")]
    pub fn join(work: Work) -> Result<Self, Refusal> {
        use mpi::traits::Communicator;

        // Started alone, MPI takes a while, and fails on some login nodes.
        let alone = Self { ranks: Ranks::ALONE, _universe: None };
        let Some(launch) = Launch::of_process() else { return Ok(alone) };
        match (work, launch.launcher) {
            (Work::Alone, _) | (Work::OfFirstRank, Launcher::Slurm { .. }) => return Ok(alone),
            (_, Launcher::Slurm { .. }) if launch.count <= 1 => return Ok(alone),
            (_, Launcher::Slurm { has_pmi: false, .. }) => {
                let without = "srun gave them no means to find one another";
                return launch.allow_alone(without, "use `srun --mpi=pmix` or `mpirun`").map(|()| alone);
            }
            _ => {}
        }
        let expected = launch.count;
        let refusal = |message: String| Refusal { is_first: launch.rank == 0, message };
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
        // Where neither is told, all ranks count as sharing one machine and its cores.
        let name = fs::read_to_string("/proc/sys/kernel/hostname").ok().or(env::var("COMPUTERNAME").ok());
        let name = name.unwrap_or_default();
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let cores = status.lines().find(|line| line.starts_with("Cpus_allowed_list")).unwrap_or_default();
        let own = [name.clone(), name + cores].map(|text| crc32fast::hash(text.as_bytes()));
        let all = ranks.of_each(own);
        let [sharing_memory, sharing_cores] = [0, 1].map(|n| all.iter().filter(|other| other[n] == own[n]).count());
        Self { sharing_memory, sharing_cores }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of the process 77.
    fn read(variables: &str) -> Option<Launch> {
        let value = |name: &str| variables.split(' ').find_map(|own| own.strip_prefix(name)?.strip_prefix('='));
        Launch::read(&|name| value(name).map(str::to_owned), 77)
    }

    #[test]
    fn each_way_of_starting_is_told_from_the_others() {
        let slurm =
            |rank, has_pmi, is_task| Some(Launch { count: 4, rank, launcher: Launcher::Slurm { has_pmi, is_task } });
        let mpirun = Some(Launch { count: 8, rank: 5, launcher: Launcher::Mpi });
        assert_eq!(read("SLURM_NTASKS=4 SLURM_PROCID=0 SLURM_TASK_PID=9"), None, "a batch script");
        for (variables, expected) in [
            ("SLURM_PROCID=1 SLURM_TASK_PID=77", slurm(1, false, true)),
            ("SLURM_PROCID=1 SLURM_TASK_PID=9", slurm(1, false, false)),
            ("SLURM_PROCID=2 SLURM_TASK_PID=77 PMIX_RANK=2", slurm(2, true, true)),
            ("SLURM_PROCID=2 SLURM_TASK_PID=77 PMI_RANK=2 PMI_SIZE=4", slurm(2, true, true)),
            ("SLURM_PROCID=0 SLURM_TASK_PID=9 PMIX_RANK=0 SLURM_PTY_PORT=1", None),
            ("SLURM_PROCID=0 SLURM_TASK_PID=77 PMIX_RANK=0 SLURM_PTY_PORT=1", slurm(0, true, true)),
            ("SLURM_PROCID=0 SLURM_PTY_PORT=1 OMPI_COMM_WORLD_SIZE=8 OMPI_COMM_WORLD_RANK=5", mpirun),
            ("SLURM_PROCID=1 PMI_SIZE=8 PMI_RANK=5 MPI_LOCALNRANKS=2", mpirun),
        ] {
            assert_eq!(read(&format!("SLURM_STEP_NUM_TASKS=4 {variables}")), expected, "{variables}");
        }
    }
}
