//! The k-ω SST model (Menter, Kuntz and Langtry 2003), for variable density and porosity:
//!
//! D(ρεk)/Dt = ρε (min(ν_t S², 10 β* k ω) − β* k ω − 1.36 ν_t N²) + ∇·(ρε (ν + σ_k ν_t) ∇k)
//! D(ρεω)/Dt = ρε (γ P/ν_t − β ω² + 2 (1 − F₁) σ_ω2 ∇k·∇ω/ω) + ∇·(ρε (ν + σ_ω ν_t) ∇ω)
//! ν_t = k / max(ω, S F₂/a₁, λ₂ β S² ω/(β* γ Ω²))
//!
//! The buoyancy term N² = g·∇ρ/ρ and the last limit on ν_t act only with a free surface. They stop the false growth of
//! turbulence in the nearly irrotational flow under it (Larsen and Fuhrman 2018).
//! In and just above a bed of grains, ω has the
//! further source β k/(√β* κ² y²), which keeps the eddies to the size κ y, as at a rough wall.

use super::inputs::TurbulenceInputs;
use crate::fluid::boundary::{Condition, KARMAN, NearWall};
use crate::fluid::exchange::Exchange;
use crate::fluid::flow_terms::FlowTerms;
use crate::fluid::fv::{FIXED, ScalarFields, ScalarTransport, Workspace, sum_of_lanes, to_single};
use crate::fluid::model::Model;
use crate::fluid::state::State;
use crate::fluid::vof::FreeSurface;
use crate::linear::{Norm, Packed, Row, Solution};
use crate::mesh::wall_distance;
use crate::parallel;

const BETA_STAR: f64 = 0.09;
/// β* to the power ¼.
const ROOT_ROOT_BETA: f64 = 0.547_722_557_505_166_1;
const A1: f64 = 0.31;
/// Each pair holds the value at a wall and the value far from it.
const SIGMA_K: [f64; 2] = [0.85, 1.0];
const SIGMA_OMEGA: [f64; 2] = [0.5, 0.856];
const BETA: [f64; 2] = [0.075, 0.0828];
const GAMMA: [f64; 2] = [5.0 / 9.0, 0.44];
const BUOYANCY: f64 = 1.36;
const LAMBDA_2: f64 = 0.05;
/// A wall cell's ω joins the viscous and logarithmic values. The viscous one is scaled by a factor that moves between
/// these two around y⁺ = `BUFFER`, which offsets the error of differencing 1/y² in the cells above. They are calibrated
/// so that a plane channel's flow rate varies little with y⁺.
const VISCOUS_OMEGA: [f64; 2] = [0.4, 2.0];
const BUFFER: f64 = 6.0;

/// k and ω of fluid at rest, and of what enters through an open boundary.
const AMBIENT: [f64; 2] = [1e-6, 1.0];
const FLOOR: [f64; 2] = [1e-16, 1e-8];
/// Inside an immersed body, where it destroys k.
const SOLID_OMEGA: f64 = 1e5;
const REDUCTION: f64 = 1e-2;

/// Values of k and of ω, which are solved together.
type Pair = [f32; 2];

/// What the wall function sets in a cell at a wall.
#[derive(Clone, Copy, Default)]
struct WallValues {
    omega: f64,
    /// Of k.
    production: f64,
    strain: f64,
    /// On the wall's face, where it gives the wall law's stress.
    eddy_viscosity: f64,
}

/// What a cell's equations need, from the start of the step.
struct CellTerms {
    /// The blending function F₁.
    f1: f64,
    strain_squared: f64,
    /// The ω below which the eddy viscosity stops growing.
    limiter: f64,
    /// The factor by which irrotational strain lowers the eddy viscosity.
    irrotational: f64,
    cross_diffusion: f64,

    wall: Option<WallValues>,
    /// The ω of the largest eddy that fits in a bed, over √k.
    confinement: f64,
}

pub(in crate::fluid) struct Sst {
    wall_distance: Vec<f32>,
    /// By boundary face. Zero where that is no wall.
    walls: Vec<WallValues>,
}

#[inline(always)]
fn blended(pair: [f64; 2], f1: f64) -> f64 {
    pair[1] + f1 * (pair[0] - pair[1])
}

