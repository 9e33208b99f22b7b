//! What `thalweg check` says of the time steps, the run time and the memory.

use super::checks::lattice;
use super::format::{self, number};
use super::setup::memory::{Demand, size};
use super::stepping::trial::{Cost, Trial};
use super::{Simulation, Stop};
use crate::input::memory::limits;

pub(super) struct Forecast {
    pub time_steps: Vec<String>,
    pub run_time: Vec<String>,
    pub memory: Vec<String>,
    /// Of the trial steps that failed.
    pub warnings: Vec<String>,
}

struct StageSteps {
    fluid: f64,
    grains: f64,
    cost: Option<Cost>,
}

impl Forecast {
    /// The simulation is used up by the trial steps.
    pub fn of(mut simulation: Simulation) -> Result<Self, Stop> {
        let (tried, memory) = (simulation.longest_stages(), memory(&simulation));
        let (mut time_steps, mut stages, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        let is_growing = simulation.fed_by_end > 0.5 * simulation.particles() as f64;
        simulation.visit_stages(|staged| {
            let of_lattice = staged.lattice().map_or_else(Vec::new, |own| lattice::report(staged, own));
            let ([start, end], trial) = (staged.plan.period(staged.stage), staged.trial(&tried));
            time_steps.extend(step_lines(staged, &trial, of_lattice));
            let [fluid, grains] =
                [trial.paces.fluid, trial.paces.grains].map(|pace| pace.map(|own| ((end - start) / own.step).ceil()));
            let fluid = fluid.unwrap_or(0.0);
            stages.push(StageSteps { fluid, grains: grains.map_or(0.0, |own| own.max(fluid)), cost: trial.cost });
            let when = staged.stage_name().map_or(String::new(), |name| format!(" of stage {name}"));
            warnings.extend(trial.failure.map(|cause| format!("in the trial steps{when}, {cause}")));
        })?;
        Ok(Self { time_steps, run_time: run_time(&simulation, &stages, is_growing), memory, warnings })
    }
}

fn step_lines(simulation: &Simulation, trial: &Trial, of_lattice: Vec<String>) -> Vec<String> {
    let (time, limit) = (&simulation.settings().time, &trial.limit);
    let fluid =
        simulation.fluid().map(|_| step_line("fluid", time.step.map(|step| step.0), limit.step, &format::rule(limit)));
    let grains = simulation.grains().map(|grains| {
        let stable = grains.stable_step();
        step_line("grains", time.particle_step.map(|step| step.0), stable.step, &stable.rule)
    });
    let steps = fluid.into_iter().chain(of_lattice).chain(grains);
    let heading = match simulation.stage {
        _ if simulation.plan.stages.is_empty() => return steps.collect(),
        Some(stage) => {
            let stage = &simulation.plan.stages[stage];
            let end = if stage.end.is_finite() { stage.end } else { simulation.end() };
            format!("stage {}, until {} s", stage.name, number(end))
        }
        None => "after the stages".to_owned(),
    };
    [heading].into_iter().chain(steps.map(|line| format!("  {line}"))).collect()
}

fn step_line(model: &str, fixed: Option<f64>, limit: f64, rule: &str) -> String {
    let limit = if limit.is_finite() {
        format!("{} s, limited by {rule}", number(limit))
    } else {
        format!("unlimited: {rule}")
    };
    match fixed {
        Some(step) => format!("{model}: fixed at {} s; an adaptive step would be {limit}", number(step)),
        None => format!("{model}: {limit}"),
    }
}

fn run_time(simulation: &Simulation, stages: &[StageSteps], is_growing: bool) -> Vec<String> {
    let total = |of: fn(&StageSteps) -> f64| stages.iter().map(of).sum::<f64>();
    let counts = [("fluid", total(|own| own.fluid)), ("grains", total(|own| own.grains))];
    let counts = counts.iter().filter(|own| own.1 > 0.0);
    let counts: Vec<_> = counts
        .map(|(model, count)| format!("{} step{} of the {model}", number(*count), if *count == 1.0 { "" } else { "s" }))
        .collect();
    if counts.is_empty() {
        return Vec::new();
    }
    let dearest = stages.iter().filter_map(|own| own.cost).reduce(|a, b| Cost {
        per_fluid_step: a.per_fluid_step.max(b.per_fluid_step),
        per_grain_step: a.per_grain_step.max(b.per_grain_step),
    });
    let time = dearest.map_or("not timed, since no trial step could be taken quickly".to_owned(), |dearest| {
        let seconds = |stage: &StageSteps| {
            let cost = stage.cost.unwrap_or(dearest);
            stage.fluid * cost.per_fluid_step + stage.grains * cost.per_grain_step
        };
        let (seconds, threads) = (stages.iter().map(seconds).sum(), rayon::current_num_threads());
        let (time, threads) = (format::duration(seconds), format::count(threads, "thread"));
        match (is_growing, simulation.tracker()) {
            (true, _) => format!("at least {time} on {threads}, and more as grains are fed in"),
            (_, Some(_)) => format!("about {time} on {threads}, without the output and the tracking of the sand"),
            _ => format!("about {time} on {threads}, without the output"),
        }
    });
    vec![format!("about {}", counts.join(" and ")), time]
}

fn memory(simulation: &Simulation) -> Vec<String> {
    let tightest = limits().iter().min_by(|a, b| a.for_data().total_cmp(&b.for_data()));
    let needed = |demand: Demand| {
        let links = simulation.lattice().map_or(0, |lattice| lattice.link_bytes()) as f64;
        let bytes = demand.bytes(&simulation.plan.base) + links;
        size(tightest.map_or(bytes, |limit| limit.needed_for(bytes, 1.0)))
    };
    let (now, fed) = (simulation.demand(), simulation.fed_by_end);
    let of_limit = tightest.map_or(String::new(), |limit| format!(", of {}", size(limit.bytes)));
    let with_feed = (fed >= 1.0).then(|| {
        format!("about {} if all {} grains that are fed in stay", needed(Demand { fed, ..now }), number(fed.round()))
    });
    [format!("about {}{of_limit}", needed(now))].into_iter().chain(with_feed).collect()
}
