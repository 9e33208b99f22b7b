//! The layer over a bed in a turbulent flow, which cells as large as a grain cannot show. It is a wall function:
//!
//! u* = κ |u| / ln(1 + y/z₀),    z₀ = 2.5 D/30 + 1.3 ν/|u|,    u(z) = (u*/κ) ln(1 + (z + 0.3 D)/(0.15 D))
//!
//! The first is the rough wall's law (Nikuradse 1933), for the stream at the distance y from the bed. The last gives the
//! speed at a grain whose centre lies z above the highest that are at rest. D is the size of the spheres. Grains at rest
//! share the stress ρ u*² by how far they stand out, as e^(z/0.2 D). Both y and z come from the smoothed solid fraction
//! of the grains at rest, whose blurred edge is taken for a logistic curve.
//!
//! The constants are this project's own, calibrated on the bedload of 2 mm sand in `validation/bedload`.

use super::edge::{BED_SOLID, Edge, Layer, blur, ramp, steepness};
use crate::coupling::unresolved::averaging::{Averaging, Field};
use crate::fluid::{Fluid, KARMAN};
use crate::geometry::Vec3;
use crate::grains::Grains;
use crate::parallel;
use bytemuck::{Pod, Zeroable};

/// Of a logistic curve that has the slope of a Gaussian edge, in standard deviations.
const LOGISTIC_WIDTH: f64 = 0.6;
/// Below this solid fraction the bed's damping of the turbulence fades.
const DAMPING_SOLID: f64 = 0.03;
/// The speed at which a grain counts as half at rest, over √(g d).
const REST_SPEED: f64 = 0.5;
/// The same for a bonded grain, which needs no weight to stay, over the fastest flow.
const BONDED_REST_SPEED: f64 = 0.05;
/// A grain starts to count as within the edge, and does so fully, at these steepnesses.
const EDGE_SLOPE: [f64; 2] = [0.2, 0.45];
/// A cell's water turns from that of the pores to open water as the solid fraction changes by these fractions of itself over the blur...
const OPENING_SLOPE: [f64; 2] = [0.1, 0.25];
/// ...unless that fraction is above these.
const CLOSING_SOLID: [f64; 2] = [0.4, 0.5];
/// A grain at rest meets only the pores' water from the second of these solid fractions on.
const BEDDING_SOLID: [f64; 2] = [0.1, 0.3];
/// The solid fraction at which the stream over a bed ends.
const STREAM_SOLID: f64 = 0.44;

/// Traces of solid up to these fractions count for nothing: in a cell, at a grain, and for the turbulence.
const TRACE_IN_CELL: f64 = 1e-12;
const TRACE_AT_GRAIN: f64 = 1e-4;
const TRACE_FOR_TURBULENCE: f64 = 1e-3;
/// The solid fraction that sets the size of the pores is at most this.
const MAX_SOLID: f64 = 0.9;
/// z₀ |u|/ν of a smooth wall, which is 0.11 u/u* with u/u* taken as 12.
const SMOOTH_ROUGHNESS: f64 = 1.3;
/// The least ln(1 + y/z₀), which bounds the friction of the cells deepest in the edge.
const MIN_LOGARITHM: f64 = 0.8;
/// The seepage is averaged over at least this fraction of the fluid's mass under the kernel.
const MIN_PORE_MASS: f64 = 0.05;

// Lengths in D, and heights from the highest centres at rest.
const ROUGHNESS: f64 = 2.5;
/// A grain that lies higher by this takes e times the stress.
const EXPOSURE_LENGTH: f64 = 0.2;
/// A grain that stands higher than this takes no more of the stress.
const MAX_EXPOSED_HEIGHT: f64 = 1.5;
/// The least exposed volume per area of the bed.
const MIN_DEPTH: f64 = 1e-3;
/// Where the profile u(z) starts, its own roughness length, and the length over which its foot is rounded.
const PROFILE_ORIGIN: f64 = -0.3;
const PROFILE_ROUGHNESS: f64 = 0.15;
const PROFILE_FOOT: f64 = 0.15;
/// Over this length the solid fraction around a grain falls from the bed's to none.
const SOLID_DECAY_LENGTH: f64 = 0.3;
/// Between these heights a grain leaves the velocity fluctuations and the lift of the surface.
const SURFACE_HEIGHT: [f64; 2] = [0.5, 1.5];

/// Where a grain lies in the blurred edge.
#[derive(Clone, Copy, Default)]
struct Place {
    /// From 0 to 1: how far it is within the edge.
    weight: f64,
    normal: Vec3,
    /// z/D.
    height: f64,
    /// D.
    size: f64,
    rest: f64,
    solid: f64,
}

