//! Transport of the water fraction between grains (Gruber, Kloss and Goniva 2012; compression after Rusche 2002):
//!
//! ∂(εα)/∂t + ∇·(εαu) + ∇·(ε α (1 − α) u_c) = 0,  u_c = C |u| n
//!
//! An upwind step keeps α between 0 and 1. The step up to van Leer's flux, and the compression, are then let through as
//! far as those bounds allow (Zalesak 1979).
//!
//! In calm water a face instead carries the α of its purer side, by the weights that give the surface its height there.
//! Then the work of gravity equals the potential energy released. Otherwise ripples grow on a skewed mesh.

use super::{Slope, Surface, TRACE};
use crate::fluid::boundary::Condition;
use crate::fluid::model::Model;
use crate::fluid::state::State;
use crate::fluid::stencil::narrow;
use crate::fluid::workspace::Workspace;
use crate::parallel;

/// Fractions closer than this differ by nothing worth sharpening.
const UNIFORM: f64 = 1e-12;
/// The Froude number, on the size of a cell, below which gravity keeps the surface flat within the cell.
const CALM_FROUDE: f64 = 0.3;
const MOST_COURANT: f64 = 0.9;

/// A cell's fraction after the upwind step, and the shares of the sharpening fluxes that may enter and leave it.
type Bounded = [f64; 3];

impl Surface {
    /// Carries the water over the last step, whose Courant number is given. `residual` is the volume per second by which
    /// each cell's fluxes miss continuity.
    pub fn advect(&mut self, model: &Model, state: &mut State, room: &mut Workspace, courant: f64, residual: &[f64]) {
        let stencil = &model.stencil;
        let (step, parts) = (state.last_step, (courant / MOST_COURANT) as usize + 1);
        parallel::fill(&mut state.carried_mass, |_| 0.0);
        for part in 0..parts {
            if part > 0 {
                let water = &state.water_fraction;
                parallel::update(&mut self.slopes, |cell, slope| slope.sharp = stencil.gradient(cell, water));
                model.mesh.halo.refresh(&mut self.slopes);
            }
            let left = step * (parts - 1 - part) as f64 / parts as f64;
            self.sub_step(model, state, room, [step / parts as f64, left], residual);
            model.mesh.halo.refresh(&mut state.water_fraction);
            stencil.extend(&mut state.water_fraction);
        }
        return_surplus(model, state);
    }

    fn sub_step(
        &self,
        model: &Model,
        state: &mut State,
        room: &mut Workspace,
        [step, left]: [f64; 2],
        residual: &[f64],
    ) {
        let Model { mesh, stencil, properties, .. } = model;
        // While it moves, the boundary values of α are what would flow in.
        for (index, condition) in model.boundaries.conditions.iter().enumerate() {
            match condition {
                Condition::Inlet { .. } => state.water_fraction[stencil.cells + index] = 1.0,
                Condition::Open { wet, .. } => state.water_fraction[stencil.cells + index] = *wet,
                Condition::Wall { .. } | Condition::Slip { .. } => {}
            }
        }
        let (sharpening, bounded, _) = room.lend::<f64, Bounded, u8>([stencil.faces.len(), stencil.cells, 0]);
        sharpening[stencil.interior..].fill(0.0);
        parallel::fill(&mut sharpening[..stencil.interior], |face| {
            step * sharpening_flux(model, state, &self.slopes, face, [step, self.compression])
        });

        let State { water_fraction: water, flux, porosity, carried_mass, .. } = state;
        // The porosity is that of the step's end, and the pores have `left` seconds of their change still to come.
        let pores = |cell: usize| {
            let to_come = if left > 0.0 { left * (stencil.outflow(cell, flux) + residual[cell]) } else { 0.0 };
            porosity[cell] * mesh.cell_volume[cell] + to_come
        };
        let bound = |first: usize, out: &mut [Bounded]| {
            let mut surplus = 0.0;
            for (cell, out) in (first..).zip(out) {
                let (mut change, mut gain, mut loss) = (0.0, 0.0, 0.0);
                for link in stencil.links(cell) {
                    change += positive(-link.sign * flux[link.face]) * (water[link.other] - water[cell]);
                    let leaving = link.sign * sharpening[link.face];
                    (gain, loss) = (gain + positive(-leaving), loss + positive(leaving));
                }
                // Written as differences, a full cell stays full whatever the residual. That makes this much water.
                surplus -= step * residual[cell] * water[cell];
                let pores = pores(cell);
                let new = water[cell] + step * change / pores;
                let share =
                    |room: f64, wanted: f64| if wanted > 0.0 { (room * pores / wanted).clamp(0.0, 1.0) } else { 0.0 };
                *out = [new, share(1.0 - new, gain), share(new, loss)];
            }
            surplus
        };
        let surplus = parallel::chunks_reduce(&mut bounded[..mesh.owned()], parallel::CHUNK, bound, |a, b| a + b);
        state.surplus_water += mesh.ranks().sum(surplus);
        mesh.halo.refresh(bounded);

        parallel::update(&mut sharpening[..stencil.interior], |face, volume| {
            if *volume != 0.0 {
                let (owner, far) = stencil.faces[face].sides();
                let (from, to) = if *volume > 0.0 { (owner, far) } else { (far, owner) };
                let ([.., may_lose], [_, may_gain, _]) = (bounded[from], bounded[to]);
                *volume *= may_lose.min(may_gain);
            }
        });
        let moved = |face: usize| {
            let (owner, far) = stencil.faces[face].sides();
            step * flux[face] * water[if flux[face] >= 0.0 { owner } else { far }] + sharpening[face]
        };
        parallel::update(carried_mass, |face, mass| {
            *mass += (properties.air_density * step * flux[face] + properties.density_jump() * moved(face)) as f32;
        });
        state.budget.record(mesh, (stencil.interior..stencil.faces.len()).map(moved));
        parallel::fill(&mut water[..mesh.owned()], |cell| {
            let new = bounded[cell][0] - stencil.outflow(cell, sharpening) / pores(cell);
            // Only round-off is cut here, and wisps that would decay into slow subnormal numbers.
            if new < 1e-20 { 0.0 } else { new.min(1.0) }
        });
    }
}

