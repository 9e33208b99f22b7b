//! The faces remember the part of their flux that the cells' velocities do not give.
//!
//! Moving grains displace fluid on a scale too fine for the cells. And on an irregular mesh, the line between two
//! centres misses the centre of their face. If the faces forgot either, the pressure would have to make it up afresh in
//! every step, with an error that grows as the step shrinks. Carrying the velocity to the face's centre by its gradient
//! is no remedy: on tetrahedra that diverges.

use super::model::Model;
use super::momentum::Momentum;
use super::pressure::owner_share;
use super::state::State;
use crate::parallel;

/// Displacement by less than about this share of a face's flux is too little to be remembered.
const NOTICED: f64 = 0.01;
/// The share of a remembered flux that lasts to the next step, once the grains have passed.
const LASTING: f64 = 0.95;
/// The share that an irregular face remembers. All of it would let faces and cells drift apart.
const KEPT_WHEN_IRREGULAR: f64 = 0.9;
/// A face whose centre lies aside by this share of the distance between its cells is fully irregular.
const IRREGULAR: f32 = 0.03;

/// `displaced` is the volume per second that each cell's grains displace, and is empty without grains.
pub(super) fn store_flux_excess(model: &Model, state: &mut State, momentum: &Momentum, displaced: &[f64]) {
    let (stencil, resistance) = (&model.stencil, &momentum.resistance[..]);
    let mut excess = std::mem::take(&mut state.flux_excess);
    parallel::update(&mut excess[..stencil.interior], |index, excess| {
        let face = &stencil.faces[index];
        let (owner, far) = face.sides();
        let moved = displaced.get(owner).map_or(0.0, |own| own.abs() + displaced[far].abs());
        let aside = stencil.skew.get(index).map_or(0.0, |skew| skew.offset.norm_squared() / face.span.norm_squared());
        let irregular = f64::from((aside / (IRREGULAR * IRREGULAR)).min(1.0));
        if moved == 0.0 && irregular < 1e-4 && excess.abs() < 1e-30 {
            *excess = 0.0;
            return;
        }
        let flow = |cell: usize| state.velocity[cell] * state.porosity[cell];
        let share = owner_share(face, resistance);
        let present =
            state.flux[index] - model.mesh.face_area[index].dot(&(flow(owner) * share + flow(far) * (1.0 - share)));
        let stirred = moved / (moved + NOTICED * state.flux[index].abs() + f64::MIN_POSITIVE);
        let unstirred = irregular * KEPT_WHEN_IRREGULAR * present + (1.0 - irregular) * LASTING * f64::from(*excess);
        // Drag wears it away, and it does not outlast a passing surface.
        let lighter = model.properties.density(state.water(owner).min(state.water(far)));
        let inertia = lighter * momentum.inertia_rate / face.mix(resistance[owner], resistance[far]);
        let purity = (1.0 - 4.0 * state.water(owner) * (1.0 - state.water(far))).clamp(0.0, 1.0);
        *excess = (inertia * purity * (stirred * present + (1.0 - stirred) * unstirred)) as f32;
    });
    state.flux_excess = excess;
}
