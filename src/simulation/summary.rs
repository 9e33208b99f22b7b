//! The content of summary.json.

use super::Simulation;
use super::ranks::Cluster;
use crate::coupling::Fates;
use crate::fluid::{self, WaterBudget};
use crate::grains::{BondBudget, Budget, Damage, Grains};
use crate::output::Comparison;
use crate::wear::{Totals, Wear};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Finished,
    Interrupted,
    Failed,
}

#[derive(Debug, Serialize)]
pub(crate) struct Summary {
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) failure: Option<String>,
    pub(super) title: Option<String>,
    pub time: f64,
    pub(super) cells: usize,
    /// Those in which there is more than one cell.
    pub(super) dimensions: usize,
    pub(super) particles: usize,
    pub(super) fluid_steps: u64,
    pub(super) particle_steps: u64,
    pub(super) bonds: BondBudget,
    /// Of liquid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) bridges: Option<usize>,
    /// Of each bonded group.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub(super) bodies: IndexMap<String, Damage>,
    pub seconds: Seconds,
    pub(super) water: Option<Water>,
    pub(super) grains: Option<Budget>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) wear: Option<Totals>,
    /// Of the last round.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) dilute: Option<Fates>,
    pub comparisons: Vec<Comparison>,
    pub(super) warnings: Vec<String>,
    /// On each rank.
    pub(super) threads: usize,
    pub(super) ranks: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) cluster: Option<Cluster>,
    pub(super) version: &'static str,
    /// Why, if it could not be written.
    #[serde(skip)]
    pub without_report: Option<String>,
}

#[derive(Debug, Serialize)]
pub(super) struct Water {
    #[serde(flatten)]
    budget: WaterBudget,
    /// Water gained from nowhere, as a share of all that has been in the domain.
    imbalance: f64,
}

/// Of wall time, over all sittings of a run.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Seconds {
    pub total: f64,
    pub(super) setup: f64,
    pub(super) output: f64,
    /// Includes all that follow.
    pub(super) stepping: f64,
    pub(super) momentum: f64,
    pub(super) pressure: f64,
    pub(super) free_surface: f64,
    pub(super) turbulence: f64,
    /// With the forces on its grains.
    pub(super) lattice: f64,
    pub(super) grains: f64,
    pub(super) coupling: f64,
    /// With the flights of dilute sand.
    pub(super) wear: f64,
    /// Of cells that follow the grains.
    pub(super) refinement: f64,
}

impl Seconds {
    pub(super) fn add_fluid(&mut self, step: &fluid::Seconds) {
        self.momentum += step.momentum;
        self.pressure += step.pressure;
        self.free_surface += step.free_surface;
        self.turbulence += step.turbulence;
    }
}

impl Summary {
    pub(super) fn new(simulation: &Simulation, status: Status, warnings: Vec<String>) -> Self {
        let water = |budget: WaterBudget| {
            let supplied = budget.initial + budget.inflow;
            Water { budget, imbalance: (budget.held + budget.outflow - supplied) / supplied.max(f64::MIN_POSITIVE) }
        };
        let bonded = simulation.grains().filter(|grains| grains.has_bonds());
        let named = |own: Damage| Some((simulation.settings().particles.get_index(own.group)?.0.clone(), own));
        Self {
            status,
            failure: None,
            title: simulation.plan.base.title.clone(),
            time: simulation.time(),
            cells: simulation.cells(),
            dimensions: simulation.lattice().map_or(3 - simulation.mesh.flat_directions().count(), |own| {
                own.grid.cells.iter().filter(|&&count| count > 1).count()
            }),
            particles: simulation.particles(),
            fluid_steps: simulation.steps.fluid,
            particle_steps: simulation.steps.particle,
            bonds: bonded.map(|grains| grains.bond_totals().0).unwrap_or_default(),
            bridges: simulation.grains().filter(|grains| grains.has_liquid()).map(Grains::bridge_count),
            bodies: bonded.iter().flat_map(|grains| grains.damage().1).filter_map(named).collect(),
            seconds: simulation.seconds,
            water: simulation.water_budget().map(water),
            grains: simulation.grains().map(Grains::budget),
            wear: simulation.wear().map(Wear::totals),
            dilute: simulation.models.dilute.as_ref().map(|dilute| dilute.last_round.fates),
            comparisons: Vec::new(),
            warnings,
            threads: rayon::current_num_threads(),
            ranks: simulation.plan.ranks.count,
            cluster: simulation.cluster(),
            version: env!("CARGO_PKG_VERSION"),
            without_report: None,
        }
    }
}
