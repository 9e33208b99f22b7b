//! A lattice Boltzmann fluid, with or without resolved grains.

use super::step::{Fault, Step};
use crate::coupling::Resolved;
use crate::fluid::StepReport;
use crate::grains::Grains;
use crate::input::InputError;
use crate::lattice::Lattice;
use crate::mesh::Mesh;
use crate::simulation::setup::lattice;
use crate::simulation::setup::stage::StageSetup;
use crate::simulation::state::State;
use crate::simulation::timing::{Seconds, timed};

pub(crate) struct LatticeFlow {
    pub lattice: Lattice,
    pub solids: Option<LatticeGrains>,
    /// A frozen flow loads the grains, but does not advance.
    pub is_frozen: bool,
}

pub(crate) struct LatticeGrains {
    pub grains: Grains,
    pub coupling: Resolved,
}

impl LatticeFlow {
    pub fn new(setup: &StageSetup, mesh: &Mesh, grains: Option<Grains>, state: State) -> Result<Self, InputError> {
        let mut lattice = lattice::build(setup, mesh, grains.as_ref(), state.lattice, state.clock.time)?;
        let solids = grains.map(|mut grains| {
            grains.immerse();
            let mut coupling = state.resolved.unwrap_or_default().unplaced();
            coupling.locate(&mut lattice, &grains);
            LatticeGrains { grains, coupling }
        });
        Ok(Self { lattice, solids, is_frozen: setup.fluid_settings()?.frozen })
    }

    pub fn step(&mut self, step: &Step, seconds: &mut Seconds) -> Result<StepReport, Fault> {
        let (lattice, count) = (&mut self.lattice, step.count as usize);
        match &mut self.solids {
            Some(LatticeGrains { grains, coupling }) => {
                timed(&mut seconds.lattice, || {
                    if self.is_frozen {
                        coupling.forget();
                        Resolved::load_as_isolated(lattice, grains);
                    } else {
                        coupling.exchange(lattice, grains, step.time, count);
                    }
                });
                timed(&mut seconds.grains, || step.move_grains(grains))?;
                timed(&mut seconds.coupling, || coupling.locate(lattice, grains));
            }
            None if self.is_frozen => {}
            None => timed(&mut seconds.lattice, || _ = lattice.advance(step.time, count)),
        }
        Ok(StepReport::default())
    }

    pub fn load_grains_at_start(&mut self) {
        if let Some(solids) = &mut self.solids {
            Resolved::load_as_isolated(&self.lattice, &mut solids.grains);
        }
    }

    /// Maps the grains onto the lattice's cells.
    pub fn locate_grains(&mut self) {
        if let Some(LatticeGrains { grains, coupling }) = &mut self.solids {
            coupling.locate(&mut self.lattice, grains);
        }
    }

    /// Evens out the ranks' planes, whose cost depends on the grains in them.
    pub fn rebalance(&mut self) -> Result<(), InputError> {
        let can_drift = self.solids.is_some() && self.lattice.ranks().are_several() && !self.is_frozen;
        if can_drift && self.lattice.rebalance()? {
            self.locate_grains();
        }
        Ok(())
    }
}
