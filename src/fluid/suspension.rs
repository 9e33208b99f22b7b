//! What moving grains do to the faces. Cell velocities that alternate from cell to cell carry no flux, so the pressure
//! cannot resist them, and neither does drag where the grains go along. Two things would drive them:
//!
//! - The weight of a suspension changes at its edge, and the cells see only the mean pressure gradient of their faces.
//!   So the reaction f of loose grains acts on the faces, as the work f·d, just as gravity does at a free surface.
//! - Grains displace fluid on a scale too fine for the cells' velocities. The faces remember that part of their flux.
//!   Otherwise the pressure would have to start it afresh in every step, and would grow as the step shrinks.

use super::carrier::Carrier;
use super::model::Model;
use super::pressure::owner_share;
use super::state::State;
use super::stencil::{Face, widen};
use crate::geometry::Vec3;
use crate::linear::to_vector;
use crate::parallel;

/// Displacement by less than about this share of a face's flux is too little to be remembered.
const NOTICED: f64 = 0.01;
/// The share of a remembered flux that lasts to the next step, once the grains have passed.
const LASTING: f64 = 0.95;

/// Without grains its fields are empty.
#[derive(Default)]
pub(super) struct Suspension {
    /// The reaction of the loose grains, per volume.
    load: Vec<Vec3>,
    /// The same, as the cells get it from their faces.
    force: Vec<Vec3>,
}

impl Suspension {
    /// Moves `load(cell)`, a part of the cells' momentum `sources`, onto the faces.
    pub fn balance(
        &mut self,
        model: &Model,
        resistance: &[f64],
        load: impl Fn(usize) -> Vec3 + Sync,
        sources: &mut [Vec3],
    ) {
        let stencil = &model.stencil;
        self.load.resize(stencil.values(), Vec3::zeros());
        parallel::fill(&mut self.load[..stencil.cells], load);
        stencil.extend(&mut self.load);
        let mut forces = std::mem::take(&mut self.force);
        forces.resize(stencil.cells, Vec3::zeros());
        parallel::update_pair(&mut forces, sources, |cell, force, source| {
            let own = self.load[cell];
            *force = Vec3::zeros();
            if own == Vec3::zeros() && stencil.graph.row(cell).iter().all(|&other| self.load[other as usize] == own) {
                return;
            }
            // A direction that is one cell across has no faces, and its part of the load stays in the cell.
            let mut moved = Vec3::zeros();
            for (link, weight) in stencil.links(cell).zip(stencil.weights(cell)) {
                let (face, weight) = (&stencil.faces[link.face], widen(weight));
                let [near, far] = [face.owner, face.far].map(|side| resistance.get(side as usize).copied());
                let of_face = near.zip(far).map_or(resistance[cell], |(near, far)| face.mix(far, near));
                *force += weight * (link.sign * self.work(face) * resistance[cell] / of_face);
                moved += weight * (link.sign * own.dot(&widen(&face.span)));
            }
            *source += (*force - moved) * model.mesh.cell_volume[cell];
        });
        self.force = forces;
    }

    #[inline(always)]
    pub fn force(&self, cell: usize) -> Vec3 {
        self.force.get(cell).copied().unwrap_or_default()
    }

    /// From a face's owner to its far side. Each side's load acts over its own part of the way.
    #[inline(always)]
    pub fn work(&self, face: &Face) -> f64 {
        let (owner, far) = face.sides();
        self.load
            .get(far)
            .map_or(0.0, |beyond| self.load[owner].lerp(beyond, face.weight.into()).dot(&widen(&face.span)))
    }
}

/// `displaced` is the volume per second that each cell's grains displace.
pub(super) fn store_flux_excess(
    model: &Model,
    state: &mut State,
    carrier: &Carrier,
    resistance: &[f64],
    displaced: &[f64],
) {
    let (stencil, mut excess) = (&model.stencil, std::mem::take(&mut state.flux_excess));
    parallel::update(&mut excess[..stencil.interior], |index, excess| {
        let face = &stencil.faces[index];
        let (owner, far) = face.sides();
        let moved = displaced[owner].abs() + displaced[far].abs();
        if moved == 0.0 && excess.abs() < 1e-30 {
            *excess = 0.0;
            return;
        }
        let from_side = |cell: usize| {
            let shift = stencil.skew.get(index).map(|skew| to_vector(carrier.gradient[cell].along(&skew.offset)));
            state.porosity[cell] * model.mesh.face_area[index].dot(&(state.velocity[cell] + shift.unwrap_or_default()))
        };
        let share = owner_share(face, resistance);
        let present = state.flux[index] - share * from_side(owner) - (1.0 - share) * from_side(far);
        let stirred = moved / (moved + NOTICED * state.flux[index].abs() + f64::MIN_POSITIVE);
        // Drag wears it away, and it does not outlast a passing surface.
        let [near, beyond] = [owner, far].map(|cell| model.properties.density(state.water(cell)));
        let inertia = near.min(beyond) / (state.last_step * face.mix(resistance[owner], resistance[far]));
        let purity = (1.0 - 4.0 * state.water(owner) * (1.0 - state.water(far))).clamp(0.0, 1.0);
        let kept = stirred * present + (1.0 - stirred) * LASTING * f64::from(*excess);
        *excess = (inertia * purity * kept) as f32;
    });
    state.flux_excess = excess;
}
