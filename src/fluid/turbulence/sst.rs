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

use super::wall_law::{KARMAN, WallFlow};
use crate::fluid::Exchange;
use crate::fluid::boundary::Condition;
use crate::fluid::carrier::Carrier;
use crate::fluid::model::Model;
use crate::fluid::state::State;
use crate::fluid::stencil::{narrow, widen};
use crate::fluid::surface::Surface;
use crate::fluid::tensor::sum_of_lanes;
use crate::fluid::workspace::Workspace;
use crate::linear::{Norm, Packed, Quad, Row, Transport};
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
const QUIET: [f64; 2] = [1e-6, 1.0];
const LEAST: [f64; 2] = [1e-16, 1e-8];
/// Inside an immersed body, where it wipes k out.
const SOLID_OMEGA: f64 = 1e5;
const REDUCTION: f64 = 1e-2;
/// As the rate of loss of ω, this says that a wall sets it, to the value of its gain.
const FIXED: f32 = -1.0;

/// Values of k and of ω, which are solved together.
type Pair = [f32; 2];

/// What a cell's equations need, from the start of the step.
struct Local {
    /// F₁.
    blend: f64,
    strain_squared: f64,
    /// The ω below which the eddy viscosity stops growing.
    limiter: f64,
    /// The factor by which irrotational strain lowers the eddy viscosity.
    irrotational: f64,
    cross_diffusion: f64,
    /// ω and the production of k, where a wall sets them.
    wall: Option<[f64; 2]>,
    /// The ω of the largest eddy that fits in a bed, over √k.
    confinement: f64,
}

pub(in crate::fluid) struct Sst {
    wall_distance: Vec<f32>,
    walls: Vec<[f64; 4]>,
}

#[inline(always)]
fn blended(pair: [f64; 2], blend: f64) -> f64 {
    pair[1] + blend * (pair[0] - pair[1])
}

/// tanh of a number that is not negative, by a Padé approximant good to 1e-4.
#[inline(always)]
fn tanh(x: f64) -> f64 {
    let (x, square) = (x.min(5.0), x.min(5.0) * x.min(5.0));
    let above = x * (135_135.0 + square * (17_325.0 + square * (378.0 + square)));
    (above / (135_135.0 + square * (62_370.0 + square * (3150.0 + 28.0 * square)))).min(1.0)
}

