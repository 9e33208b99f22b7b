//! The k-ω SST model (Menter, Kuntz and Langtry 2003), for variable density and porosity:
//!
//! D(ρεk)/Dt = ρε (min(ν_t S², 10 β* k ω) − β* k ω − 1.36 ν_t N²) + ∇·(ρε (ν + σ_k ν_t) ∇k) − 2 b K k
//! D(ρεω)/Dt = ρε (γ P/ν_t − β ω² + 2 (1 − F₁) σ_ω2 ∇k·∇ω/ω) + ∇·(ρε (ν + σ_ω ν_t) ∇ω)
//! ν_t = k / max(ω, S F₂/a₁, λ₂ β S² ω/(β* γ Ω²))
//!
//! The buoyancy term N² = g·∇ρ/ρ and the last limit on ν_t stop the false growth of turbulence in the nearly
//! irrotational flow under a free surface (Larsen and Fuhrman 2018). Inside a bed, where b rises from 0 to 1, the
//! grains' drag K damps k, and eddies are no larger than the pores allow, as at a rough wall.

mod wall_law;

use super::Exchange;
use super::boundary::Condition;
use super::carrier::Carrier;
use super::model::Model;
use super::state::State;
use super::stencil::{narrow, widen};
use super::surface::Surface;
use crate::linear::{Row, Transport};
use crate::mesh::wall_distance;
use crate::parallel;
use wall_law::{KARMAN, WallFlow};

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
/// The solid fractions between which a suspension becomes a bed.
const BED: [f64; 2] = [0.05, 0.35];

/// k and ω of fluid at rest, and of what enters through an open boundary.
const QUIET: [f64; 2] = [1e-6, 1.0];
const LEAST: [f64; 2] = [1e-16, 1e-8];
const REDUCTION: f64 = 1e-2;

/// What a cell's sources need, from the start of the step.
#[derive(Clone, Copy, Default)]
struct Local {
    /// F₁.
    blend: f32,
    strain_squared: f32,
    /// The ω below which the eddy viscosity stops growing.
    limiter: f32,
    /// The factor by which irrotational strain lowers the eddy viscosity.
    irrotational: f32,
    cross_diffusion: f32,
    /// ω and the production of k, where a wall sets them.
    wall: [f32; 2],
    /// The ω of the largest eddy that fits in a bed, over √k.
    confinement: f32,
}

pub(super) struct Sst {
    wall_distance: Vec<f64>,
    locals: Vec<Local>,
    walls: Vec<[f64; 4]>,
    diffusivity: Vec<f64>,
    system: Transport<f64>,
}

#[inline(always)]
fn blended(pair: [f64; 2], blend: f32) -> f64 {
    pair[1] + f64::from(blend) * (pair[0] - pair[1])
}

/// tanh of a number that is not negative, by a Padé approximant good to 1e-4.
#[inline(always)]
fn tanh(x: f64) -> f64 {
    let (x, square) = (x.min(5.0), x.min(5.0) * x.min(5.0));
    let above = x * (135_135.0 + square * (17_325.0 + square * (378.0 + square)));
    (above / (135_135.0 + square * (62_370.0 + square * (3150.0 + 28.0 * square)))).min(1.0)
}