/// One instruction, where `max` needs several to pass over a NaN.
#[inline(always)]
fn positive(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}

/// The flux of water through an interior face beyond the upwind one.
#[inline(always)]
fn sharpening_flux(model: &Model, state: &State, slopes: &[Slope], index: usize, [step, compression]: [f64; 2]) -> f64 {
    let (face, water, flux) = (&model.stencil.faces[index], &state.water_fraction, state.flux[index]);
    let (owner, far) = face.sides();
    let across = water[far] - water[owner];
    if across.abs() < UNIFORM {
        return 0.0;
    }
    let (upwind, reach) = if flux >= 0.0 { (owner, 1.0 - face.weight) } else { (far, -face.weight) };
    let behind = 2.0 * f64::from(slopes[upwind].sharp.dot(&face.span)) - across;
    let slope = if behind * across > 0.0 { 2.0 * behind * across / (behind + across) } else { 0.0 };
    let courant = flux.abs() * step / (state.porosity[upwind] * model.mesh.cell_volume[upwind]);
    let second_order = flux * f64::from(reach) * slope * (1.0 - courant).max(0.0);

    let normal = slopes[far].smooth.lerp(&slopes[owner].smooth, face.weight);
    let inward = f64::from(normal.dot(&narrow(&model.mesh.face_area[index])) / (normal.norm() + f32::MIN_POSITIVE));
    let (from, to) = if inward > 0.0 { (owner, far) } else { (far, owner) };
    let wetter = if across > 0.0 { far } else { owner };
    let speed = compression * state.porosity[wetter] * state.velocity[wetter].norm();
    let lively = second_order + speed * inward * water[from] * (1.0 - water[to]);

    let [a, b] = [owner, far].map(|cell| water[cell] * (1.0 - water[cell]));
    let calm_speed = CALM_FROUDE.powi(2) * model.gravity.strength * f64::from(face.span.norm());
    if a + b < TRACE || calm_speed == 0.0 {
        return lively;
    }
    let calm = (calm_speed / (calm_speed + state.velocity[wetter].norm_squared())).powi(2);
    lively + calm * (flux * ((b * water[owner] + a * water[far]) / (a + b) - water[upwind]) - lively)
}

/// Takes the water that the pressure's residual made out of the mixed cells, in proportion to α (1 − α).
fn return_surplus(model: &Model, state: &mut State) {
    let State { water_fraction: water, porosity, .. } = state;
    let mixed = |cell: usize| water[cell] * (1.0 - water[cell]) * porosity[cell] * model.mesh.cell_volume[cell];
    let capacity: f64 = model.mesh.sum(mixed);
    if capacity > 0.0 {
        let share = (state.surplus_water / capacity).clamp(-0.5, 0.5);
        parallel::update(water, |_, water| *water -= share * *water * (1.0 - *water));
        state.surplus_water -= share * capacity;
    }
}