/// tanh of a number that is not negative, by a Padé approximant good to 1e-4.
#[inline(always)]
fn tanh(x: f64) -> f64 {
    let (x, square) = (x.min(5.0), x.min(5.0) * x.min(5.0));
    let above = x * (135_135.0 + square * (17_325.0 + square * (378.0 + square)));
    (above / (135_135.0 + square * (62_370.0 + square * (3150.0 + 28.0 * square)))).min(1.0)
}

/// k and ω of a stream with a given velocity fluctuation and length scale.
fn from_length_scale(fluctuation: f64, length_scale: f64) -> [f64; 2] {
    let k = (1.5 * fluctuation * fluctuation).max(FLOOR[0]);
    [k, (k.sqrt() / (ROOT_ROOT_BETA * length_scale)).max(FLOOR[1])]
}

impl Sst {
    pub fn new(model: &Model) -> Self {
        let (stencil, walls) = (&model.stencil, &model.boundaries.walls);
        Self {
            wall_distance: if walls.is_empty() {
                vec![1e30; stencil.cells]
            } else {
                wall_distance(&model.mesh, walls).into_iter().map(|distance| distance as f32).collect()
            },
            walls: vec![WallValues::default(); stencil.faces.len() - stencil.interior],
        }
    }

    /// Starts from 5 % turbulence of the initial speed, or of the speed that the drive will bring a channel to.
    pub fn start(&self, model: &Model, state: &mut State, speed: f64) {
        let size = self.wall_distance.iter().fold(0.0, |a: f64, &b| a.max(b.into()));
        let (mesh, ranks) = (&model.mesh, model.mesh.ranks());
        let size = ranks.max(size).min(ranks.sum(mesh.cell_volume[..mesh.owned()].iter().sum::<f64>()).cbrt());
        let speed = speed.max(10.0 * (model.drive.norm() * size).sqrt());
        let [k, omega] =
            Some(from_length_scale(0.05 * speed, 0.14 * size)).filter(|start| start[0] > AMBIENT[0]).unwrap_or(AMBIENT);
        let values = model.stencil.values();
        (state.k, state.omega, state.eddy_viscosity) = (vec![k; values], vec![omega; values], vec![k / omega; values]);
    }

    /// Tells whether the equations have converged.
    pub fn advance(&mut self, inputs: &TurbulenceInputs, state: &mut State, workspace: &mut Workspace) -> bool {
        let TurbulenceInputs { model, flow_terms, surface, exchange, step } = *inputs;
        let (Model { mesh, stencil, properties, .. }, cells) = (model, model.stencil.cells);
        self.apply_boundaries(model, state);
        let (fields, limits) = ScalarFields::<Pair>::lend(workspace, stencil);
        parallel::fill_triple(fields.sources, &mut fields.diffusivities[..cells], limits, |cell| {
            let local = self.cell_terms(model, flow_terms, state, exchange, cell);
            let viscosity = model.properties.kinematic_viscosity(state.water(cell));
            let diffusivity = |sigma: [f64; 2]| {
                (state.porosity[cell] * (viscosity + blended(sigma, local.f1) * state.eddy_viscosity[cell])) as f32
            };
            let sources = sources(model, state, surface, &local, cell);
            (
                sources,
                [diffusivity(SIGMA_K), diffusivity(SIGMA_OMEGA)],
                [local.irrotational as f32, local.limiter as f32],
            )
        });
        mesh.halo.refresh(limits);
        let sources = &*fields.sources;
        parallel::fill(fields.values, |index| match sources.get(index) {
            Some(&[[_, FIXED], [_, omega]]) => [state.k[index] as f32, omega],
            _ => [state.k[index] as f32, state.omega[index] as f32],
        });
        let transport = ScalarTransport {
            mesh,
            stencil,
            face_fluxes: &flow_terms.face_fluxes,
            step,
            norm: Norm::Relative,
            reduction: model.reduction(REDUCTION),
        };
        let mass = |cell: usize| properties.density(state.water(cell)) * state.porosity[cell] * mesh.cell_volume[cell];
        let Solution { values: new, has_converged } = transport.solve(fields, mass);

        let State { k, omega, eddy_viscosity, .. } = state;
        parallel::update_pair(&mut k[..cells], &mut omega[..cells], |cell, k, omega| {
            for (old, new, floor) in [(k, new[cell][0], FLOOR[0]), (omega, new[cell][1], FLOOR[1])] {
                // Only the Krylov solver can undershoot, and then the old value is the better guide.
                *old = if f64::from(new) < floor { (0.1 * *old).max(floor) } else { new.into() };
            }
        });
        parallel::fill(&mut eddy_viscosity[..cells], |cell| {
            k[cell] * eddy_time(omega[cell], limits[cell].map(f64::from))
        });
        has_converged
    }

