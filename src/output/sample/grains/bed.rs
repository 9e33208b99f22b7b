//! The bed's surface: the tops of the grains that are connected to the floor.
//!
//! Two grains are connected if they touch, or if they are near and move together, as in a bed that has not yet settled.
//! A cluster is bed if it reaches the floor, or if it is large and neither rises nor falls, as on a plate.
//! Grains that the flow sweeps over their cluster are left out, however dense their cloud.

use crate::geometry::{PointTree, UnionFind, Vec3};
use crate::input::InputError;
use crate::mesh::Mesh;
use crate::output::sample::selection::vertical_line::{Frame, PlanPoint, Span, VerticalLines};
use crate::output::sample::settings::SampleSettings;
use crate::output::{GrainView, Setup};

/// Gaps, in diameters.
const TOUCHING: f64 = 0.02;
const NEAR: f64 = 0.5;
/// Speeds, as fractions of √(g d): between grains that move together, and of a cluster that neither rises nor falls.
const TOGETHER: f64 = 0.5;
const RESTING: f64 = 0.1;
/// Of a grain that is swept along, against the mean of its cluster.
const SWEPT: f64 = 1.0;
const LARGE_CLUSTER: usize = 20;
/// Sets the scale of speeds in a case without gravity.
const STANDARD_GRAVITY: f64 = 9.80665;
const MOST_STATIONS: usize = 2000;
const MOST_ACROSS: usize = 64;
const MOST_ACROSS_A_MAP: usize = 500;

/// The bed's height at each station, row by row across. It is NaN outside the mesh.
pub(crate) struct BedSurface {
    pub along: Vec<f64>,
    pub across: Vec<f64>,
    pub heights: Vec<f64>,
}

impl BedSurface {
    pub fn mean(row: &[f64]) -> Option<f64> {
        let known = || row.iter().filter(|value| !value.is_nan());
        known().next().map(|_| known().sum::<f64>() / known().count() as f64)
    }
}

/// Sums over a set of connected grains.
#[derive(Clone, Copy, Default)]
struct Cluster {
    count: usize,
    /// Of the upward speeds, each over √(g d).
    rise: f64,
    /// Whether any of them rests on the floor.
    grounded: bool,
    /// Of the velocities.
    motion: Vec3,
}

pub(crate) struct Bed {
    floor: VerticalLines,
    spans: [Span; 2],
    gravity: f64,
}

impl Bed {
    pub fn new(settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        let (mesh, frame) = (setup.mesh.hull(), Frame::new(settings, setup)?);
        let plain_faces = mesh.interior_faces() - mesh.periodic_shift.len();
        let floor =
            VerticalLines::new(mesh, frame, |face| face >= plain_faces && frame.height(&mesh.face_area[face]) < 0.0);
        let gravity = Some(setup.gravity.norm()).filter(|&gravity| gravity > 0.0).unwrap_or(STANDARD_GRAVITY);
        Ok(Self { spans: Span::pair(settings, &floor)?, floor, gravity })
    }

    pub fn frame(&self) -> Frame {
        self.floor.frame
    }

    pub fn grain_size(&self, grains: &GrainView) -> f64 {
        median(grains.diameter).unwrap_or((self.floor.high.x - self.floor.low.x) / 200.0)
    }

    /// The lengths that the stations of a map stand for, along and across.
    pub fn strips(&self, stations: [&[f64]; 2]) -> [Vec<f64>; 2] {
        [0, 1].map(|n| self.spans[n].strips([self.floor.low[n], self.floor.high[n]], stations[n]))
    }

    /// Rows of the place and the elevation, averaged across the bed.
    pub fn profile(&self, mesh: &Mesh, grains: &GrainView) -> Vec<f64> {
        let (size, bed) = (self.grain_size(grains), self.bed_grains(mesh, grains));
        let sides = bed.iter().map(|&(grain, _)| [self.frame().plan_point(&grains.position[grain]).y; 2]);
        let sides = sides.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let across =
            self.spans[1].stations(sides.unwrap_or([self.floor.low.y, self.floor.high.y]), 2.0 * size, MOST_ACROSS);
        let BedSurface { along, across, heights } = self.surface(mesh, grains, bed, size, across);
        along
            .iter()
            .zip(heights.chunks(across.len()))
            .filter_map(|(&x, row)| Some([x, BedSurface::mean(row)?]))
            .flatten()
            .collect()
    }

    /// Rows of the two coordinates and the elevation.
    pub fn points(&self, mesh: &Mesh, grains: &GrainView) -> Vec<f64> {
        let BedSurface { along, across, heights } = self.map(mesh, grains, self.grain_size(grains));
        let plan_points = along.iter().flat_map(|&x| across.iter().map(move |&y| (x, y)));
        plan_points
            .zip(heights)
            .filter(|(_, height)| !height.is_nan())
            .flat_map(|((x, y), height)| [x, y, height])
            .collect()
    }

    /// Its stations depend on the `size` of a grain alone.
    pub fn map(&self, mesh: &Mesh, grains: &GrainView, size: f64) -> BedSurface {
        let whole = [self.floor.low.y, self.floor.high.y];
        let across = self.spans[1].stations(whole, round_spacing(2.0 * size), MOST_ACROSS_A_MAP);
        self.surface(mesh, grains, self.bed_grains(mesh, grains), size, across)
    }