#[inline(always)]
fn bed_share(porosity: f64) -> f64 {
    let x = ((1.0 - porosity - BED[0]) / (BED[1] - BED[0])).clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// k and ω of a stream with a given fluctuation and eddy size.
fn stream(fluctuation: f64, eddy_size: f64) -> [f64; 2] {
    let k = (1.5 * fluctuation * fluctuation).max(LEAST[0]);
    [k, (k.sqrt() / (ROOT_ROOT_BETA * eddy_size)).max(LEAST[1])]
}

impl Sst {
    pub fn new(model: &Model) -> Self {
        let (stencil, conditions) = (&model.stencil, model.boundaries.conditions.iter());
        let is_wall = |(_, condition): &(usize, &Condition)| matches!(condition, Condition::Wall { .. });
        let walls: Vec<usize> = (stencil.interior..).zip(conditions).filter(is_wall).map(|(face, _)| face).collect();
        Self {
            wall_distance: if walls.is_empty() {
                vec![1e30; stencil.cells]
            } else {
                wall_distance(&model.mesh, &walls)
            },
            locals: vec![Local::default(); stencil.cells],
            walls: vec![[0.0; 4]; stencil.faces.len() - stencil.interior],
            diffusivity: vec![0.0; stencil.values()],
            system: Transport::new(stencil.cells),
        }
    }

    /// Starts from 5 % turbulence of the initial speed, or of the speed that the drive will bring a channel to.
    pub fn start(&self, model: &Model, state: &mut State, speed: f64) {
        let size = self.wall_distance.iter().fold(0.0, |a: f64, &b| a.max(b));
        let size = size.min(model.mesh.cell_volume.iter().sum::<f64>().cbrt());
        let speed = speed.max(10.0 * (model.drive.norm() * size).sqrt());
        let [k, omega] = Some(stream(0.05 * speed, 0.14 * size)).filter(|start| start[0] > QUIET[0]).unwrap_or(QUIET);
        let values = model.stencil.values();
        (state.k, state.omega, state.eddy_viscosity) = (vec![k; values], vec![omega; values], vec![k / omega; values]);
    }

    pub fn advance(
        &mut self,
        model: &Model,
        carrier: &mut Carrier,
        state: &mut State,
        (surface, exchange): (Option<&Surface>, Option<&Exchange>),
        step: f64,
    ) {
        let (stencil, properties) = (&model.stencil, &model.properties);
        self.apply_boundaries(model, state);
        let mut locals = std::mem::take(&mut self.locals);
        parallel::fill(&mut locals, |cell| self.local(model, carrier, state, exchange, cell));

        let omega = self.solve(model, carrier, state, (&locals, Field::Omega), step, |cell| {
            let (local, omega) = (&locals[cell], state.omega[cell]);
            let (beta, cross) = (blended(BETA, local.blend), f64::from(local.cross_diffusion));
            let most = 10.0 * BETA_STAR * omega * omega.max(local.limiter.into());
            let production = blended(GAMMA, local.blend) * f64::from(local.strain_squared).min(most);
            let confined = f64::from(local.confinement).powi(2) * state.k[cell];
            // The destruction is linearised by Newton's rule, which holds at any step.
            let gain = production + beta * (omega * omega + confined) + cross.max(0.0);
            [gain, 2.0 * beta * omega + (-cross).max(0.0) / omega]
        });
        state.omega = omega;
        let gravity = narrow(&(-model.gravity.strength * model.gravity.up));
        let eddy_time =
            |omega: f64, local: &Local| (omega * f64::from(local.irrotational)).max(local.limiter.into()).recip();
        let k = self.solve(model, carrier, state, (&locals, Field::K), step, |cell| {
            let (local, k, omega) = (&locals[cell], state.k[cell], state.omega[cell]);
            let (time, density) = (eddy_time(omega, local), properties.density(state.water(cell)));
            let shear =
                if local.wall[0] > 0.0 { local.wall[1].into() } else { k * time * f64::from(local.strain_squared) };
            let stratified = surface.map_or(0.0, |surface| f64::from(gravity.dot(&surface.gradient(cell))).max(0.0));
            let porosity = state.porosity[cell];
            let drag = exchange.map_or(0.0, |exchange| 2.0 * bed_share(porosity) * exchange.drag[cell] / porosity);
            let damping = (BUOYANCY * time * stratified * properties.density_jump() + drag) / density;
            [shear.min(10.0 * BETA_STAR * k * omega), BETA_STAR * omega + damping]
        });
        state.k = k;

        let State { k, omega, eddy_viscosity, .. } = state;
        parallel::fill(&mut eddy_viscosity[..stencil.cells], |cell| k[cell] * eddy_time(omega[cell], &locals[cell]));
        for (face, condition) in stencil.faces[stencil.interior..].iter().zip(&model.boundaries.conditions) {
            if !matches!(condition, Condition::Wall { .. }) {
                eddy_viscosity[face.far as usize] = eddy_viscosity[face.owner as usize];
            }
        }
        self.locals = locals;
    }

    /// Sets the boundary values of k, ω and the walls' eddy viscosity, and what each wall asks of its cell.
    fn apply_boundaries(&mut self, model: &Model, state: &mut State) {
        let (stencil, boundaries) = (&model.stencil, &model.boundaries);
        let faces = &stencil.faces[stencil.interior..];
        let old = &*state;
        parallel::fill(&mut self.walls, |index| {
            let Condition::Wall { velocity, roughness, .. } = boundaries.conditions[index] else { return [0.0; 4] };
            let ((cell, far), span) = (faces[index].sides(), widen(&faces[index].span));
            let (distance, viscosity) = (span.norm(), model.properties.kinematic_viscosity(old.water(cell)));
            let reynolds = (old.velocity[cell] - velocity).cross(&span).norm() / viscosity;
            let flow = WallFlow::new(reynolds, roughness / distance, 1.0 + old.eddy_viscosity[far] / viscosity);
            let friction = flow.distance * viscosity / distance;
            // At a stagnation point the shear vanishes and the turbulence does not.
            let scale = friction.max(ROOT_ROOT_BETA * old.k[cell].sqrt());
            let viscous = 6.0 * viscosity / (BETA[0] * distance * distance);
            let logarithmic = scale / (BETA_STAR.sqrt() * KARMAN * distance);
            let strain = friction * friction / viscosity * flow.slope;
            let share = flow.distance.powi(2) / (flow.distance.powi(2) + BUFFER.powi(2));
            let viscous = viscous * (VISCOUS_OMEGA[0] + share * (VISCOUS_OMEGA[1] - VISCOUS_OMEGA[0]));
            let omega = (viscous * viscous.sqrt() + logarithmic * logarithmic.sqrt()).powf(2.0 / 3.0);
            [omega, friction * friction * (1.0 - flow.slope) * strain, strain, viscosity * (flow.stress_ratio - 1.0)]
        });
        for (index, face) in faces.iter().enumerate() {
            let (cell, far) = face.sides();
            [state.k[far], state.omega[far]] = match boundaries.conditions[index] {
                Condition::Inlet { inlet, .. } => {
                    let inlet = &boundaries.inlets[inlet];
                    stream(inlet.intensity * state.velocity[far].norm(), inlet.eddy_size)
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
        let mut strain_squared = f64::from((gradient + gradient.transpose()).norm_squared() * 0.5);
        let spin_squared = f64::from((gradient - gradient.transpose()).norm_squared() * 0.5);
        let irrotational = LAMBDA_2 * BETA[1] / (BETA_STAR * GAMMA[1]) * strain_squared / (spin_squared + 1e-30);
        let irrotational = if state.water_fraction.is_empty() { 1.0 } else { irrotational.clamp(1.0, 1e6) };

        let mut wall = [0.0; 2];
        let beside = stencil.graph.row(cell).iter().filter_map(|&other| (other as usize).checked_sub(stencil.cells));
        // The wall that asks for the largest ω is the nearest.
        if let Some(nearest) = beside.map(|index| &self.walls[index]).max_by(|a, b| a[0].total_cmp(&b[0]))
            && nearest[0] > 0.0
        {
            (wall, strain_squared) = ([nearest[0] as f32, nearest[1] as f32], nearest[2] * nearest[2]);
        }

        let (mut distance, mut confinement) = (self.wall_distance[cell], 0.0);
        if let Some(exchange) = exchange.filter(|_| state.porosity[cell] < 1.0 - BED[0]) {
            let porosity = state.porosity[cell];
            let hydraulic_radius = exchange.grain_size * porosity / (6.0 * (1.0 - porosity));
            let pore = hydraulic_radius / bed_share(porosity).max(1e-30);
            (distance, confinement) = (distance.min(pore), (ROOT_ROOT_BETA * KARMAN * pore).recip());
        }
        let slopes = stencil.gradient(cell, &state.k).dot(&stencil.gradient(cell, &state.omega));
        let (per_omega, per_distance) = (omega.recip(), distance.recip());
        let cross = 2.0 * SIGMA_OMEGA[1] * f64::from(slopes) * per_omega;
        let eddies = k.sqrt() * per_omega * per_distance / BETA_STAR;
        let viscous =
            500.0 * model.properties.kinematic_viscosity(state.water(cell)) * per_omega * per_distance.powi(2);
        let crossing = 4.0 * SIGMA_OMEGA[1] * k * per_distance.powi(2) / cross.max(1e-10);
        let blend = tanh(eddies.max(viscous).min(crossing).powi(4));
        Local {
            blend: blend as f32,
            strain_squared: strain_squared as f32,
            limiter: (strain_squared.sqrt() * tanh((2.0 * eddies).max(viscous).powi(2)) / A1) as f32,
            irrotational: irrotational as f32,
            cross_diffusion: ((1.0 - blend) * cross) as f32,
            wall,
            confinement: confinement as f32,
        }
    }

    /// The new value of a field, whose source per unit mass is `sources(cell)`: a gain, and a rate of loss.
    fn solve(
        &mut self,
        model: &Model,
        carrier: &mut Carrier,
        state: &State,
        (locals, field): (&[Local], Field),
        step: f64,
        sources: impl Fn(usize) -> [f64; 2] + Sync,
    ) -> Vec<f64> {
        let Model { mesh, stencil, properties, .. } = model;
        let (old, sigma, least) = match field {
            Field::K => (&state.k, SIGMA_K, LEAST[0]),
            Field::Omega => (&state.omega, SIGMA_OMEGA, LEAST[1]),
        };
        parallel::fill(&mut self.diffusivity[..stencil.cells], |cell| {
            let eddy = blended(sigma, locals[cell].blend) * state.eddy_viscosity[cell];
            state.porosity[cell] * (properties.kinematic_viscosity(state.water(cell)) + eddy)
        });
        let (diffusivity, passages) = (&self.diffusivity, &carrier.passages);
        let fixed =
            |cell: usize| Some(f64::from(locals[cell].wall[0])).filter(|&omega| field == Field::Omega && omega > 0.0);
        stencil.graph.assemble(&mut carrier.coefficients, &mut self.system.rows, &|cell, coefficients| {
            if let Some(omega) = fixed(cell) {
                coefficients.fill(0.0);
                return Row { inverse: 1.0, source: omega };
            }
            let mass = properties.density(state.water(cell)) * state.porosity[cell] * mesh.cell_volume[cell];
            let (mut diagonal, mut outflow) = (0.0, 0.0);
            for (link, coefficient) in stencil.links(cell).zip(coefficients) {
                let (passage, face) = (&passages[link.face], &stencil.faces[link.face]);
                // Nothing diffuses through the boundary, where the weight and the diffusivity are both zero.
                let diffusion = face.mix(diffusivity[face.owner as usize], diffusivity[face.far as usize]);
                *coefficient = passage.diffusion * diffusion + (-link.sign * passage.mass_flux).max(0.0);
                diagonal += *coefficient;
                outflow += link.sign * passage.mass_flux;
            }
            let inertia = (mass / step + outflow).max(1e-3 * mass / step);
            let [gain, loss] = sources(cell);
            Row { inverse: (inertia + diagonal + mass * loss).recip(), source: inertia * old[cell] + mass * gain }
        });
        let mut new =
            parallel::collect(old.len(), |i| if i < stencil.cells { fixed(i).unwrap_or(old[i]) } else { old[i] });
        self.system.solve(&stencil.graph, &carrier.coefficients, &mut new, REDUCTION);
        // Only the Krylov solver can undershoot, and then the old value is the better guide.
        parallel::update(&mut new, |i, value| *value = if *value < least { (0.1 * old[i]).max(least) } else { *value });
        new
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Field {
    K,
    Omega,
}
