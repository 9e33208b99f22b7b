//! The bed's surface: the tops of the grains that are connected to the floor, averaged across the bed.
//!
//! Two grains are connected if they touch, or if they are near and move together, as in a bed that has not yet settled.
//! A cluster is bed if it reaches the floor, or if it is large and neither rises nor falls, as on a plate.

use super::plumb::{Frame, Plumb, Span, Spot};
use super::{AXES, SampleSettings};
use crate::input::InputError;
use crate::mesh::Mesh;
use crate::output::{GrainView, Setup};
use kiddo::{ImmutableKdTree, SquaredEuclidean};

/// Gaps, in diameters.
const TOUCHING: f64 = 0.02;
const NEAR: f64 = 0.5;
/// Speeds, as shares of √(g d): between grains that move together, and of a cluster that neither rises nor falls.
const TOGETHER: f64 = 0.5;
const RESTING: f64 = 0.1;
const LARGE_CLUSTER: usize = 20;
/// Sets the scale of speeds in a case without gravity.
const STANDARD_GRAVITY: f64 = 9.80665;
const MOST_STATIONS: usize = 2000;
const MOST_ACROSS: usize = 64;

pub(super) struct BedProfile {
    floor: Plumb,
    spans: [Span; 2],
    gravity: f64,
}

impl BedProfile {
    pub fn new(settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        let (mesh, frame) = (setup.mesh, Frame::new(settings, setup)?);
        let plain_faces = mesh.interior_faces() - mesh.periodic_shift.len();
        let floor = Plumb::new(mesh, frame, |face| face >= plain_faces && frame.height(&mesh.face_area[face]) < 0.0);
        let gravity = Some(setup.gravity.norm()).filter(|&gravity| gravity > 0.0).unwrap_or(STANDARD_GRAVITY);
        Ok(Self { spans: Span::pair(settings, &floor)?, floor, gravity })
    }

