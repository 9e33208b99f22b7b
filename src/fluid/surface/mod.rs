//! The free surface, as the share α of water in each cell's pores (Hirt and Nichols 1981).
//!
//! Gravity and surface tension both act where α changes, and do the work
//!
//! B = (Δρ g (z − z₀) + σκ) Δα
//!
//! across a face. z is the height of the surface itself, not of the face (Popinet 2018), so for level water the factor
//! is one constant and a pressure balances it exactly on any mesh. κ = −∇·n is the curvature of a smoothed α
//! (Brackbill, Kothe and Zemach 1992).

mod advection;
mod level;

pub(super) use level::submerged_share;

use super::boundary::Condition;
use super::model::Model;
use super::settings::FreeSurfaceSettings;
use super::state::State;
use super::stencil::{Link, Vec3f, narrow, widen};
use super::workspace::Workspace;
use crate::geometry::Region;
use crate::input::{InputError, require};
use crate::mesh::cell_share;
use crate::parallel;
use bytemuck::{Pod, Zeroable};
use level::Column;
use std::path::Path;

/// A cell with less water or air than this counts as pure.
const TRACE: f64 = 1e-9;
/// A cell whose smoothed fraction is this near to pure has no surface near it.
const FAR: f64 = 1e-6;
/// On irregular cells, ripples as short as a cell grow by themselves. A viscosity of this times h √(g h) stops them.
/// On tetrahedra from Gmsh, 0.02 to 0.05 do so.
const CALMING: f64 = 0.03;
/// On a skewed mesh, a surface that is level to this share of a cell has no curvature that the mesh could measure.
const LEVEL_ENOUGH: f64 = 0.03;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Slope {
    /// ∇α.
    sharp: Vec3f,
    /// The gradient of the smoothed α.
    smooth: Vec3f,
}

pub(super) struct Surface {
    columns: Vec<Column>,
    smoothed: Vec<f64>,
    slopes: Vec<Slope>,
    heights: Vec<f64>,
    curvatures: Vec<f32>,
    /// The viscosity that each cell gains when the surface is in it. Empty on an orthogonal mesh.
    calming: Vec<f32>,
    compression: f64,
}

impl Surface {
    pub fn new(model: &Model, settings: &FreeSurfaceSettings) -> Result<Self, InputError> {
        let compression = settings.compression.0;
        require((0.0..=2.0).contains(&compression), "free_surface.compression", "must lie between 0 and 2")?;
        let stencil = &model.stencil;
        let mut surface = Self {
            columns: parallel::collect(stencil.cells, |cell| Column::new(&model.mesh, cell, &model.gravity.up)),
            smoothed: vec![0.0; stencil.values()],
            slopes: vec![Slope::default(); stencil.cells],
            heights: vec![0.0; stencil.cells],
            curvatures: vec![0.0; stencil.cells],
            calming: parallel::collect(if stencil.skew.is_empty() { 0 } else { stencil.cells }, |cell| {
                let irregularity = stencil.links(cell).map(|link| stencil.irregularity(link.face));
                let size = stencil.links(cell).map(|link| stencil.faces[link.face].span.norm()).fold(0.0, f32::max);
                let (size, share) =
                    (f64::from(size), irregularity.sum::<f64>() / stencil.graph.row(cell).len().max(1) as f64);
                (CALMING * share * size * (model.gravity.strength * size).sqrt()) as f32
            }),
            compression,
        };
        if !surface.calming.is_empty() {
            model.mesh.halo.refresh(&mut surface.calming);
        }
        Ok(surface)
    }

    /// The water fraction that a case starts with.
    pub fn initial_water(model: &Model, settings: &FreeSurfaceSettings, folder: &Path) -> Result<Vec<f64>, InputError> {
        let regions = |list: &[_], name: &str| -> Result<Vec<Region>, InputError> {
            let key = |index: usize| format!("free_surface.{name}.{index}");
            list.iter()
                .enumerate()
                .map(|(i, region)| Region::new(region, folder).map_err(|e| e.under(&key(i))))
                .collect()
        };
        let (water, air) = (regions(&settings.water, "water")?, regions(&settings.air, "air")?);
        let mut fraction = parallel::collect(model.stencil.cells, |cell| {
            (union_share(model, cell, &water) - union_share(model, cell, &air)).clamp(0.0, 1.0)
        });
        let wet = water.is_empty() || model.mesh.ranks().any(fraction.iter().any(|&share| share > 0.0));
        require(wet, "free_surface.water", "holds no part of the domain; check the regions and their units")?;
        fraction.resize(model.stencil.values(), 0.0);
        model.mesh.halo.refresh(&mut fraction);
        model.stencil.extend(&mut fraction);
        Ok(fraction)
    }