    /// Sets the boundary values of k, ω and the walls' eddy viscosity, and what each wall asks of its cell.
    fn apply_boundaries(&mut self, model: &Model, state: &mut State) {
        let (stencil, boundaries) = (&model.stencil, &model.boundaries);
        let faces = &stencil.faces[stencil.interior..];
        let old = &*state;
        parallel::fill(&mut self.walls, |index| {
            let earlier = old.eddy_viscosity[faces[index].neighbour as usize];
            let near_wall = model.near_wall(old, index, earlier);
            near_wall.map_or_else(WallValues::default, |own| wall_function(own, old.k[faces[index].owner as usize]))
        });
        for (index, face) in faces.iter().enumerate() {
            let (cell, neighbour) = face.sides();
            [state.k[neighbour], state.omega[neighbour]] = match boundaries.conditions[index] {
                Condition::Inlet { inlet, .. } => {
                    let inflow = boundaries.inlets[inlet].turbulence(model.mesh.on_hull(stencil.interior + index));
                    from_length_scale(inflow.intensity * state.velocity[neighbour].norm(), inflow.length_scale)
                }
                Condition::Open { .. } if state.flux[stencil.interior + index] < 0.0 => AMBIENT,
                Condition::Wall { .. } => {
                    state.eddy_viscosity[neighbour] = self.walls[index].eddy_viscosity;
                    [state.k[cell], state.omega[cell]]
                }
                _ => [state.k[cell], state.omega[cell]],
            };
        }
    }

    #[inline(always)]
    fn cell_terms(
        &self,
        model: &Model,
        flow_terms: &FlowTerms,
        state: &State,
        exchange: Option<&Exchange>,
        cell: usize,
    ) -> CellTerms {
        let (stencil, gradient) = (&model.stencil, &flow_terms.gradient[cell]);
        let (k, omega) = (state.k[cell], state.omega[cell]);
        let [mut strain_squared, spin_squared] = gradient.strain_and_spin().map(f64::from);
        let irrotational = LAMBDA_2 * BETA[1] / (BETA_STAR * GAMMA[1]) * strain_squared / (spin_squared + 1e-30);
        let irrotational = if state.water_fraction.is_empty() { 1.0 } else { irrotational.clamp(1.0, 1e6) };

        let mut wall: Option<WallValues> = None;
        let beside = stencil.graph.row(cell).iter().filter_map(|&other| (other as usize).checked_sub(stencil.cells));
        // The wall that asks for the largest ω is the nearest.
        if let Some(nearest) = beside.map(|index| &self.walls[index]).max_by(|a, b| a.omega.total_cmp(&b.omega))
            && nearest.omega > 0.0
        {
            (wall, strain_squared) = (Some(*nearest), nearest.strain * nearest.strain);
        }

        let (mut distance, mut confinement) = (f64::from(self.wall_distance[cell]), 0.0);
        if !model.bodies.is_empty() {
            distance = distance.min(model.bodies.wall_distance(cell));
            if model.bodies.is_solid(cell) {
                (wall, strain_squared) = (Some(WallValues { omega: SOLID_OMEGA, ..WallValues::default() }), 0.0);
            } else if model.bodies.is_at_surface(stencil, cell) {
                let own = wall_function(model.bodies.near_wall(&model.mesh, &model.properties, state, cell), k);
                if wall.is_none_or(|wall| wall.omega < own.omega) {
                    (wall, strain_squared) = (Some(own), own.strain * own.strain);
                }
            }
        }
        if let Some(from_bed) = exchange.and_then(|exchange| exchange.bed_distance(cell)) {
            (distance, confinement) = (distance.min(from_bed), (ROOT_ROOT_BETA * KARMAN * from_bed).recip());
        }
        let difference = |other: usize| [(state.k[other] - k) as f32, (state.omega[other] - omega) as f32].unpack();
        let [of_k, of_omega, _] = stencil.gradients(cell, difference).transposed().0;
        let slopes = sum_of_lanes(of_k * of_omega);
        let (per_omega, per_distance) = (omega.recip(), distance.recip());
        let cross = 2.0 * SIGMA_OMEGA[1] * f64::from(slopes) * per_omega;
        let turbulent = k.sqrt() * per_omega * per_distance / BETA_STAR;
        let viscous =
            500.0 * model.properties.kinematic_viscosity(state.water(cell)) * per_omega * per_distance.powi(2);
        let cross_limit = 4.0 * SIGMA_OMEGA[1] * k * per_distance.powi(2) / cross.max(1e-10);
        let f1 = tanh(turbulent.max(viscous).min(cross_limit).powi(4));
        let limiter = strain_squared.sqrt() * tanh((2.0 * turbulent).max(viscous).powi(2)) * A1.recip();
        CellTerms { f1, strain_squared, limiter, irrotational, cross_diffusion: (1.0 - f1) * cross, wall, confinement }
    }
}

