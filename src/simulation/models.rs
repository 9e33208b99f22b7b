//! Builds the fluid, the grains and their coupling from the settings of a stage.

use super::{Settings, State, boundaries};
use crate::coupling::Coupling;
use crate::fluid::{self, BoundaryKind, BoundarySettings, Fluid};
use crate::geometry::{Triangle, Vec3};
use crate::grains::{self, Barrier, BarrierKind, Grains, Surroundings};
use crate::input::units::vector;
use crate::input::{InputError, require};
use crate::mesh::{Locator, Mesh, Patch};
use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

#[derive(Default)]
pub(super) struct Models {
    pub fluid: Option<Fluid>,
    pub grains: Option<Grains>,
    /// Present if both of those are.
    pub coupling: Option<Coupling>,
    /// For each patch of the mesh, the key of its table and its settings.
    pub boundaries: Vec<(String, BoundarySettings)>,
    /// Kept only for streams of grains.
    locator: Option<Locator>,
}

impl Models {
    pub fn new(settings: &Settings, folder: &Path, mesh: &Arc<Mesh>, state: State) -> Result<Self, InputError> {
        let (boundaries, gravity) = (boundaries::resolve(settings, mesh)?, vector(&settings.gravity));
        let grains = settings.has_grains().then(|| new_grains(settings, folder, mesh, &boundaries, state.grains));
        let mut grains = grains.transpose()?;
        let coupling = settings.coupling.as_ref().zip(grains.as_mut());
        let coupling =
            coupling.map(|(own, grains)| Coupling::new(own, mesh.clone(), grains, settings.seed)).transpose()?;
        let fluid = settings.fluid.as_ref().map(|fluid| {
            let free_surface = settings.free_surface.as_ref();
            let setup = fluid::Setup { fluid, free_surface, boundaries: &boundaries, gravity, folder };
            Fluid::new(
                mesh.clone(),
                &setup,
                coupling.as_ref().map(Coupling::porosity),
                state.fluid.map(Cow::into_owned),
            )
        });
        let locator = grains.as_ref().is_some_and(Grains::has_streams).then(|| Locator::new(mesh));
        Ok(Self { fluid: fluid.transpose()?, grains, coupling, boundaries, locator })
    }

    /// Adds the grains that fall due from a time to a duration later. They take the place of fluid, and do not push it.
    pub fn feed(&mut self, mesh: &Mesh, period: [f64; 2]) {
        if let Self { grains: Some(grains), locator: Some(locator), coupling, fluid, .. } = self
            && grains.feed(period, &|point| locator.locate(mesh, point).is_some())
            && let Some((coupling, fluid)) = coupling.as_mut().zip(fluid.as_mut())
        {
            coupling.locate(grains);
            fluid.impose_porosity(coupling.porosity());
        }
    }

    /// The first frame shows the fluid's forces, and the first step is limited by them.
    pub fn load_grains_at_start(&mut self) {
        if let Self { fluid: Some(fluid), grains: Some(grains), coupling: Some(coupling), .. } = self {
            // No time passes, and no step shares these random numbers.
            coupling.load_grains(fluid, grains, 0.0, u64::MAX);
        }
    }
}

fn new_grains(
    settings: &Settings,
    folder: &Path,
    mesh: &Mesh,
    boundaries: &[(String, BoundarySettings)],
    state: Option<grains::State>,
) -> Result<Grains, InputError> {
    let locator = Locator::new(mesh);
    let barriers = mesh.patches.iter().zip(boundaries).map(|(patch, (_, boundary))| barrier(mesh, patch, boundary));
    let surroundings = Surroundings {
        barriers: barriers.collect(),
        bounds: mesh.bounds(),
        periodic: periodic_axes(mesh)?,
        gravity: vector(&settings.gravity),
        seed: settings.seed,
        lubrication: settings.coupling.as_ref().is_some_and(|coupling| coupling.lubrication),
        folder,
        contains: &|point| locator.locate(mesh, point).is_some(),
    };
    let contact = &settings.contact.clone().unwrap_or_default();
    let (materials, groups, walls) = (&settings.material, &settings.particles, &settings.wall);
    Grains::new(&grains::Settings { materials, contact, groups, walls }, &surroundings, state)
}

fn barrier(mesh: &Mesh, patch: &Patch, boundary: &BoundarySettings) -> Barrier {
    let wall = |velocity| BarrierKind::Wall { material: boundary.material.clone(), velocity };
    let kind = match boundary.kind {
        BoundaryKind::Wall => wall(boundary.velocity.as_ref().map_or_else(Vec3::zeros, vector)),
        BoundaryKind::Inlet => wall(Vec3::zeros()),
        BoundaryKind::Slip => BarrierKind::Slip,
        BoundaryKind::Outlet | BoundaryKind::Atmosphere => BarrierKind::Open,
    };
    Barrier { name: patch.name.clone(), triangles: triangles(mesh, patch).collect(), kind }
}

pub(super) fn triangles<'a>(mesh: &'a Mesh, patch: &Patch) -> impl Iterator<Item = Triangle> + use<'a> {
    patch.faces.clone().flat_map(|face| mesh.face_triangles(face))
}

fn periodic_axes(mesh: &Mesh) -> Result<[bool; 3], InputError> {
    let ((low, high), mut periodic) = (mesh.bounds(), [false; 3]);
    for period in &mesh.periods {
        let (axis, length) = (period.iamax(), period.norm());
        let is_square =
            [period[axis].abs(), (high - low)[axis]].iter().all(|span| (span - length).abs() < 1e-6 * length);
        require(is_square, "domain", "with grains, periodic faces must be flat and square to the x, y or z axis")?;
        periodic[axis] = true;
    }
    Ok(periodic)
}
