//! Refines the mesh around resolved grains as they move.

use crate::input::InputError;
use crate::simulation::setup::adaptation::Adaptation;
use crate::simulation::setup::stage::StageSetup;
use crate::simulation::system::kinds::System;
use crate::simulation::system::models::Models;
use crate::simulation::{Simulation, Stop};

impl Simulation {
    /// Refines around the grains again, once one of them has moved further than the slack allows.
    pub fn adapt_mesh(&mut self) -> Result<(), Stop> {
        let (plan, reference, time) = (&self.plan, &self.reference_mesh, self.clock.time);
        let settings = plan.settings(self.stage);
        let Models { system: System::Resolved(system), boundaries, walls, .. } = &mut self.models else {
            return Ok(());
        };
        let Some(old) = system.adaptation.as_ref().filter(|old| old.is_outrun(settings, reference, &system.grains))
        else {
            return Ok(());
        };
        let outgrown = |error: InputError| Stop::Outgrown { time, cause: error.message };
        let Some(new) = Adaptation::new(settings, reference, Some(&system.grains)).map_err(outgrown)? else {
            return Ok(());
        };
        if new.splits != old.splits {
            let (mesh, overlaps) = (new.mesh(reference).map_err(outgrown)?, old.splits.overlaps(&new.splits));
            let setup = StageSetup { settings, folder: &plan.folder, ranks: plan.ranks, boundaries, walls };
            system.map_fluid(&setup, &mesh, &overlaps)?;
            self.mesh = mesh;
        }
        system.adaptation = Some(new);
        Ok(())
    }
}