fn wall_function(NearWall { law, viscosity, distance }: NearWall, k: f64) -> WallValues {
    let friction_velocity = law.y_plus * viscosity / distance;
    // At a stagnation point the shear vanishes and the turbulence does not.
    let scale = friction_velocity.max(ROOT_ROOT_BETA * k.sqrt());
    let viscous = 6.0 * viscosity / (BETA[0] * distance * distance);
    let logarithmic = scale / (BETA_STAR.sqrt() * KARMAN * distance);
    let strain = friction_velocity * friction_velocity / viscosity * law.slope;
    let fraction = law.y_plus.powi(2) / (law.y_plus.powi(2) + BUFFER.powi(2));
    let viscous = viscous * (VISCOUS_OMEGA[0] + fraction * (VISCOUS_OMEGA[1] - VISCOUS_OMEGA[0]));
    let omega = (viscous * viscous.sqrt() + logarithmic * logarithmic.sqrt()).powf(2.0 / 3.0);
    WallValues {
        omega,
        production: friction_velocity * friction_velocity * (1.0 - law.slope) * strain,
        strain,
        eddy_viscosity: viscosity * (law.stress_ratio - 1.0),
    }
}

/// ν_t / k.
#[inline(always)]
fn eddy_time(omega: f64, [irrotational, limiter]: [f64; 2]) -> f64 {
    (omega * irrotational).max(limiter).recip()
}

/// A cell's implicit sinks, and its sources per unit mass.
#[inline(always)]
fn sources(model: &Model, state: &State, surface: Option<&FreeSurface>, local: &CellTerms, cell: usize) -> Row<Pair> {
    let (k, omega) = (state.k[cell], local.wall.map_or(state.omega[cell], |wall| wall.omega));
    let time = eddy_time(omega, [local.irrotational, local.limiter]);
    let shear = local.wall.map_or(k * time * local.strain_squared, |wall| wall.production);
    let stable_gradient = surface.map_or(0.0, |surface| -surface.gradient(cell).dot(&to_single(&model.gravity.up)));
    let stratified = f64::from(stable_gradient).max(0.0) * model.gravity.strength * model.properties.density_jump();
    let damping = BUOYANCY * time * stratified / model.properties.density(state.water(cell));
    let (k_sink, k_source) = ((BETA_STAR * omega + damping) as f32, shear.min(10.0 * BETA_STAR * k * omega) as f32);
    if local.wall.is_some() {
        return [[k_sink, FIXED], [k_source, omega as f32]];
    }
    let (beta, cross) = (blended(BETA, local.f1), local.cross_diffusion);
    let max_production = 10.0 * BETA_STAR * omega * omega.max(local.limiter);
    let production = blended(GAMMA, local.f1) * local.strain_squared.min(max_production);
    // The destruction is linearised by Newton's rule, which holds at any step.
    let omega_source = production + beta * (omega * omega + local.confinement.powi(2) * k) + cross.max(0.0);
    [[k_sink, (2.0 * beta * omega + (-cross).max(0.0) / omega) as f32], [k_source, omega_source as f32]]
}