impl Place {
    /// e^(z/0.2 D).
    fn exposure(&self) -> f64 {
        (self.height.min(MAX_EXPOSED_HEIGHT) / EXPOSURE_LENGTH).exp()
    }
}

/// The grains at rest, per volume.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Resting {
    solid: f64,
    /// `solid` times D, and times d.
    sphere_size: f64,
    grain_size: f64,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct RestingEdge {
    resting: Resting,
    /// Of the porosity that they leave.
    gradient: Vec3,
}

/// The flow near a bed, per volume.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct NearBed {
    pore_momentum: Vec3,
    pore_mass: f64,
    /// u* times `weight`.
    weighted_friction: Vec3,
    weight: f64,
    bed_area: f64,
    exposed_volume: f64,
}

/// What part a cell plays at a bed.
#[derive(Clone, Copy)]
pub(in crate::coupling) struct CellRole {
    /// From 0 to 1: how far its water is in the pores, and how far it is the stream that passes over the bed.
    pub pores: f32,
    pub stream: f32,
    distance: f32,
}

impl Default for CellRole {
    fn default() -> Self {
        Self { pores: 0.0, stream: 1.0, distance: f32::INFINITY }
    }
}

#[derive(Default)]
pub(in crate::coupling) struct BedLayer {
    resting: Field<Resting, 3>,
    edges: Field<RestingEdge, 6>,
    places: Vec<Place>,
    /// The volume of the grains at rest, weighted by their exposure.
    exposed: Field<f64, 1>,
    near_bed: Field<NearBed, 10>,
    /// By cell.
    pub roles: Vec<CellRole>,
}

impl BedLayer {
    /// Finds the beds, and each cell's `distances` y: infinite away from them.
    pub fn update(&mut self, averaging: &Averaging, fluid: &Fluid, grains: &Grains, distances: &mut [f32]) {
        let Self { resting, edges, places, exposed, near_bed, roles } = self;
        places.resize(grains.len(), Place::default());
        let bonded_speed = if grains.has_bonds() { BONDED_REST_SPEED * fluid.top_speed() } else { 0.0 };
        parallel::update(places, |grain, place| {
            let scale = REST_SPEED.powi(2) * fluid.gravity() * grains.substance(grain).diameter;
            let scale = if grains.is_bonded(grain) { scale.max(bonded_speed.powi(2)) } else { scale };
            place.rest = (1.0 + (grains.velocity(grain).norm_squared() / (scale + f64::MIN_POSITIVE)).powi(2)).recip();
        });
        averaging.spread(resting, |grain| {
            let own = grains.substance(grain);
            let solid = own.volume * places[grain].rest;
            Resting { solid, sphere_size: own.diameter * own.coarse_graining * solid, grain_size: own.diameter * solid }
        });
        let solid = |cell: usize| resting.get(averaging.slot(cell)).map_or(0.0, |own| own.solid);
        averaging.tabulate(edges, |slot, cell| RestingEdge {
            resting: resting.at(slot),
            gradient: -averaging.faces.gradient(cell, solid),
        });
        parallel::update(places, |grain, own| {
            *own = place(averaging, grain, &averaging.gather(edges, grain), own.rest)
        });

        averaging.spread(exposed, |grain| {
            let place = &places[grain];
            let exposure = if place.weight > 0.0 { place.weight * place.rest * place.exposure() } else { 0.0 };
            grains.substance(grain).volume * exposure
        });
        roles.resize(distances.len(), CellRole::default());
        parallel::fill_pair(distances, roles, |cell| match edges.get(averaging.slot(cell)) {
            Some(edge) if edge.resting.solid > TRACE_IN_CELL => {
                let cut = EdgeInCell::new(averaging, cell, &edge);
                let distance = if edge.resting.solid > TRACE_FOR_TURBULENCE {
                    cut.distance / (edge.resting.solid / DAMPING_SOLID).min(1.0)
                } else {
                    f64::INFINITY
                };
                (
                    distance as f32,
                    CellRole {
                        pores: cut.pores as f32,
                        stream: stream(edge.resting.solid) as f32,
                        distance: cut.distance as f32,
                    },
                )
            }
            _ => (f32::INFINITY, CellRole::default()),
        });
        averaging.prepare(near_bed, |slot, cell| {
            let (edge, role, density, velocity) =
                (edges.at(slot), roles[cell], fluid.density_in(cell), fluid.velocity()[cell]);
            let (gradient, mass) = (edge.gradient, density * fluid.porosity()[cell]);
            let (area, pore_mass) = (gradient.norm() / BED_SOLID, mass * f64::from(role.pores));
            let (mut friction_velocity, weight) = (Vec3::zeros(), mass * f64::from(role.stream) * area);
            if area > 1e-30 && edge.resting.solid > TRACE_IN_CELL {
                let along = velocity - gradient * (gradient.dot(&velocity) / gradient.norm_squared());
                let roughness_length = ROUGHNESS * edge.resting.sphere_size / edge.resting.solid / 30.0
                    + SMOOTH_ROUGHNESS * fluid.viscosity_at(density) / (density * along.norm() + 1e-30);
                friction_velocity = along
                    * (weight * KARMAN / (f64::from(role.distance) / roughness_length).ln_1p().max(MIN_LOGARITHM));
            }
            NearBed {
                pore_momentum: velocity * pore_mass,
                pore_mass,
                weighted_friction: friction_velocity,
                weight,
                bed_area: area,
                exposed_volume: exposed.at(slot),
            }
        });
    }