/// k and ω of a stream with a given fluctuation and eddy size.
fn stream(fluctuation: f64, eddy_size: f64) -> [f64; 2] {
    let k = (1.5 * fluctuation * fluctuation).max(LEAST[0]);
    [k, (k.sqrt() / (ROOT_ROOT_BETA * eddy_size)).max(LEAST[1])]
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
            walls: vec![[0.0; 4]; stencil.faces.len() - stencil.interior],
        }
    }

    /// Starts from 5 % turbulence of the initial speed, or of the speed that the drive will bring a channel to.
    pub fn start(&self, model: &Model, state: &mut State, speed: f64) {
        let size = self.wall_distance.iter().fold(0.0, |a: f64, &b| a.max(b.into()));
        let (mesh, ranks) = (&model.mesh, model.mesh.ranks());
        let size = ranks.max(size).min(ranks.sum(mesh.cell_volume[..mesh.owned()].iter().sum::<f64>()).cbrt());
        let speed = speed.max(10.0 * (model.drive.norm() * size).sqrt());
        let [k, omega] = Some(stream(0.05 * speed, 0.14 * size)).filter(|start| start[0] > QUIET[0]).unwrap_or(QUIET);
        let values = model.stencil.values();
        (state.k, state.omega, state.eddy_viscosity) = (vec![k; values], vec![omega; values], vec![k / omega; values]);
    }

    pub fn advance(
        &mut self,
        (model, carrier): (&Model, &Carrier),
        state: &mut State,
        room: &mut Workspace,
        (surface, exchange): (Option<&Surface>, Option<&Exchange>),
        step: f64,
    ) {
        let (stencil, cells, values) = (&model.stencil, model.stencil.cells, model.stencil.values());
        self.apply_boundaries(model, state);
        let (pairs, rows, coefficients) =
            room.lend::<Pair, Row<Pair>, Pair>([2 * values + cells, cells, stencil.graph.others.len()]);
        let (fields, rest) = pairs.split_at_mut(values);
        let (diffusivities, limits) = rest.split_at_mut(values);
        // Nothing diffuses through the boundary, where the face's weight is zero too.
        diffusivities[cells..].fill([0.0; 2]);
        parallel::fill_triple(rows, &mut diffusivities[..cells], limits, |cell| {
            let local = self.local(model, carrier, state, exchange, cell);
            let viscosity = model.properties.kinematic_viscosity(state.water(cell));
            let diffusivity = |sigma: [f64; 2]| {
                (state.porosity[cell] * (viscosity + blended(sigma, local.blend) * state.eddy_viscosity[cell])) as f32
            };
            let sources = sources(model, state, surface, &local, cell);
            (
                sources,
                [diffusivity(SIGMA_K), diffusivity(SIGMA_OMEGA)],
                [local.irrotational as f32, local.limiter as f32],
            )
        });
        let halo = &model.mesh.halo;
        halo.refresh(diffusivities);
        halo.refresh(limits);
        parallel::fill(fields, |index| match rows.get(index) {
            Some(&[[_, FIXED], [_, omega]]) => [state.k[index] as f32, omega],
            _ => [state.k[index] as f32, state.omega[index] as f32],
        });
        assemble((model, carrier), state, (fields, diffusivities), (coefficients, rows), step);
        let system = Transport {
            graph: &stencil.graph,
            halo,
            coefficients,
            rows: &rows[..model.mesh.owned()],
            norm: Norm::Relative,
        };
        let new = system.solve(fields, diffusivities, model.reduction(REDUCTION));

        let State { k, omega, eddy_viscosity, .. } = state;
        parallel::update_pair(&mut k[..cells], &mut omega[..cells], |cell, k, omega| {
            for (old, new, least) in [(k, new[cell][0], LEAST[0]), (omega, new[cell][1], LEAST[1])] {
                // Only the Krylov solver can undershoot, and then the old value is the better guide.
                *old = if f64::from(new) < least { (0.1 * *old).max(least) } else { new.into() };
            }
        });
        parallel::fill(&mut eddy_viscosity[..cells], |cell| {
            k[cell] * eddy_time(omega[cell], limits[cell].map(f64::from))
        });
    }

    /// Sets the boundary values of k, ω and the walls' eddy viscosity, and what each wall asks of its cell.
    fn apply_boundaries(&mut self, model: &Model, state: &mut State) {
        let (stencil, boundaries) = (&model.stencil, &model.boundaries);
        let faces = &stencil.faces[stencil.interior..];
        let old = &*state;
        parallel::fill(&mut self.walls, |index| {
            let earlier = old.eddy_viscosity[faces[index].far as usize];
            let Some((flow, viscosity)) = WallFlow::at(model, old, index, earlier) else { return [0.0; 4] };
            let (cell, distance) = (faces[index].owner as usize, widen(&faces[index].span).norm());
            at_wall((flow, viscosity, distance), old.k[cell])
        });
        for (index, face) in faces.iter().enumerate() {
            let (cell, far) = face.sides();
            [state.k[far], state.omega[far]] = match boundaries.conditions[index] {
                Condition::Inlet { inlet, .. } => {
                    let [intensity, eddy_size] =
                        boundaries.inlets[inlet].turbulence(model.mesh.on_hull(stencil.interior + index));
                    stream(intensity * state.velocity[far].norm(), eddy_size)
                }
                Condition::Open { .. } if state.flux[stencil.interior + index] < 0.0 => QUIET,
                Condition::Wall { .. } => {
                    state.eddy_viscosity[far] = self.walls[index][3];
                    [state.k[cell], state.omega[cell]]
                }
                _ => [state.k[cell], state.omega[cell]],
            };
        }
    }

    #[inline(always)]
    fn local(
        &self,
        model: &Model,
        carrier: &Carrier,
        state: &State,
        exchange: Option<&Exchange>,
        cell: usize,
    ) -> Local {
        let (stencil, gradient) = (&model.stencil, &carrier.gradient[cell]);
        let (k, omega) = (state.k[cell], state.omega[cell]);
        let [mut strain_squared, spin_squared] = gradient.strain_and_spin().map(f64::from);
        let irrotational = LAMBDA_2 * BETA[1] / (BETA_STAR * GAMMA[1]) * strain_squared / (spin_squared + 1e-30);
        let irrotational = if state.water_fraction.is_empty() { 1.0 } else { irrotational.clamp(1.0, 1e6) };

        let mut wall = None;
        let beside = stencil.graph.row(cell).iter().filter_map(|&other| (other as usize).checked_sub(stencil.cells));
        // The wall that asks for the largest ω is the nearest.
        if let Some(nearest) = beside.map(|index| &self.walls[index]).max_by(|a, b| a[0].total_cmp(&b[0]))
            && nearest[0] > 0.0
        {
            (wall, strain_squared) = (Some([nearest[0], nearest[1]]), nearest[2] * nearest[2]);
        }

        let (mut distance, mut confinement) = (f64::from(self.wall_distance[cell]), 0.0);
        if !model.bodies.is_empty() {
            distance = distance.min(model.bodies.wall_distance(cell));
            if model.bodies.is_solid(cell) {
                (wall, strain_squared) = (Some([SOLID_OMEGA, 0.0]), 0.0);
            } else if model.bodies.is_skin(stencil, cell) {
                let own = at_wall(WallFlow::on_body(model, state, cell), k);
                if wall.is_none_or(|wall| wall[0] < own[0]) {
                    (wall, strain_squared) = (Some([own[0], own[1]]), own[2] * own[2]);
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
        let eddies = k.sqrt() * per_omega * per_distance / BETA_STAR;
        let viscous =
            500.0 * model.properties.kinematic_viscosity(state.water(cell)) * per_omega * per_distance.powi(2);
        let crossing = 4.0 * SIGMA_OMEGA[1] * k * per_distance.powi(2) / cross.max(1e-10);
        let blend = tanh(eddies.max(viscous).min(crossing).powi(4));
        let limiter = strain_squared.sqrt() * tanh((2.0 * eddies).max(viscous).powi(2)) * A1.recip();
        Local {
            blend,
            strain_squared,
            limiter,
            irrotational,
            cross_diffusion: (1.0 - blend) * cross,
            wall,
            confinement,
        }
    }
}

/// ω, the production of k and the strain in a cell at a wall, and the eddy viscosity that gives the wall's stress.
fn at_wall((flow, viscosity, distance): (WallFlow, f64, f64), k: f64) -> [f64; 4] {
    let friction = flow.distance * viscosity / distance;
    // At a stagnation point the shear vanishes and the turbulence does not.
    let scale = friction.max(ROOT_ROOT_BETA * k.sqrt());
    let viscous = 6.0 * viscosity / (BETA[0] * distance * distance);
    let logarithmic = scale / (BETA_STAR.sqrt() * KARMAN * distance);
    let strain = friction * friction / viscosity * flow.slope;
    let share = flow.distance.powi(2) / (flow.distance.powi(2) + BUFFER.powi(2));
    let viscous = viscous * (VISCOUS_OMEGA[0] + share * (VISCOUS_OMEGA[1] - VISCOUS_OMEGA[0]));
    let omega = (viscous * viscous.sqrt() + logarithmic * logarithmic.sqrt()).powf(2.0 / 3.0);
    [omega, friction * friction * (1.0 - flow.slope) * strain, strain, viscosity * (flow.stress_ratio - 1.0)]
}

/// ν_t / k.
#[inline(always)]
fn eddy_time(omega: f64, [irrotational, limiter]: [f64; 2]) -> f64 {
    (omega * irrotational).max(limiter).recip()
}

/// A cell's rates of loss, and its gains per unit mass.
#[inline(always)]
fn sources(model: &Model, state: &State, surface: Option<&Surface>, local: &Local, cell: usize) -> Row<Pair> {
    let (k, omega) = (state.k[cell], local.wall.map_or(state.omega[cell], |wall| wall[0]));
    let time = eddy_time(omega, [local.irrotational, local.limiter]);
    let shear = local.wall.map_or(k * time * local.strain_squared, |wall| wall[1]);
    let sinking = surface.map_or(0.0, |surface| -surface.gradient(cell).dot(&narrow(&model.gravity.up)));
    let stratified = f64::from(sinking).max(0.0) * model.gravity.strength * model.properties.density_jump();
    let damping = BUOYANCY * time * stratified / model.properties.density(state.water(cell));
    let (k_loss, k_gain) = ((BETA_STAR * omega + damping) as f32, shear.min(10.0 * BETA_STAR * k * omega) as f32);
    if local.wall.is_some() {
        return [[k_loss, FIXED], [k_gain, omega as f32]];
    }
    let (beta, cross) = (blended(BETA, local.blend), local.cross_diffusion);
    let most = 10.0 * BETA_STAR * omega * omega.max(local.limiter);
    let production = blended(GAMMA, local.blend) * local.strain_squared.min(most);
    // The destruction is linearised by Newton's rule, which holds at any step.
    let gain = production + beta * (omega * omega + local.confinement.powi(2) * k) + cross.max(0.0);
    [[k_loss, (2.0 * beta * omega + (-cross).max(0.0) / omega) as f32], [k_gain, gain as f32]]
}

/// Adds inertia, upwind convection and diffusion to rows that hold the sources.
fn assemble(
    (model, carrier): (&Model, &Carrier),
    state: &State,
    (old, diffusivities): (&[Pair], &[Pair]),
    (coefficients, rows): (&mut [Pair], &mut [Row<Pair>]),
    step: f64,
) {
    let Model { mesh, stencil, properties, .. } = model;
    let (faces, passages, rate) = (&stencil.faces[..], &carrier.passages[..], step.recip() as f32);
    stencil.graph.assemble(coefficients, rows, &|cell, coefficients, row| {
        let ([loss, gain], own) = (*row, diffusivities[cell].unpack());
        let is_free = [1.0, f32::from(loss[1] != FIXED)].unpack();
        let (mut diagonal, mut outflow) = (Quad::ZERO, 0.0);
        for (link, coefficient) in stencil.links(cell).zip(coefficients) {
            let (passage, face, sign) = (&passages[link.face], &faces[link.face], link.sign as f32);
            let (other, leaving) = (diffusivities[link.other].unpack(), sign * passage.mass_flux);
            let diffusivity = other + (own - other) * (0.5 + sign * (face.weight - 0.5));
            let entering = if leaving < 0.0 { -leaving } else { 0.0 };
            let both = (diffusivity * (passage.density * face.conductance) + entering) * is_free;
            *coefficient = Pair::pack(both);
            diagonal += both;
            outflow += leaving;
        }
        let mass = (properties.density(state.water(cell)) * state.porosity[cell] * mesh.cell_volume[cell]) as f32;
        let inertia = (mass * rate + outflow).max(1e-3 * mass * rate);
        let inverse = Quad::ONE / (diagonal + inertia + loss.unpack() * mass);
        *row = [Pair::pack(inverse), Pair::pack(old[cell].unpack() * inertia + gain.unpack() * mass)];
        if loss[1] == FIXED {
            (row[0][1], row[1][1]) = (1.0, gain[1]);
        }
    });
}
