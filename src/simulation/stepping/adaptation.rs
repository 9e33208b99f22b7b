//! Refines the mesh around resolved grains as they move.

use crate::input::InputError;
use crate::simulation::setup::adaptation::Adaptation;
use crate::simulation::{Simulation, Stop};

impl Simulation {
    /// Moves the fine cells after the grains, once one of those has used up its slack.
    pub fn follow_grains(&mut self) -> Result<(), Stop> {
        let settings = self.plan.settings(self.stage);
        let Some((old, grains)) = self.models.adaptation.as_ref().zip(self.grains()) else { return Ok(()) };
        if !old.is_outrun(settings, &self.drawn, grains) {
            return Ok(());
        }
        let time = self.time();
        let outgrown = |error: InputError| Stop::Outgrown { time, cause: error.message };
        let Some(new) = Adaptation::new(settings, &self.drawn, Some(grains)).map_err(outgrown)? else { return Ok(()) };
        if new.splits != old.splits {
            let (mesh, overlaps) = (new.mesh(&self.drawn).map_err(outgrown)?, old.splits.overlaps(&new.splits));
            self.models.map_fluid((settings, &self.plan.folder), &mesh, &overlaps)?;
            self.mesh = mesh;
        }
        self.models.adaptation = Some(new);
        Ok(())
    }
}
