//! Packs grains at random, without overlaps.
//!
//! Grains are placed at their full size and a little more, and pushed apart until their true sizes no longer overlap:
//! a descent on the soft-sphere energy (O'Hern et al. 2003), with momentum. Walls and the region's sides are hard limits.
//! Denser than grains pour, they also swap sizes: a compressed grain takes a slightly smaller size from a loose one,
//! which keeps the law of sizes exactly (after Hagh et al. 2022).
//! A fill that jams, or a large one that creeps towards a jam, is let out of its region by up to a radius, on the sides where no wall stands.

use super::fill::{DENSEST, Fill};
use super::near_sides::NearSides;
use crate::geometry::{Bounds, Vec3, spatial_order};
use crate::grains::data::lanes::LANES;
use crate::grains::data::pair::Pair;
use crate::grains::data::space::Space;
use crate::grains::data::store::BLOCK;
use crate::grains::neighbours::search::Search;
use crate::grains::random;
use crate::grains::settings::inputs::Surroundings;
use crate::grains::walls::surfaces::{WallCandidate, Walls};
use crate::input::InputError;
use crate::parallel;
use crate::phase;

/// Grains repel as if they were larger by this fraction, so that their true overlaps end in a finite time.
const INFLATION: f64 = 0.008;
const DENSE_INFLATION: f64 = 0.003;
/// Sizes are swapped after so many pushes. A grain then asks to shrink by this fraction of the sum of its overlaps.
const SWAP_EVERY: usize = 5;
const YIELDING: f64 = 0.1;
const PUSH: f64 = 0.6;
const MOMENTUM: f64 = 0.92;
/// Near a jam the overlaps die away ever more slowly. After this many pushes of one grain, a poured fill is hurried: it has more
/// momentum, and counts as jammed unless each round halves its overlaps. A close fill is not, since its density is its purpose.
const PATIENCE: usize = 20_000_000;
const HURRIED_MOMENTUM: f64 = 0.97;
/// Like the next, in radii. A stride shorter than a radius cannot take a centre through a wall.
const STRIDE: f64 = 0.25;
const SKIN: f64 = 0.6;
const ROUND_OFF: f64 = 1e-9;
/// Progress is judged after each round of this many pushes.
const ROUND: usize = 150;
/// The fraction of its radius that a grain keeps from its region's sides, as one try after another jams.
const CLEARANCES: [f64; 4] = [1.0, 0.7, 0.35, 0.001];
/// A row that exactly spans the fill, along a wall, is stuck until it buckles. So a jam is shaken this many times first.
const SHAKES: u64 = 12;
const ATTEMPTS: u64 = 100_000;

#[derive(Debug, Clone, Copy)]
struct Ball {
    centre: Vec3,
    radius: f64,
    stride: Vec3,
    /// Its centre and radius at the last search.
    anchor: (Vec3, f64),
    /// The fill, and the grain's place in it. Obstacles have none, and stay put.
    home: Option<(usize, usize)>,
    near_side: bool,
    /// The deepest overlap of true sizes, in radii.
    overlap: f64,
    /// The sum of the overlaps of inflated sizes.
    squeeze: f64,
}

struct Packer<'a> {
    fills: &'a [Fill],
    walls: &'a Walls,
    surroundings: &'a Surroundings<'a>,
    space: Space,
    clearance: f64,
    inflation: f64,
    momentum: f64,
    balls: Vec<Ball>,
    /// For each ball. Empty unless a fill is an STL region.
    near_sides: Vec<NearSides>,
    lists: Vec<(Vec<Pair>, Vec<WallCandidate>)>,
}

/// The centre and the diameter of each fill's grains.
pub(crate) fn pack(
    fills: &[Fill],
    obstacles: &[(Vec3, f64)],
    walls: &Walls,
    surroundings: &Surroundings,
) -> Result<Vec<Vec<(Vec3, f64)>>, InputError> {
    let _phase = phase::enter("filling with grains");
    let mut centres: Vec<_> = fills.iter().map(|fill| vec![(Vec3::zeros(), 0.0); fill.diameters.len()]).collect();
    if centres.iter().all(Vec::is_empty) {
        return Ok(centres);
    }
    let space = Space::new(surroundings, 1.0);
    let balls = obstacles.iter().map(|&(centre, radius)| Ball::new(centre, radius, None)).collect();
    let inflation = if fills.iter().any(is_close) { DENSE_INFLATION } else { INFLATION };
    let mut packer = Packer {
        fills,
        walls,
        surroundings,
        space,
        clearance: CLEARANCES[0],
        inflation,
        momentum: MOMENTUM,
        balls,
        near_sides: Vec::new(),
        lists: Vec::new(),
    };
    (0..fills.len()).try_for_each(|fill| packer.place_at_random(fill))?;
    if fills.iter().any(|fill| fill.solid().is_some()) {
        packer.near_sides.resize(packer.balls.len(), NearSides::default());
    }
    packer.relax()?;
    for ball in &packer.balls {
        if let Some((fill, place)) = ball.home {
            centres[fill][place] = (packer.space.wrapped(&ball.centre).0, 2.0 * ball.radius);
        }
    }
    Ok(centres)
}

