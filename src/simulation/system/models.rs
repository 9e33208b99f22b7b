//! Builds the fluid, the grains and their coupling from the settings of a stage.

use crate::coupling::{LUBRICATION_CELLS, Partition, Resolved, Tracker, Unresolved};
use crate::fluid;
use crate::fluid::{BoundarySettings, Fluid, Obstacle, Obstacles};
use crate::grains::{Grains, Trajectories};
use crate::input::InputError;
use crate::input::units::{Quantity, vector};
use crate::lattice::Lattice;
use crate::mesh::{Finder, Mesh};
use crate::simulation::setup::adaptation::Adaptation;
use crate::simulation::setup::grains::{Ground, is_open};
use crate::simulation::setup::wear::new_wear;
use crate::simulation::setup::{boundaries, immersed, lattice};
use crate::simulation::state::State;
use crate::simulation::{Plan, Settings};
use crate::wear::Wear;
use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

#[derive(Default)]
pub(crate) struct Models {
    pub fluid: Option<Fluid>,
    pub grains: Option<Grains>,
    /// One of these two is present if both of those are.
    pub coupling: Option<Unresolved>,
    pub resolved: Option<Resolved>,
    /// In place of the fluid.
    pub lattice: Option<Lattice>,
    /// Of a mesh that follows the grains.
    pub adaptation: Option<Adaptation>,
    /// For each wall, its shape if it is immersed in the fluid.
    pub walls: Vec<Option<Obstacle>>,
    /// In place of the grains.
    pub dilute: Option<Tracker>,
    pub wear: Option<Wear>,
    /// For each patch of the mesh, the key of its table and its settings.
    pub boundaries: Vec<(String, BoundarySettings)>,
    /// The cells in which grains may be put. It outlasts the set-up only where grains are fed in, or have ranks to visit.
    pub mouth: Option<Arc<Finder>>,
}

impl Models {
    /// `mesh` is as wear has left it, and `drawn` as the case gives it.
    pub fn new(
        plan: &Plan,
        stage: Option<usize>,
        meshes: [&Arc<Mesh>; 2],
        mut state: State,
    ) -> Result<Self, InputError> {
        let mut models = Self::solids(plan, stage, meshes, meshes[0], &mut state)?;
        models.mouth.take_if(|_| !models.grains.as_ref().is_some_and(Grains::has_insertion));
        models.add_fluid(plan, stage, meshes, None, state)?;
        Ok(models)
    }

    /// All but the fluid, which no rank needs another for. Grains are put only in the cells of `mouth`.
    pub fn solids(
        plan: &Plan,
        stage: Option<usize>,
        [mesh, drawn]: [&Arc<Mesh>; 2],
        mouth: &Arc<Mesh>,
        state: &mut State,
    ) -> Result<Self, InputError> {
        let (settings, folder) = (plan.settings(stage), plan.folder.as_path());
        let walls = immersed::obstacles(plan, settings)?;
        let (mut boundaries, gravity) = (boundaries::resolve(settings, mesh)?, vector(&settings.gravity));
        for (key, own) in boundaries.iter_mut().filter(|(_, own)| own.ramp.is_some()) {
            own.ramp_start.get_or_insert(Quantity(plan.boundary_since(stage, key)));
        }
        let wear = new_wear(settings, folder, [mesh, drawn], &boundaries, state.wear.take().unwrap_or_default())?;
        let grid = settings.is_on_lattice().then(|| lattice::grid(settings, mesh)).transpose()?;
        let mut models = Self { wear, walls, boundaries, ..Self::default() };
        if settings.particles.is_empty() {
            return Ok(models);
        }
        let widest_film =
            grid.map_or_else(|| immersed::widest_film(settings, mesh), |grid| LUBRICATION_CELLS * grid.spacing);
        let (mouth, Self { boundaries, walls, wear, .. }) = (Arc::new(Finder::new(mouth.clone())), &models);
        let ground =
            Ground { settings, folder, mesh, mouth: &mouth, boundaries, walls, wear: wear.as_ref(), widest_film };
        if let Some(own) = &settings.dilute {
            let is_closed = boundaries.iter().map(|(_, boundary)| boundaries::is_closed(boundary)).collect();
            let (flights, round) = (ground.build(Trajectories::new)?, state.round.take().unwrap_or_default());
            models.dilute = Some(Tracker::new(own, flights, mouth.clone(), is_closed, gravity, settings.seed, round)?);
        } else {
            models.grains = Some(ground.build(|own, around| Grains::new(own, around, state.grains.take()))?);
        }
        Ok(Self { mouth: Some(mouth), ..models })
    }

    /// Adds the fluid and its coupling, if the case has them. On several ranks, unresolved grains need a `wide` part of the mesh.
    pub fn add_fluid(
        &mut self,
        plan: &Plan,
        stage: Option<usize>,
        [mesh, drawn]: [&Arc<Mesh>; 2],
        wide: Option<Arc<Mesh>>,
        state: State,
    ) -> Result<(), InputError> {
        let (settings, folder) = (plan.settings(stage), plan.folder.as_path());
        if let Some(fluid) = settings.fluid.as_ref().filter(|_| settings.is_on_lattice()) {
            let (case, flow) = ((folder, plan.ranks), (state.lattice, state.clock.time));
            let lattice = self.lattice.insert(lattice::build(
                (settings, fluid),
                case,
                (mesh, &self.boundaries),
                self.grains.as_ref(),
                flow,
            )?);
            if let Some(grains) = &mut self.grains {
                grains.immerse();
                self.resolved.insert(state.resolved.unwrap_or_default().unplaced()).locate(lattice, grains);
            }
            return Ok(());
        }
        let is_new = state.fluid.is_none();
        self.adaptation = match state.adaptation.filter(|_| settings.domain.follows_grains()) {
            None => Adaptation::new(settings, drawn, self.grains.as_ref().filter(|_| is_new))?,
            saved => saved,
        };
        let mesh = self.adaptation.as_ref().map_or_else(|| Ok(mesh.clone()), |own| own.mesh(drawn))?;
        self.add_volumes((settings, folder), (&mesh, wide), state.fluid.map(Cow::into_owned), state.resolved)
    }

