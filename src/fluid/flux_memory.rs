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
/// What an irregular face forgets while convection crosses it, and while viscosity does. So the step has no say.
const FORGOTTEN: [f64; 2] = [1.0, 0.2];
/// The least and the most that it forgets in a step. With none, faces and cells would drift apart.
const FORGOTTEN_IN_A_STEP: [f64; 2] = [0.002, 0.1];

/// `displaced` is the volume per second that each cell's grains displace, and is empty without grains.
pub(super) fn store_flux_excess(
    model: &Model,
    state: &mut State,
    momentum: &Momentum,
    viscosity: &[f32],
    displaced: &[f64],
) {
    let (stencil, resistance) = (&model.stencil, &momentum.resistance[..]);
    let mut excess = std::mem::take(&mut state.flux_excess);
    parallel::update(&mut excess[..stencil.interior], |index, excess| {
        let face = &stencil.faces[index];
        let (owner, far) = face.sides();
        let moved = displaced.get(owner).map_or(0.0, |own| own.abs() + displaced[far].abs());
        let irregular = stencil.irregularity(index);
        if moved == 0.0 && irregular < 1e-4 && excess.abs() < 1e-30 {
            *excess = 0.0;
            return;
        }
        let share = owner_share(face, resistance);
        let present = state.flux[index]
            - model.mesh.face_area[index].dot(&state.superficial(far).lerp(&state.superficial(owner), share));
        let stirred = moved / (moved + NOTICED * state.flux[index].abs() + f64::MIN_POSITIVE);
        let (viscosity, conductance) =
            (face.mix(viscosity[owner].into(), viscosity[far].into()), f64::from(face.conductance));
        let fading = FORGOTTEN[0] * state.flux[index].abs() / conductance + FORGOTTEN[1] * viscosity;
        let forgotten = state.last_step * fading / f64::from(face.span.norm_squared());
        let forgotten = forgotten.clamp(FORGOTTEN_IN_A_STEP[0], FORGOTTEN_IN_A_STEP[1]);
        let unstirred = irregular * (1.0 - forgotten) * present + (1.0 - irregular) * LASTING * f64::from(*excess);
        // Drag wears it away, and it does not outlast a passing surface.
        let lighter = model.properties.density(state.water(owner).min(state.water(far)));
        let inertia = lighter * momentum.inertia_rate / face.mix(resistance[owner], resistance[far]);
        let purity = (1.0 - 4.0 * state.water(owner) * (1.0 - state.water(far))).clamp(0.0, 1.0);
        *excess = (inertia * purity * (stirred * present + (1.0 - stirred) * unstirred)) as f32;
    });
    state.flux_excess = excess;
}