    pub fn columns(&self) -> Vec<&'static str> {
        vec![AXES[self.floor.frame.along], "elevation"]
    }

    pub fn measure(&self, mesh: &Mesh, grains: &GrainView) -> Vec<f64> {
        let Plumb { frame, low, high, .. } = self.floor;
        let spot = |grain: usize| frame.spot(&grains.position[grain]);
        let height = |grain: usize| frame.height(&grains.position[grain]);
        let mut bed = self.bed_grains(mesh, grains);
        bed.sort_unstable_by(|a, b| height(a.0).total_cmp(&height(b.0)).then(grains.id[a.0].cmp(&grains.id[b.0])));

        let size = median(grains.diameter).unwrap_or((high.x - low.x) / 200.0);
        let sides = bed.iter().map(|&(grain, _)| [spot(grain).y; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let along = self.spans[0].stations([low.x, high.x], round_spacing(2.0 * size), MOST_STATIONS);
        let across = self.spans[1].stations(sides.unwrap_or([low.y, high.y]), 2.0 * size, MOST_ACROSS);

        // The lowest cluster over each station, and its top. A grain also covers the hollows beside it.
        let mut tops: Vec<Option<(usize, f64)>> = vec![None; along.len() * across.len()];
        for (grain, cluster) in bed {
            let (radius, spot) = (grains.diameter[grain] / 2.0, spot(grain));
            let reach = radius + size / 2.0;
            let near = |stations: &[f64], centre: f64| {
                stations.partition_point(|&at| at < centre - reach)
                    ..stations.partition_point(|&at| at <= centre + reach)
            };
            for station in near(&along, spot.x) {
                for side in near(&across, spot.y) {
                    // The flank of a boulder is lower than its top.
                    let aside = ((Spot::new(along[station], across[side]) - spot).norm() - size * 1.5).max(0.0);
                    let top = height(grain) + (radius * radius - aside * aside).max(0.0).sqrt();
                    let lowest = tops[station * across.len() + side].get_or_insert((cluster, top));
                    lowest.1 = if lowest.0 == cluster { lowest.1.max(top) } else { lowest.1 };
                }
            }
        }
        let row = |(&x, tops): (&f64, &[Option<(usize, f64)>])| {
            let surface = |(&y, top): (&f64, &Option<(usize, f64)>)| {
                let floor = self.floor.crossings(mesh, &Spot::new(x, y)).map(|found| found.0).reduce(f64::min)?;
                Some(top.map_or(floor, |top| top.1.max(floor)))
            };
            let heights: Vec<f64> = across.iter().zip(tops).filter_map(surface).collect();
            (!heights.is_empty()).then(|| [x, heights.iter().sum::<f64>() / heights.len() as f64])
        };
        along.iter().zip(tops.chunks(across.len())).filter_map(row).flatten().collect()
    }

    /// The grains of the bed, each with its cluster.
    fn bed_grains(&self, mesh: &Mesh, grains: &GrainView) -> Vec<(usize, usize)> {
        let (frame, clusters) = (self.floor.frame, self.clusters(grains));
        let mut tallies = vec![(0, 0.0, false); clusters.len()];
        for (grain, &cluster) in clusters.iter().enumerate() {
            let (position, diameter) = (grains.position[grain], grains.diameter[grain]);
            let (count, rise, grounded) = &mut tallies[cluster];
            let speed = frame.height(&grains.velocity[grain]) / (self.gravity * diameter).sqrt();
            let reach = diameter * (0.5 + if speed.abs() < TOGETHER { NEAR } else { TOUCHING });
            let is_under = |(floor, _): (f64, usize)| (0.0..reach).contains(&(frame.height(&position) - floor));
            *grounded = *grounded || self.floor.crossings(mesh, &frame.spot(&position)).any(is_under);
            *count += 1;
            *rise += speed;
        }
        let is_bed = |&(_, cluster): &(usize, usize)| {
            let (count, rise, grounded) = tallies[cluster];
            grounded || (count >= LARGE_CLUSTER && rise.abs() < RESTING * count as f64)
        };
        clusters.into_iter().enumerate().filter(is_bed).collect()
    }

    /// For each grain, the first grain of its cluster.
    fn clusters(&self, grains: &GrainView) -> Vec<usize> {
        let centres: Vec<[f64; 3]> = grains.position.iter().map(|&position| position.into()).collect();
        let mut parents: Vec<usize> = (0..centres.len()).collect();
        let usable = !centres.is_empty() && centres.as_flattened().iter().all(|part| part.is_finite());
        let Some(Ok(tree)) = usable.then(|| ImmutableKdTree::<f64, 3>::new_from_slice(&centres)) else {
            return parents;
        };
        for (grain, centre) in centres.iter().enumerate() {
            // The larger grain of a pair finds the smaller.
            let reach = grains.diameter[grain] * (1.0 + NEAR);
            for found in tree.query(centre).within::<SquaredEuclidean<f64>>(reach * reach).unsorted().execute() {
                let other = found.item as usize;
                let (own, theirs) = (grains.diameter[grain], grains.diameter[other]);
                let gap = (found.distance.sqrt() - (own + theirs) / 2.0) / own.min(theirs);
                let slip =
                    (grains.velocity[grain] - grains.velocity[other]).norm() / (self.gravity * own.min(theirs)).sqrt();
                if gap < TOUCHING || (gap < NEAR && slip < TOGETHER) {
                    let (first, second) = (root(&mut parents, grain), root(&mut parents, other));
                    parents[first.max(second)] = first.min(second);
                }
            }
        }
        (0..centres.len()).map(|grain| root(&mut parents, grain)).collect()
    }
}

fn root(parents: &mut [usize], mut grain: usize) -> usize {
    while parents[grain] != grain {
        parents[grain] = parents[parents[grain]];
        grain = parents[grain];
    }
    grain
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