    /// Finds the surface's normal, height and curvature from the state.
    pub fn measure(&mut self, model: &Model, state: &State, room: &mut Workspace) {
        let (stencil, water) = (&model.stencil, &state.water_fraction);
        let smooth = |from: &[f64], to: &mut [f64]| {
            parallel::fill(&mut to[..stencil.cells], |cell| {
                let others = stencil.graph.row(cell);
                let mut sum = 2.0 * from[cell];
                for &other in others {
                    sum += from[other as usize];
                }
                sum / (others.len() + 2) as f64
            });
            model.mesh.halo.refresh(to);
            stencil.extend(to);
        };
        let ((rough, ..), smoothest) = (room.lend::<f64, u8, u8>([water.len(), 0, 0]), &mut self.smoothed[..]);
        smooth(water, rough);
        smooth(rough, smoothest);
        if model.properties.surface_tension > 0.0 || !stencil.skew.is_empty() {
            smooth(smoothest, rough);
            smooth(rough, smoothest);
        }
        let up = model.gravity.up;
        parallel::fill_pair(&mut self.slopes, &mut self.heights, |cell| {
            let centre = model.height(cell);
            if !(FAR..1.0 - FAR).contains(&smoothest[cell]) {
                return (Slope::default(), centre);
            }
            let slope = Slope { sharp: stencil.gradient(cell, water), smooth: stencil.gradient(cell, smoothest) };
            if water[cell].min(1.0 - water[cell]) < TRACE {
                return (slope, centre);
            }
            let travel = state.velocity[cell].norm() * state.last_step;
            let level = self.columns[cell].level(&model.mesh, cell, &up, water[cell], travel);
            // 1 where the water lies below the air, −1 where it hangs above, and 0 at an upright surface.
            let lying = -4.0 * slope.smooth.dot(&narrow(&up)) / (slope.smooth.norm() + f32::MIN_POSITIVE);
            (slope, centre + f64::from(lying.clamp(-1.0, 1.0)) * (level - centre))
        });
        model.mesh.halo.refresh(&mut self.slopes);
        model.mesh.halo.refresh(&mut self.heights);
        if model.properties.surface_tension > 0.0 {
            let mut curvatures = std::mem::take(&mut self.curvatures);
            parallel::fill(&mut curvatures, |cell| self.curvature(model, water, cell) as f32);
            model.mesh.halo.refresh(&mut curvatures);
            self.curvatures = curvatures;
        }
    }

    fn curvature(&self, model: &Model, water: &[f64], cell: usize) -> f64 {
        let (stencil, own) = (&model.stencil, self.slopes[cell].smooth);
        if !(1e-4..1.0 - 1e-4).contains(&self.smoothed[cell]) {
            return 0.0;
        }
        let leaving = |link: Link| {
            let area = model.mesh.face_area[link.face] * link.sign;
            let gradient = match model.boundaries.conditions.get(link.other.wrapping_sub(stencil.cells)) {
                Some(Condition::Wall { wetting, .. } | Condition::Slip { wetting }) => {
                    return area.norm() * *wetting;
                }
                Some(_) => own,
                None => {
                    let weight = stencil.faces[link.face].weight;
                    self.slopes[link.other].smooth.lerp(&own, if link.sign > 0.0 { weight } else { 1.0 - weight })
                }
            };
            widen(&gradient).dot(&area) / f64::from(gradient.norm() + f32::MIN_POSITIVE).max(1e-15)
        };
        let curvature = -stencil.links(cell).map(leaving).sum::<f64>() / model.mesh.cell_volume[cell];
        if stencil.skew.is_empty() || model.gravity.strength == 0.0 {
            return curvature;
        }
        let crossed = stencil.links(cell).filter(|link| (water[link.other] - water[cell]).abs() > TRACE);
        let heights = crossed.map(|link| self.height_at(model, water, link.face));
        let (low, high) = heights.fold((f64::MAX, f64::MIN), |(low, high), z| (low.min(z), high.max(z)));
        // A surface that lies on one face has a single height, and only its direction tells whether it is level.
        let is_on_face =
            stencil.graph.row(cell).iter().any(|&other| (water[other as usize] - water[cell]).abs() > 0.99);
        let tilt = 1.0 + f64::from(own.dot(&narrow(&model.gravity.up)) / (own.norm() + f32::MIN_POSITIVE));
        let unevenness = (high - low).max(0.0) / (LEVEL_ENOUGH * stencil.thickness(cell));
        let unevenness = if is_on_face { unevenness.max(4.0 * tilt - 2.0) } else { unevenness };
        curvature * unevenness.min(1.0).powi(2)
    }