    /// `mass` is the fluid's per volume under the grain's kernel, and `density` its density.
    #[inline]
    pub fn edge(&self, averaging: &Averaging, grain: usize, mass: f64, density: f64) -> Edge {
        let place = &self.places[grain];
        let bedded = place.weight.max(ramp(place.solid, BEDDING_SOLID) * place.rest);
        if bedded == 0.0 {
            return Edge::default();
        }
        let near = averaging.gather(&self.near_bed, grain);
        let seepage = near.pore_momentum / near.pore_mass.max(MIN_PORE_MASS * mass);
        let friction_velocity = near.weighted_friction / near.weight;
        let Some(direction) =
            friction_velocity.try_normalize(1e-30).filter(|_| place.weight > 0.0 && near.weight > 0.0)
        else {
            return Edge { bedded, seepage, ..Edge::default() };
        };
        // The level of the highest centres at rest, if they filled the bed evenly.
        let depth = (near.exposed_volume / near.bed_area).max(MIN_DEPTH * place.size);
        let height = place.height - EXPOSURE_LENGTH * (depth / (BED_SOLID * EXPOSURE_LENGTH * place.size)).ln();
        let clearance = PROFILE_FOOT * ((height - PROFILE_ORIGIN) / PROFILE_FOOT).min(30.0).exp().ln_1p();
        let layer = Layer {
            weight: place.weight,
            solid: BED_SOLID / (1.0 + (height / SOLID_DECAY_LENGTH).exp()),
            direction,
            speed: friction_velocity.norm() / KARMAN * (clearance / PROFILE_ROUGHNESS).ln_1p(),
            force: density * friction_velocity.norm_squared() * place.exposure() / depth,
            mean_force: density * friction_velocity.norm_squared() / (BED_SOLID * place.size),
            rest: place.rest,
        };
        let weight = place.weight * (1.0 - ramp(height, SURFACE_HEIGHT));
        Edge { weight, normal: place.normal, bedded, seepage, layer: Some(layer) }
    }
}

/// How far a cell's water is part of the stream over a bed.
#[inline]
fn stream(solid: f64) -> f64 {
    (1.0 - solid / STREAM_SOLID).max(1e-4)
}

/// How the blurred edge passes through a cell.
struct EdgeInCell {
    pores: f64,
    /// y.
    distance: f64,
}

impl EdgeInCell {
    #[inline]
    fn new(averaging: &Averaging, cell: usize, edge: &RestingEdge) -> Self {
        let (solid, gradient, size) =
            (edge.resting.solid.min(MAX_SOLID), edge.gradient, edge.resting.grain_size / edge.resting.solid);
        let pore = size * (1.0 - solid) / (6.0 * solid.max(BED_SOLID / 2.0));
        let blur = gradient.try_normalize(1e-30).map_or(averaging.width, |normal| blur(averaging, cell, &normal));
        let open = ramp(gradient.norm() * blur / solid, OPENING_SLOPE) * (1.0 - ramp(solid, CLOSING_SOLID).powi(2));
        Self { pores: 1.0 - open, distance: (LOGISTIC_WIDTH * blur * (BED_SOLID / solid).ln() * open).max(pore) }
    }
}

#[inline]
fn place(averaging: &Averaging, grain: usize, edge: &RestingEdge, rest: f64) -> Place {
    let (solid, gradient) = (edge.resting.solid, edge.gradient);
    let outside = Place { rest, solid, ..Place::default() };
    if solid < TRACE_AT_GRAIN || gradient == Vec3::zeros() {
        return outside;
    }
    let normal = gradient.normalize();
    let blur = blur(averaging, averaging.footprints.host(grain) as usize, &normal);
    let (weight, size) = (ramp(steepness(&gradient, blur), EDGE_SLOPE), edge.resting.sphere_size / solid);
    if weight == 0.0 {
        return outside;
    }
    Place {
        weight,
        normal,
        height: LOGISTIC_WIDTH * blur * ((BED_SOLID - solid).max(1e-3) / solid).ln() / size,
        size,
        rest,
        solid,
    }
}