    fn surface(
        &self,
        mesh: &Mesh,
        grains: &GrainView,
        mut bed: Vec<(usize, usize)>,
        size: f64,
        across: Vec<f64>,
    ) -> BedSurface {
        let VerticalLines { frame, low, high, .. } = self.floor;
        let plan_point = |grain: usize| frame.plan_point(&grains.position[grain]);
        let height = |grain: usize| frame.height(&grains.position[grain]);
        bed.sort_unstable_by(|a, b| height(a.0).total_cmp(&height(b.0)).then(grains.id[a.0].cmp(&grains.id[b.0])));
        let along = self.spans[0].stations([low.x, high.x], round_spacing(2.0 * size), MOST_STATIONS);

        // The lowest cluster over each station, and its top. A grain also covers the hollows beside it.
        let mut tops: Vec<Option<(usize, f64)>> = vec![None; along.len() * across.len()];
        for (grain, cluster) in bed {
            let (radius, plan_point) = (grains.diameter[grain] / 2.0, plan_point(grain));
            let reach = radius + size / 2.0;
            let near = |stations: &[f64], centre: f64| {
                stations.partition_point(|&at| at < centre - reach)
                    ..stations.partition_point(|&at| at <= centre + reach)
            };
            for station in near(&along, plan_point.x) {
                for side in near(&across, plan_point.y) {
                    // The flank of a boulder is lower than its top.
                    let aside =
                        ((PlanPoint::new(along[station], across[side]) - plan_point).norm() - size * 1.5).max(0.0);
                    let top = height(grain) + (radius * radius - aside * aside).max(0.0).sqrt();
                    let lowest = tops[station * across.len() + side].get_or_insert((cluster, top));
                    lowest.1 = if lowest.0 == cluster { lowest.1.max(top) } else { lowest.1 };
                }
            }
        }
        let surface = |(plan_point, top): (PlanPoint, Option<(usize, f64)>)| {
            let floor = self.floor.crossings(mesh, &plan_point).map(|found| found.0).reduce(f64::min);
            floor.map_or(f64::NAN, |floor| top.map_or(floor, |top| top.1.max(floor)))
        };
        let plan_points = along.iter().flat_map(|&x| across.iter().map(move |&y| PlanPoint::new(x, y)));
        let heights = plan_points.zip(tops).map(surface).collect();
        BedSurface { along, across, heights }
    }

    /// The grains of the bed, each with its cluster.
    fn bed_grains(&self, mesh: &Mesh, grains: &GrainView) -> Vec<(usize, usize)> {
        let (frame, clusters) = (self.floor.frame, self.clusters(grains));
        let mut tallies = vec![Cluster::default(); clusters.len()];
        for (grain, &cluster) in clusters.iter().enumerate() {
            let (position, diameter) = (grains.position[grain], grains.diameter[grain]);
            let Cluster { count, rise, grounded, motion } = &mut tallies[cluster];
            let speed = frame.height(&grains.velocity[grain]) / (self.gravity * diameter).sqrt();
            let reach = diameter * (0.5 + if speed.abs() < TOGETHER { NEAR } else { TOUCHING });
            let is_under = |(floor, _): (f64, usize)| (0.0..reach).contains(&(frame.height(&position) - floor));
            *grounded = *grounded || self.floor.crossings(mesh, &frame.plan_point(&position)).any(is_under);
            *count += 1;
            *rise += speed;
            *motion += grains.velocity[grain];
        }
        let is_bed = |&(grain, cluster): &(usize, usize)| {
            let Cluster { count, rise, grounded, motion } = tallies[cluster];
            let slip = (grains.velocity[grain] - motion / count as f64).norm();
            let is_swept = slip > SWEPT * (self.gravity * grains.diameter[grain]).sqrt();
            !is_swept && (grounded || (count >= LARGE_CLUSTER && rise.abs() < RESTING * count as f64))
        };
        clusters.into_iter().enumerate().filter(is_bed).collect()
    }

    /// For each grain, the first grain of its cluster.
    fn clusters(&self, grains: &GrainView) -> Vec<usize> {
        let centres = &grains.position;
        let mut forest = UnionFind::new(centres.len());
        let tree = PointTree::new(centres);
        for (grain, centre) in centres.iter().enumerate() {
            // The larger grain of a pair finds the smaller.
            let reach = grains.diameter[grain] * (1.0 + NEAR);
            for found in tree.within(centre, reach) {
                let other = found.index;
                let (own, theirs) = (grains.diameter[grain], grains.diameter[other]);
                let gap = (found.distance_squared.sqrt() - (own + theirs) / 2.0) / own.min(theirs);
                let slip =
                    (grains.velocity[grain] - grains.velocity[other]).norm() / (self.gravity * own.min(theirs)).sqrt();
                if gap < TOUCHING || (gap < NEAR && slip < TOGETHER) {
                    forest.join(grain as u32, other as u32);
                }
            }
        }
        (0..centres.len()).map(|grain| forest.root(grain)).collect()
    }
}

fn median(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| *values.to_vec().select_nth_unstable_by(values.len() / 2, f64::total_cmp).1)
}

/// The nearest of 1, 2, 4 and 5 times a power of ten, so that the stations stay put while grains come and go.
fn round_spacing(length: f64) -> f64 {
    let decade = 10f64.powf(length.log10().floor());
    let distance = |spacing: &f64| (spacing / length).ln().abs();
    let spacings = [1.0, 2.0, 4.0, 5.0, 10.0].map(|step| step * decade);
    spacings.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(length)
}