    /// The height of the surface at an interior face, as told by the cells that it cuts.
    #[inline(always)]
    fn height_at(&self, model: &Model, water: &[f64], face: usize) -> f64 {
        let (owner, far) = model.stencil.faces[face].sides();
        blend_heights(model, face, [(water[owner], self.heights[owner]), (water[far], self.heights[far])])
    }

    /// B, from a face's owner to its far side.
    #[inline(always)]
    pub fn work(&self, model: &Model, state: &State, face: usize) -> f64 {
        let (stencil, water) = (&model.stencil, &state.water_fraction);
        let (owner, far) = stencil.faces[face].sides();
        if let Some(&Condition::Open { wet, level, .. }) =
            model.boundaries.conditions.get(far.wrapping_sub(stencil.cells))
        {
            let height = blend_heights(model, face, [(water[owner], self.heights[owner]), (wet, level)]);
            return -model.water_head(height) * (wet - water[owner]);
        }
        let jump = water[far] - water[owner];
        if jump == 0.0 {
            return 0.0;
        }
        let mixedness = |cell: usize| (self.smoothed[cell] * (1.0 - self.smoothed[cell]) + TRACE) as f32;
        let (a, b) = (mixedness(owner), mixedness(far));
        let curvature = f64::from((a * self.curvatures[owner] + b * self.curvatures[far]) / (a + b));
        (model.properties.surface_tension * curvature - model.water_head(self.height_at(model, water, face))) * jump
    }

    /// The kinematic viscosity that a cell gains at the surface.
    #[inline(always)]
    pub fn calming(&self, cell: usize) -> f64 {
        self.calming
            .get(cell)
            .map_or(0.0, |&most| f64::from(most) * 4.0 * self.smoothed[cell] * (1.0 - self.smoothed[cell]))
    }

    pub fn gradient(&self, cell: usize) -> Vec3f {
        self.slopes[cell].sharp
    }
}

/// The mean of the heights on a face's two sides, each weighted by how mixed its water fraction is. Between a full cell
/// and an empty one the surface lies on the face.
#[inline(always)]
fn blend_heights(model: &Model, face: usize, sides: [(f64, f64); 2]) -> f64 {
    let [a, b] = sides.map(|(water, _)| (water * (1.0 - water) - TRACE).max(0.0));
    if a + b > 0.0 {
        (a * sides[0].1 + b * sides[1].1) / (a + b)
    } else if (sides[0].0 - sides[1].0).abs() < 0.5 {
        0.5 * (sides[0].1 + sides[1].1)
    } else {
        model.mesh.face_centre(face).dot(&model.gravity.up)
    }
}

/// The share of a cell that lies in any of the regions.
fn union_share(model: &Model, cell: usize, regions: &[Region]) -> f64 {
    let shares = regions.iter().map(|region| cell_share(&model.mesh, cell, region));
    let (largest, sum) = shares.fold((0.0, 0.0), |(largest, sum), share| (share.max(largest), sum + share));
    if largest == sum || largest == 1.0 {
        return largest;
    }
    // Several regions cut the cell. Points between its centre and its faces tell how far they overlap there.
    let centre = model.mesh.cell_centre[cell];
    let (mut covered, mut layers) = (0, 0);
    for triangle in model.mesh.cell_triangles(cell) {
        for (corner, reach) in triangle.iter().flat_map(|corner| [0.55, 0.8, 0.95].map(|reach| (corner, reach))) {
            let point = centre.lerp(&((triangle[0] + triangle[1] + triangle[2] + 3.0 * corner) / 6.0), reach);
            let inside = regions.iter().filter(|region| region.signed_distance(&point) < 0.0).count();
            (covered, layers) = (covered + inside.min(1), layers + inside);
        }
    }
    (sum * covered.max(1) as f64 / layers.max(1) as f64).clamp(largest, 1.0)
}
