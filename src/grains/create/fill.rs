//! The free volume of a fill, and the grains that go into it.

use super::cover::Cover;
use super::new_grain::check_domain_size;
use super::sizes::Sizes;
use crate::geometry::{Bounds, Region, RegionSettings, Solid, Vec3};
use crate::grains::data::group::Group;
use crate::grains::data::space::Space;
use crate::grains::random;
use crate::grains::settings::inputs::Surroundings;
use crate::grains::settings::tables::GroupSettings;
use crate::grains::walls::surfaces::Walls;
use crate::input::{InputError, memory, require};
use crate::parallel;

/// Points that measure the volume of a fill, to about 0.1 %.
const SAMPLES: usize = 50_000;
/// A fill that fewer of them hit is thin or slanting, and is covered with smaller boxes.
const FEWEST_HITS: usize = SAMPLES / 10;
/// The solid fraction that grains reach when they are poured.
pub(crate) const DENSEST: f64 = 0.6;
/// What a grain takes while it is packed and run.
const BYTES_PER_GRAIN: f64 = 1000.0;

pub(crate) struct Fill {
    pub group: usize,
    /// The key that asks for this many grains.
    pub key: String,
    /// Of the spheres that are packed: for a clump, its envelope.
    pub diameters: Vec<f64>,
    /// Of those spheres.
    pub solid_fraction: f64,
    region: Region,
    /// Of the part that lies in the domain.
    bounds: Bounds,
    cover: Cover,
    /// The axes along which the region runs from one periodic face to the other.
    endless: [bool; 3],
    /// Closed STL walls, and whether the fill is inside each: it keeps to the side that holds most of it.
    enclosures: Vec<(Solid, bool)>,
}

impl Fill {
    pub fn new(
        group: usize,
        own: &Group,
        settings: &GroupSettings,
        region: &RegionSettings,
        surroundings: &Surroundings,
        walls: &Walls,
    ) -> Result<Self, InputError> {
        let region = surroundings.region(region).map_err(|error| error.under("fill"))?;
        let diameter =
            settings.diameter.as_ref().ok_or(InputError::at_key("diameter", "is missing: a `fill` needs it"))?;
        let sizes = Sizes::new(diameter, surroundings.folder)
            .map_err(|error| error.under("diameter"))?
            .scaled(own.coarse_graining);
        let ((min, max), domain) = (region.bounds(), surroundings.domain());
        let bounds = Bounds { min, max }.intersection(&domain);
        let outside = "lies outside the domain; check its units";
        require(bounds.size().min() > 0.0, "fill", outside)?;
        let endless = [0, 1, 2].map(|k| surroundings.periodic[k] && bounds.size()[k] > domain.size()[k] * (1.0 - 1e-6));
        let (key, diameters, enclosures) = (format!("particles.{}", own.name), Vec::new(), Vec::new());
        let cover = Cover::whole(&bounds);
        let mut fill = Self { group, key, diameters, solid_fraction: 0.0, region, bounds, cover, endless, enclosures };

        let mut samples = fill.samples(surroundings);
        if samples.len() < FEWEST_HITS {
            fill.cover = fill.fitted_cover(surroundings, walls).ok_or_else(|| InputError::at_key("fill", outside))?;
            samples = fill.samples(surroundings);
        }
        for wall in walls.surfaces.iter().filter(|surface| surface.active && !surface.is_boundary()) {
            let placed = |corner: Vec3| surroundings.origin.local(&corner) + wall.offset;
            let triangles: Vec<_> = wall.triangles.iter().map(|own| own.map(placed)).collect();
            if let Some(solid) = Solid::new(&triangles) {
                let (within, without): (Vec<_>, Vec<_>) = samples.iter().partition(|point| solid.contains(point));
                fill.enclosures.push((solid, within.len() > without.len()));
                samples = if within.len() > without.len() { within } else { without };
            }
        }
        require(!samples.is_empty(), "fill", outside)?;
        let free_volume = fill.cover.volume() * samples.len() as f64 / SAMPLES as f64;

        let (amount, count) = match (settings.solid_fraction, settings.count) {
            (Some(fraction), None) => {
                require(fraction.0 > 0.0 && fraction.0 < 1.0, "solid_fraction", "must lie between 0 and 1")?;
                let count = (fraction.0 * free_volume / sizes.mean_volume()).round();
                require(
                    count >= 1.0,
                    "fill",
                    "is too small for a single grain at this solid fraction; check the units",
                )?;
                ("solid_fraction", count)
            }
            (None, Some(count)) => ("count", count as f64),
            (Some(_), Some(_)) => {
                return Err(InputError::at_key("count", "cannot be given together with `solid_fraction`"));
            }
            (None, None) => {
                return Err(InputError::at_key("solid_fraction", "is missing: a `fill` needs it, or `count`"));
            }
        };
        let (sizes, bulk) = (sizes.scaled(own.envelope()), own.envelope().powi(3));
        fill.solid_fraction = count * sizes.mean_volume() / free_volume;
        let loose = format!(
            "asks for a solid fraction of {:.3}, but these clumps need room to turn, and start at {:.3} at most; \
             fill a taller region, and let them settle",
            fill.solid_fraction / bulk,
            DENSEST / bulk
        );
        require(own.shape.is_none() || fill.solid_fraction <= DENSEST || count <= 1.0, amount, &loose)?;
        let crowded = format!(
            "asks for a solid fraction of {:.2}, and spheres packed at random reach about 0.64",
            fill.solid_fraction
        );
        require(fill.solid_fraction < 0.8 || count <= 1.0, amount, &crowded)?;
        let too_many = format!(
            "asks for {count:.2e} grains, which need about {:.0} GB: more memory than there is",
            count * BYTES_PER_GRAIN / 1e9
        );
        require(
            count < 2e9 && memory::available().is_none_or(|bytes| count * BYTES_PER_GRAIN <= bytes),
            amount,
            &too_many,
        )?;
        fill.key = format!("{}.{amount}", fill.key);
        fill.diameters = sizes.draw(count as usize, surroundings.seed, group);
        check_domain_size(fill.diameters.iter().copied().fold(0.0, f64::max), surroundings)
            .map_err(|error| error.under("diameter"))?;
        Ok(fill)
    }

