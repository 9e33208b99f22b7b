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

use super::averaging::{Averaging, Field};
use super::edge::{BED_SOLID, Edge, Layer, blur, ramp, steepness};
use crate::fluid::{Fluid, KARMAN};
use crate::geometry::Vec3;
use crate::grains::Grains;
use crate::parallel;
use nalgebra::SVector;

/// Of a logistic curve that has the slope of a Gaussian edge, in standard deviations.
const LOGISTIC_WIDTH: f64 = 0.6;
/// Below this solid fraction the bed's hold on the eddies fades.
const FAINT_SOLID: f64 = 0.03;
/// The speed at which a grain counts as half at rest, over √(g d).
const STIRRING: f64 = 0.5;
/// The same for a bonded grain, which needs no weight to stay, over the fastest flow.
const QUIVERING: f64 = 0.05;
/// A grain starts to count as within the edge, and does so fully, at these steepnesses.
const EDGE_SLOPE: [f64; 2] = [0.2, 0.45];
/// A cell's water turns from that of the pores to open water as the solid fraction changes by these shares over the blur...
const OPENING_SLOPE: [f64; 2] = [0.1, 0.25];
/// ...unless that fraction is above these.
const CLOSING_SOLID: [f64; 2] = [0.4, 0.5];
/// A grain at rest meets only the pores' water from the second of these solid fractions on.
const BEDDING_SOLID: [f64; 2] = [0.1, 0.3];
/// The solid fraction at which the stream over a bed ends.
const STREAM_SOLID: f64 = 0.44;

// Lengths in D, and heights from the highest centres at rest.
const ROUGHNESS: f64 = 2.5;
/// A grain that lies higher by this takes e times the stress.
const SHELTER: f64 = 0.2;
/// Where the profile u(z) starts, its own roughness length, and the length over which its foot is rounded.
const PROFILE_ORIGIN: f64 = -0.3;
const PROFILE_ROUGHNESS: f64 = 0.15;
const PROFILE_FOOT: f64 = 0.15;
/// Over this length the solid fraction around a grain falls from the bed's to none.
const CROWDING: f64 = 0.3;
/// Between these heights a grain leaves the gusts and the lift of the surface.
const SURFACE_HEIGHT: [f64; 2] = [0.5, 1.5];

/// Where a grain lies in the blurred edge.
#[derive(Clone, Copy, Default)]
struct Place {
    /// From 0 to 1: how far it is within the edge.
    share: f64,
    normal: Vec3,
    /// z/D.
    height: f64,
    /// D.
    size: f64,
    rest: f64,
    solid: f64,
}

impl Place {
    fn weight(&self) -> f64 {
        (self.height.min(1.5) / SHELTER).exp()
    }
}

/// What part a cell plays at a bed.
#[derive(Clone, Copy)]
pub(super) struct Role {
    /// From 0 to 1: how far its water is in the pores, and how far it is the stream that passes over the bed.
    pub pores: f32,
    pub stream: f32,
    distance: f32,
}

impl Default for Role {
    fn default() -> Self {
        Self { pores: 0.0, stream: 1.0, distance: f32::INFINITY }
    }
}

#[derive(Default)]
pub(super) struct BedLayer {
    /// The solid fraction at rest, and its products with D and with d.
    resting: Field<3>,
    /// The same, and the gradient of the porosity that they leave.
    edges: Field<6>,
    places: Vec<Place>,
    /// The weighted volume of the grains at rest.
    bearers: Field<1>,
    /// The momentum and the mass in the pores, u* times a weight, that weight, the bed's area per volume, and `bearers`.
    stresses: Field<10>,
    /// By cell.
    pub roles: Vec<Role>,
}

impl BedLayer {
    /// Finds the beds, and each cell's `distances` y: infinite away from them.
    pub fn update(&mut self, averaging: &Averaging, fluid: &Fluid, grains: &Grains, distances: &mut [f32]) {
        let Self { resting, edges, places, bearers, stresses, roles } = self;
        places.resize(grains.len(), Place::default());
        let quivering = if grains.has_bonds() { QUIVERING * fluid.top_speed() } else { 0.0 };
        parallel::update(places, |grain, place| {
            let scale = STIRRING.powi(2) * fluid.gravity() * grains.substance(grain).diameter;
            let scale = if grains.is_bonded(grain) { scale.max(quivering.powi(2)) } else { scale };
            place.rest = (1.0 + (grains.velocity(grain).norm_squared() / (scale + f64::MIN_POSITIVE)).powi(2)).recip();
        });
        averaging.spread(resting, |grain| {
            let own = grains.substance(grain);
            Vec3::new(1.0, own.diameter * own.coarse_graining, own.diameter) * (own.volume * places[grain].rest)
        });
        let solid = |cell: usize| resting.values.get(averaging.slot(cell)).map_or(0.0, |sums| sums.x);
        averaging.tabulate(edges, |slot, cell| {
            let (sums, gradient) = (resting.values[slot], -averaging.sides.gradient(cell, solid));
            [sums.x, sums.y, sums.z, gradient.x, gradient.y, gradient.z].into()
        });
        parallel::update(places, |grain, own| {
            *own = place(averaging, grain, &averaging.gather(edges, grain), own.rest)
        });

        averaging.spread(bearers, |grain| {
            let place = &places[grain];
            let bearing = if place.share > 0.0 { place.share * place.rest * place.weight() } else { 0.0 };
            [grains.substance(grain).volume * bearing].into()
        });
        roles.resize(distances.len(), Role::default());
        parallel::fill_pair(distances, roles, |cell| match edges.values.get(averaging.slot(cell)) {
            Some(edge) if edge[0] > 1e-12 => {
                let cut = Cut::new(averaging, cell, edge);
                let distance =
                    if edge[0] > 1e-3 { cut.distance / (edge[0] / FAINT_SOLID).min(1.0) } else { f64::INFINITY };
                (
                    distance as f32,
                    Role { pores: cut.pores as f32, stream: stream(edge[0]) as f32, distance: cut.distance as f32 },
                )
            }
            _ => (f32::INFINITY, Role::default()),
        });
        averaging.prepare(stresses, |slot, cell| {
            let (edge, role, density, velocity) =
                (&edges.values[slot], roles[cell], fluid.density_in(cell), fluid.velocity()[cell]);
            let (gradient, mass) = (edge.fixed_rows::<3>(3), density * fluid.porosity()[cell]);
            let (area, in_pores) = (gradient.norm() / BED_SOLID, mass * f64::from(role.pores));
            let (mut friction, weight) = (Vec3::zeros(), mass * f64::from(role.stream) * area);
            if area > 1e-30 && edge[0] > 1e-12 {
                let along = velocity - gradient * (gradient.dot(&velocity) / gradient.norm_squared());
                let origin = ROUGHNESS * edge[1] / edge[0] / 30.0
                    + 1.3 * fluid.viscosity_at(density) / (density * along.norm() + 1e-30);
                friction = along * (weight * KARMAN / (f64::from(role.distance) / origin).ln_1p().max(0.8));
            }
            let seeping = velocity * in_pores;
            let bearers = bearers.values[slot].x;
            [seeping.x, seeping.y, seeping.z, in_pores, friction.x, friction.y, friction.z, weight, area, bearers]
                .into()
        });
    }

