//! What convection and diffusion need to know of the flow through a face.

#[derive(Clone, Copy, Default)]
pub(in crate::fluid) struct FaceFlux {
    /// Out of the face's owner, in kg/s.
    pub mass_flux: f32,
    /// The harmonic mean, which keeps water's stresses out of the air.
    pub density: f32,
}