    /// Those of `SAMPLES` points of the cover that lie in the fill.
    fn samples(&self, surroundings: &Surroundings) -> Vec<Vec3> {
        let sample = |index: usize| Some(self.point(index as u64, 0)).filter(|point| self.holds(point, surroundings));
        parallel::collect(SAMPLES, sample).into_iter().flatten().collect()
    }

    fn fitted_cover(&self, surroundings: &Surroundings, walls: &Walls) -> Option<Cover> {
        let space = Space::new(surroundings, 1.0);
        let may_meet = |centre: &Vec3, radius: f64| {
            self.region.signed_distance(centre) <= radius
                && ((surroundings.contains)(centre) || !walls.is_clear(centre, radius, &space))
        };
        Cover::fitted(&self.bounds, &|point| self.holds(point, surroundings), &may_meet)
    }

    /// A point of Halton's sequence, which covers the fill more evenly than chance does. Each `stream` is shifted apart.
    pub fn point(&self, index: u64, stream: u64) -> Vec3 {
        let fraction = Vec3::from_fn(|axis, _| {
            let (base, mut rest, mut weight) = ([2, 3, 5][axis], index, 1.0);
            let mut fraction = random::uniform(stream, self.group as u64, axis as u64);
            while rest > 0 {
                weight /= base as f64;
                fraction += weight * (rest % base) as f64;
                rest /= base;
            }
            fraction.fract()
        });
        self.cover.point(fraction)
    }

    pub fn holds(&self, point: &Vec3, surroundings: &Surroundings) -> bool {
        self.region.contains(point)
            && (surroundings.contains)(point)
            && self.enclosures.iter().all(|(solid, inside)| solid.contains(point) == *inside)
    }

    /// Calls `side(depth, inward normal)` on the region's sides, but for those that the periodic faces do away with.
    pub fn sides(&self, point: &Vec3, mut side: impl FnMut(f64, Vec3)) {
        self.region.sides(point, |depth, normal| {
            if !self.is_periodic_side(point, depth, &normal) {
                side(depth, normal);
            }
        });
    }

    #[inline]
    pub fn is_periodic_side(&self, point: &Vec3, depth: f64, normal: &Vec3) -> bool {
        let axis = normal.iamax();
        let foot = point[axis] - depth * normal[axis] - self.bounds.centre()[axis];
        self.endless[axis] && normal[axis].abs() > 0.999_999 && foot.abs() > 0.499_999 * self.bounds.size()[axis]
    }

    /// The region, if it is a surface of triangles. Its sides are found by `NearSides`.
    pub fn solid(&self) -> Option<&Solid> {
        if let Region::Solid(solid) = &self.region { Some(solid) } else { None }
    }
}