    /// `mass` is the fluid's per volume under the grain's kernel, and `density` its density.
    #[inline]
    pub fn edge(&self, averaging: &Averaging, grain: usize, [mass, density]: [f64; 2]) -> Edge {
        let place = &self.places[grain];
        let bedded = place.share.max(ramp(place.solid, BEDDING_SOLID) * place.rest);
        if bedded == 0.0 {
            return Edge::default();
        }
        let seen = averaging.gather(&self.stresses, grain);
        let seepage = seen.xyz() / seen[3].max(0.05 * mass);
        let friction = seen.fixed_rows::<3>(4) / seen[7];
        let Some(direction) = friction.try_normalize(1e-30).filter(|_| place.share > 0.0 && seen[7] > 0.0) else {
            return Edge { bedded, seepage, ..Edge::default() };
        };
        // The level of the highest centres at rest, if they filled the bed evenly.
        let depth = (seen[9] / seen[8]).max(1e-3 * place.size);
        let height = place.height - SHELTER * (depth / (BED_SOLID * SHELTER * place.size)).ln();
        let clearance = PROFILE_FOOT * ((height - PROFILE_ORIGIN) / PROFILE_FOOT).min(30.0).exp().ln_1p();
        let layer = Layer {
            share: place.share,
            solid: BED_SOLID / (1.0 + (height / CROWDING).exp()),
            direction,
            speed: friction.norm() / KARMAN * (clearance / PROFILE_ROUGHNESS).ln_1p(),
            force: density * friction.norm_squared() * place.weight() / depth,
            mean_force: density * friction.norm_squared() / (BED_SOLID * place.size),
            rest: place.rest,
        };
        let share = place.share * (1.0 - ramp(height, SURFACE_HEIGHT));
        Edge { share, normal: place.normal, bedded, seepage, layer: Some(layer) }
    }
}

/// How far a cell's water is part of the stream over a bed.
#[inline]
fn stream(solid: f64) -> f64 {
    (1.0 - solid / STREAM_SOLID).max(1e-4)
}

/// How the blurred edge passes through a cell.
struct Cut {
    pores: f64,
    /// y.
    distance: f64,
}

impl Cut {
    #[inline]
    fn new(averaging: &Averaging, cell: usize, edge: &SVector<f64, 6>) -> Self {
        let (solid, gradient, size) = (edge[0].min(0.9), Vec3::new(edge[3], edge[4], edge[5]), edge[2] / edge[0]);
        let pore = size * (1.0 - solid) / (6.0 * solid.max(BED_SOLID / 2.0));
        let blur = gradient.try_normalize(1e-30).map_or(averaging.width, |normal| blur(averaging, cell, &normal));
        let open = ramp(gradient.norm() * blur / solid, OPENING_SLOPE) * (1.0 - ramp(solid, CLOSING_SOLID).powi(2));
        Self { pores: 1.0 - open, distance: (LOGISTIC_WIDTH * blur * (BED_SOLID / solid).ln() * open).max(pore) }
    }
}

#[inline]
fn place(averaging: &Averaging, grain: usize, seen: &SVector<f64, 6>, rest: f64) -> Place {
    let (solid, gradient, outside) =
        (seen[0], Vec3::new(seen[3], seen[4], seen[5]), Place { rest, solid: seen[0], ..Place::default() });
    if solid < 1e-4 || gradient == Vec3::zeros() {
        return outside;
    }
    let normal = gradient.normalize();
    let blur = blur(averaging, averaging.footprints.host(grain) as usize, &normal);
    let (share, size) = (ramp(steepness(&gradient, blur), EDGE_SLOPE), seen[1] / solid);
    if share == 0.0 {
        return outside;
    }
    Place {
        share,
        normal,
        height: LOGISTIC_WIDTH * blur * ((BED_SOLID - solid).max(1e-3) / solid).ln() / size,
        size,
        rest,
        solid,
    }
}
