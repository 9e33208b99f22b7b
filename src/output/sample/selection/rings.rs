//! The rings over which a radial profile is averaged.

use crate::geometry::Vec3;
use crate::input::units::vector;
use crate::output::sample::settings::SampleSettings;

/// The fewest and the most rings by default.
const USUAL_RINGS: (f64, f64) = (10.0, 200.0);

pub(crate) struct Rings {
    centre: Vec3,
    axis: Vec3,
    inner: f64,
    pub width: f64,
    pub count: usize,
}

impl Rings {
    /// By default they are about `middle`, reach all `points`, and are `spacing` wide.
    pub fn new(
        settings: &SampleSettings,
        [middle, axis]: [Vec3; 2],
        points: impl Iterator<Item = Vec3>,
        spacing: f64,
    ) -> Self {
        let centre = settings.centre.as_ref().map_or(middle, vector);
        let furthest =
            || [0.0, points.map(|point| (point - centre).cross(&axis).norm()).fold(spacing, f64::max) * (1.0 + 1e-9)];
        let [inner, outer] = settings.range.map_or_else(furthest, |range| range.map(|end| end.0));
        let count =
            settings.points.unwrap_or(((outer - inner) / spacing).clamp(USUAL_RINGS.0, USUAL_RINGS.1) as usize).max(1);
        Self { centre, axis, inner, width: (outer - inner) / count as f64, count }
    }

    pub fn of(&self, point: &Vec3) -> Option<usize> {
        let place = ((point - self.centre).cross(&self.axis).norm() - self.inner) / self.width;
        (0.0..self.count as f64).contains(&place).then_some(place as usize)
    }

    pub fn radius(&self, ring: usize) -> f64 {
        self.inner + (ring as f64 + 0.5) * self.width
    }
}