    /// Adds the finite-volume fluid and its coupling, if the case has them.
    fn add_volumes(
        &mut self,
        (settings, folder): (&Settings, &Path),
        (mesh, wide): (&Arc<Mesh>, Option<Arc<Mesh>>),
        flow: Option<fluid::State>,
        resolved: Option<Resolved>,
    ) -> Result<(), InputError> {
        let (obstacles, is_new) = (Obstacles::new(mesh, &self.walls), flow.is_none());
        if let Some((own, grains)) = settings.coupling.as_ref().zip(self.grains.as_mut()) {
            if own.is_resolved() {
                grains.immerse();
                self.resolved = Some(resolved.unwrap_or_default());
            } else if let Some((wide, mouth)) = wide.zip(self.mouth.clone()) {
                let obstacles = Obstacles::new(&wide, &self.walls);
                self.coupling = Some(Unresolved::new(
                    own,
                    wide,
                    &obstacles,
                    Some(Partition { fluid_cells: mesh.cells(), insertion_cells: mouth }),
                    grains,
                    settings.seed,
                )?);
            } else {
                self.coupling = Some(Unresolved::new(own, mesh.clone(), &obstacles, None, grains, settings.seed)?);
            }
        }
        let porosity = self.coupling.as_ref().map(Unresolved::porosity);
        self.fluid =
            self.set_up((settings, folder), &obstacles, |setup| Fluid::new(mesh.clone(), setup, porosity, flow))?;
        let new = self.fluid.as_ref().zip(self.grains.as_ref()).filter(|_| is_new);
        if self.resolved.is_some() { immersed::refuse_unsound(settings, mesh, new) } else { Ok(()) }
    }

    /// The fluid that `build` makes, if the case has one.
    fn set_up(
        &self,
        (settings, folder): (&Settings, &Path),
        obstacles: &Obstacles,
        build: impl FnOnce(&fluid::Setup) -> Result<Fluid, InputError>,
    ) -> Result<Option<Fluid>, InputError> {
        let Some(fluid) = &settings.fluid else { return Ok(None) };
        let spheres =
            &self.grains.as_ref().filter(|_| self.resolved.is_some()).map_or_else(Vec::new, Resolved::spheres);
        let (free_surface, gravity) = (settings.free_surface.as_ref(), vector(&settings.gravity));
        build(&fluid::Setup { fluid, free_surface, boundaries: &self.boundaries, gravity, folder, obstacles, spheres })
            .map(Some)
    }

    /// Carries the fluid to a mesh that is refined otherwise.
    pub fn map_fluid(
        &mut self,
        case: (&Settings, &Path),
        mesh: &Arc<Mesh>,
        overlaps: &[[u32; 2]],
    ) -> Result<(), InputError> {
        if let Some(old) = &self.fluid {
            let obstacles = Obstacles::new(mesh, &self.walls);
            self.fluid = self.set_up(case, &obstacles, |setup| old.mapped(mesh.clone(), setup, overlaps))?;
        }
        Ok(())
    }

    /// Adds the grains that fall due from a time to a duration later, and returns their mass. They take the place of fluid,
    /// and do not push it.
    pub fn feed(&mut self, period: [f64; 2]) -> f64 {
        let Self { grains: Some(grains), mouth: Some(mouth), coupling, resolved, fluid, lattice, walls, .. } = self
        else {
            return 0.0;
        };
        let before = grains.injected().mass;
        if grains.insert(period, &|point| is_open(mouth, walls, point)) {
            lattice.iter_mut().zip(resolved).for_each(|(lattice, resolved)| resolved.locate(lattice, grains));
            match (fluid, coupling) {
                (Some(fluid), Some(coupling)) => {
                    coupling.locate(grains);
                    fluid.impose_porosity(coupling.porosity());
                }
                (Some(fluid), None) => fluid.place(&Resolved::spheres(grains)),
                (None, _) => {}
            }
        }
        grains.injected().mass - before
    }

    /// The first frame shows the fluid's forces, and the first step is limited by them.
    pub fn load_grains_at_start(&mut self) {
        if let Self { fluid: Some(fluid), grains: Some(grains), coupling: Some(coupling), .. } = self {
            // No time passes, and no step shares these random numbers.
            coupling.load_grains(fluid, grains, 0.0, u64::MAX);
        }
        if let Self { fluid: Some(fluid), grains: Some(grains), resolved: Some(resolved), .. } = self {
            resolved.load(fluid, grains, 0.0);
        }
        if let Self { lattice: Some(lattice), grains: Some(grains), .. } = self {
            Resolved::load_as_isolated(lattice, grains);
        }
    }
}