fn is_close(fill: &Fill) -> bool {
    fill.solid_fraction > DENSEST + 0.005
}

impl Ball {
    fn new(centre: Vec3, radius: f64, home: Option<(usize, usize)>) -> Self {
        Self {
            centre,
            radius,
            stride: Vec3::zeros(),
            anchor: (centre, radius),
            home,
            near_side: true,
            overlap: 0.0,
            squeeze: 0.0,
        }
    }

    fn is_beyond_skin(&self) -> bool {
        (self.centre - self.anchor.0).norm() + (self.radius - self.anchor.1) > SKIN * self.anchor.1
    }
}

impl Packer<'_> {
    fn place_at_random(&mut self, index: usize) -> Result<(), InputError> {
        let (fill, seed) = (&self.fills[index], self.surroundings.seed);
        let (mut placed, mut thrown, mut failed_attempts) = (0, 0, 0);
        while placed < fill.diameters.len() {
            let wanted = fill.diameters.len() - placed;
            let throws = wanted.max(256);
            let point = |throw: usize| {
                let jitter = Vec3::from_fn(|axis, _| {
                    random::uniform(seed, thrown + throw as u64, (3 * fill.group + axis) as u64)
                });
                let point = fill.point(thrown + throw as u64, seed)
                    + jitter.add_scalar(-0.5) * fill.diameters[placed + throw % wanted];
                Some(self.space.wrapped(&point).0).filter(|point| fill.holds(point, self.surroundings))
            };
            let points: Vec<Vec3> = parallel::collect(throws, point).into_iter().flatten().collect();
            let before = placed;
            for point in points {
                let Some(diameter) = fill.diameters.get(placed) else { break };
                if let Some(ball) = self.fitted(Ball::new(point, diameter / 2.0, Some((index, placed)))) {
                    self.balls.push(ball);
                    placed += 1;
                }
            }
            thrown += throws as u64;
            failed_attempts = if placed > before { 0 } else { failed_attempts + throws as u64 };
            if failed_attempts > ATTEMPTS {
                let message =
                    format!("a grain of {} m finds no room between the walls around the fill", fill.diameters[placed]);
                return Err(InputError::at_key(&fill.key, message));
            }
        }
        Ok(())
    }

    /// The ball moved clear of the walls, if there is room for it where it fell.
    fn fitted(&self, mut ball: Ball) -> Option<Ball> {
        let (start, reach) = (ball.centre, 3.0 * ball.radius);
        let nearby =
            self.walls.nearby([(0..1, Bounds::around(&start, reach))].into_iter(), |_| (start, reach), &self.space);
        let mut sides = NearSides::default();
        for _ in 0..8 {
            // It may have a whole radius to go, so it looks further than it does in a push.
            self.follow_sides(&Ball { radius: 1.5 * ball.radius, ..ball }, &mut sides);
            if self.confine(&mut ball, Some(&sides), &nearby) == 0.0 {
                let in_domain =
                    ball.centre == start || (self.surroundings.contains)(&self.space.wrapped(&ball.centre).0);
                return Some(ball).filter(|ball| in_domain && (ball.centre - start).norm() < 2.0 * ball.radius);
            }
        }
        None
    }

    fn relax(&mut self) -> Result<(), InputError> {
        let (mut tries, mut least, mut needs_rebuild) = (CLEARANCES[1..].iter(), f64::INFINITY, true);
        let (mut shakes, mut next, mut has_swapped) = (0..SHAKES, Vec::new(), false);
        let (mut work, may_hurry) = (0, !self.fills.iter().any(is_close));
        loop {
            let mut overlap = 0.0;
            for push in 1..=ROUND {
                if needs_rebuild {
                    self.search();
                }
                let mut near_sides = std::mem::take(&mut self.near_sides);
                parallel::update(&mut near_sides, |ball, sides| self.follow_sides(&self.balls[ball], sides));
                self.near_sides = near_sides;
                (overlap, needs_rebuild) = self.push(&mut next);
                // A ball that has just grown may stand out of its region, until this push has confined it.
                if overlap == 0.0 && !has_swapped {
                    return Ok(());
                }
                std::mem::swap(&mut self.balls, &mut next);
                has_swapped = false;
                for fill in (0..self.fills.len()).filter(|&fill| push % SWAP_EVERY == 0 && is_close(&self.fills[fill]))
                {
                    (needs_rebuild, has_swapped) = (self.swap_sizes(fill) || needs_rebuild, true);
                }
            }
            work += ROUND * self.balls.len();
            let is_hurried = may_hurry && work > PATIENCE;
            self.momentum = if is_hurried { HURRIED_MOMENTUM } else { MOMENTUM };
            let few_are_stuck =
                self.balls.iter().filter(|ball| ball.overlap > 0.0).count() < 32 + self.balls.len() / 50;
            let may_let_out = is_hurried && !few_are_stuck && tries.len() > 0;
            if overlap > if may_let_out { 0.5 } else { 0.9 } * least {
                if few_are_stuck && let Some(shake) = shakes.next() {
                    self.shake(shake);
                } else {
                    self.clearance = *tries.next().ok_or_else(|| self.jammed())?;
                }
                overlap = f64::INFINITY;
            }
            least = overlap;
        }
    }

    fn follow_sides(&self, ball: &Ball, sides: &mut NearSides) {
        if let Some(fill) = ball.home.map(|home| &self.fills[home.0])
            && let Some(solid) = fill.solid()
        {
            sides.follow(fill, solid, [&ball.centre, &self.space.wrapped(&ball.centre).0], ball.radius);
        }
    }

    /// Deals out a fill's sizes again, in the order of the sizes that its balls ask for. Tells whether any left its Verlet skin.
    fn swap_sizes(&mut self, fill: usize) -> bool {
        let own = self.balls.iter().enumerate().filter(|(_, ball)| ball.home.is_some_and(|home| home.0 == fill));
        let (mut asked, mut radii): (Vec<_>, Vec<_>) =
            own.map(|(index, ball)| ((ball.radius - YIELDING * ball.squeeze, index), ball.radius)).unzip();
        asked.sort_unstable_by_key(|&(radius, index)| (radius.max(0.0).to_bits(), index));
        radii.sort_unstable_by_key(|radius| radius.to_bits());
        let mut needs_rebuild = false;
        for ((_, index), radius) in asked.into_iter().zip(radii) {
            self.balls[index].radius = radius;
            needs_rebuild |= self.balls[index].is_beyond_skin();
        }
        needs_rebuild
    }

    /// Sends the balls that still overlap off in random directions.
    fn shake(&mut self, shake: u64) {
        let seed = self.surroundings.seed;
        for (ball, index) in self.balls.iter_mut().zip(0..).filter(|(ball, _)| ball.overlap > 0.0) {
            ball.stride = Vec3::from_fn(|axis, _| random::normal(seed, index, 3 * shake + axis as u64)) * ball.radius;
        }
    }

    fn jammed(&self) -> InputError {
        let worst = self.balls.iter().max_by(|a, b| a.overlap.total_cmp(&b.overlap)).and_then(|ball| ball.home);
        let fill = &self.fills[worst.map_or(0, |home| home.0)];
        let (count, fraction) = (fill.diameters.len(), fill.solid_fraction);
        let cause = "walls, and other groups in the same place, leave less room; ask for fewer, or enlarge the fill";
        InputError::at_key(
            &fill.key,
            format!("{count} grains, a solid fraction of {fraction:.3}, do not fit without overlaps: {cause}"),
        )
    }

    fn search(&mut self) {
        let (space, fills) = (&self.space, self.fills);
        parallel::update(&mut self.balls, |_, ball| {
            ball.centre = space.wrapped(&ball.centre).0;
            (ball.anchor, ball.near_side) = ((ball.centre, ball.radius), false);
            if let Some((fill, _)) = ball.home {
                ball.near_side = fills[fill].solid().is_some();
                fills[fill]
                    .sides(&ball.centre, |depth, _| ball.near_side |= depth < (1.0 + SKIN + STRIDE) * ball.radius);
            }
        });
        let order = spatial_order(self.balls.iter().map(|ball| ball.centre), LANES);
        self.balls = parallel::collect(order.len(), |new| self.balls[order[new] as usize]);
        self.near_sides = parallel::collect(self.near_sides.len(), |new| self.near_sides[order[new] as usize]);
        let sphere = |ball: usize| (self.balls[ball].centre, self.balls[ball].radius * (1.0 + INFLATION + SKIN));
        let search = Search::new(self.balls.len(), space, sphere);
        let lists = |first: usize| {
            let range = first..self.balls.len().min(first + BLOCK);
            (search.pairs(range.clone(), space).pairs, self.walls.nearby(search.leaves(range), sphere, space))
        };
        self.lists = parallel::map((0..self.balls.len()).step_by(BLOCK), lists);
    }

    /// Makes `next` the balls after one push. Returns the sum of their overlaps before it, and whether any left its Verlet skin.
    fn push(&self, next: &mut Vec<Ball>) -> (f64, bool) {
        next.clone_from(&self.balls);
        let push_block = |first: usize, own: &mut [Ball]| {
            let (pairs, nearby) = &self.lists[first / BLOCK];
            for ball in own.iter_mut() {
                (ball.stride, ball.overlap, ball.squeeze) = (ball.stride * self.momentum, 0.0, 0.0);
            }
            pairs.iter().for_each(|pair| self.repel(pair, first, own));
            let (mut nearby, mut overlap, mut needs_rebuild) = (&nearby[..], 0.0, false);
            for (index, ball) in (first as u32..).zip(own) {
                let entries;
                (entries, nearby) = nearby.split_at(nearby.iter().take_while(|entry| entry.grain == index).count());
                if ball.home.is_some() {
                    let sides = self.near_sides.get(index as usize);
                    let (start, stride) = (ball.centre, ball.stride.cap_magnitude(STRIDE * ball.radius));
                    // A ball that lies in a wall has not arrived, however clear of the others it is.
                    let mut confined = Ball { near_side: ball.near_side && !entries.is_empty(), ..*ball };
                    ball.overlap = ball.overlap.max(self.confine(&mut confined, sides, entries));
                    ball.centre += stride;
                    (0..4).any(|_| self.confine(ball, sides, entries) == 0.0);
                    ball.stride = ball.centre - start;
                    ball.squeeze += (stride - ball.stride).norm() * (2.0 / PUSH);
                    ball.overlap = if ball.overlap > ROUND_OFF { ball.overlap } else { 0.0 };
                    overlap += ball.overlap;
                    needs_rebuild |= ball.is_beyond_skin();
                }
            }
            (overlap, needs_rebuild)
        };
        parallel::chunks_reduce(next, BLOCK, push_block, |a, b| (a.0 + b.0, a.1 || b.1))
    }

    #[inline]
    fn repel(&self, pair: &Pair, first: usize, own: &mut [Ball]) {
        let (a, b) = (&self.balls[pair.first as usize], &self.balls[pair.second as usize]);
        let apart = a.centre - b.centre - self.space.shift(pair.image);
        let reach = a.radius + b.radius + 2.0 * self.inflation * a.radius.min(b.radius);
        if apart.norm_squared() >= reach * reach {
            return;
        }
        let distance = apart.norm();
        let direction = if distance > 0.0 { apart / distance } else { Vec3::new(0.6, 0.48, 0.64) };
        for (index, ball, other, sign) in [(pair.first, a, b, 1.0), (pair.second, b, a, -1.0)] {
            if let Some(own) = own.get_mut((index as usize).wrapping_sub(first)).filter(|own| own.home.is_some()) {
                // A large ball has many neighbours, so it yields less to each.
                let fraction = other.radius.powi(2) / (ball.radius.powi(2) + other.radius.powi(2));
                own.stride += direction * (sign * PUSH * fraction * (reach - distance));
                own.squeeze += reach - distance;
                own.overlap = own.overlap.max((a.radius + b.radius - distance) / ball.radius);
            }
        }
    }

    /// Moves a ball into its region and out of the walls. Returns how deep it lay in a wall, in radii.
    #[inline]
    fn confine(&self, ball: &mut Ball, sides: Option<&NearSides>, nearby: &[WallCandidate]) -> f64 {
        if let (Some((fill, _)), true) = (ball.home, ball.near_side) {
            let mut inward = Vec3::zeros();
            // Between sides closer than a diameter, their pushes halve to the middle.
            let mut side = |depth: f64, normal: Vec3| {
                let push = normal * (self.clearance * ball.radius - depth).max(0.0);
                inward = if inward.dot(&push) < 0.0 { (inward + push) / 2.0 } else { inward + push };
            };
            self.fills[fill].sides(&self.space.wrapped(&ball.centre).0, &mut side);
            sides.into_iter().for_each(|own| own.sides(&ball.centre, &mut side));
            ball.centre += inward;
        }
        let mut deepest = 0.0f64;
        for entry in nearby {
            let (_, facet, centre) = self.walls.facet(entry, &ball.centre, &self.space);
            if facet.height(&centre).abs() < ball.radius {
                let offset = facet.offset(&centre);
                let depth = ball.radius - offset.norm();
                if depth > ROUND_OFF * ball.radius {
                    ball.centre += offset.try_normalize(0.0).unwrap_or(-facet.normal) * depth;
                    deepest = deepest.max(depth / ball.radius);
                }
            }
        }
        deepest
    }
}
