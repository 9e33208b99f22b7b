//! A picture of values, painted with polygons, lines and balls, and coloured only when it is saved as PNG.

use crate::output::chart::extent;
use plotters::style::RGBColor;
use plotters::style::colors::colormaps::ViridisRGB;
use std::io;

const HUES: usize = 36;
/// The tones below this are shades, from dark to full.
const SHADES: u8 = 5;
pub(super) const FULL: u8 = SHADES - 1;
/// For air.
pub(super) const FADED: u8 = SHADES;
/// For the inside of a body, whatever its value.
pub(super) const SOLID: u8 = SHADES + 1;

/// The values of a picture without a scale are places in this list: walls, detached grains, paths, and then the groups.
pub(super) const KINDS: [RGBColor; 8] = [
    RGBColor(40, 40, 40),
    RGBColor(230, 50, 50),
    RGBColor(255, 190, 120),
    RGBColor(240, 205, 140),
    RGBColor(235, 130, 60),
    RGBColor(215, 215, 225),
    RGBColor(204, 121, 167),
    RGBColor(150, 105, 70),
];

pub(super) fn hue(share: f64) -> RGBColor {
    ViridisRGB::get_color(share as f32)
}

#[derive(Clone, Copy)]
pub(super) struct Paint {
    pub value: f32,
    pub tone: u8,
    /// It covers only paint that is no nearer.
    pub nearness: f32,
}

pub(super) struct Canvas {
    size: [usize; 2],
    pixels: Vec<Paint>,
}

impl Canvas {
    pub fn new(size: [usize; 2]) -> Self {
        Self {
            size,
            pixels: vec![Paint { value: f32::NAN, tone: FULL, nearness: f32::NEG_INFINITY }; size[0] * size[1]],
        }
    }

    /// The pixels whose centres lie between two coordinates.
    fn between(&self, axis: usize, low: f64, high: f64) -> std::ops::Range<usize> {
        (low - 0.5).ceil() as usize..((high - 0.5).ceil() as usize).min(self.size[axis])
    }

    fn dab(&mut self, x: usize, y: usize, paint: Paint) {
        let pixel = &mut self.pixels[y * self.size[0] + x];
        if paint.nearness >= pixel.nearness {
            *pixel = paint;
        }
    }

    /// Fills the convex hull of the `points`, which may come in any order.
    pub fn hull(&mut self, points: &[[f64; 2]], paint: Paint) {
        let [top, bottom] = extent(points.iter().map(|point| point[1]));
        for y in self.between(1, top - 1e-6, bottom + 1e-6) {
            let level = (y as f64 + 0.5).clamp(top, bottom);
            let crossings = points.iter().filter(|a| a[1] <= level).flat_map(|a| {
                let below = points.iter().filter(move |b| b[1] >= level && b[1] > a[1]);
                below.map(move |b| a[0] + (b[0] - a[0]) * (level - a[1]) / (b[1] - a[1]))
            });
            let [left, right] = extent(crossings);
            self.between(0, left - 1e-6, right + 1e-6).for_each(|x| self.dab(x, y, paint));
        }
    }

    pub fn line(&mut self, [from, to]: [[f64; 2]; 2], width: f64, paint: Paint) {
        let half = width / 2.0;
        let nib =
            |[x, y]: [f64; 2]| [[x - half, y - half], [x + half, y - half], [x - half, y + half], [x + half, y + half]];
        self.hull([nib(from), nib(to)].as_flattened(), paint);
    }

    /// Lit from the upper left. One that is smaller than a pixel still takes one.
    pub fn ball(&mut self, centre: [f64; 2], radius: f64, paint: Paint) {
        let radius = radius.max(0.71);
        for y in self.between(1, centre[1] - radius, centre[1] + radius) {
            for x in self.between(0, centre[0] - radius, centre[0] + radius) {
                let [right, down] = [(x as f64 + 0.5 - centre[0]) / radius, (y as f64 + 0.5 - centre[1]) / radius];
                let out = (1.0 - right * right - down * down).sqrt();
                if out >= 0.0 {
                    let tone = ((f64::from(SHADES) + 0.5) * (0.87 * out - 0.3 * right - 0.4 * down)) as u8;
                    self.dab(
                        x,
                        y,
                        Paint { tone: tone.min(FULL), nearness: paint.nearness + (out * radius) as f32, ..paint },
                    );
                }
            }
        }
    }

    /// Some of the values that a scale should span.
    pub fn values(&self) -> impl Iterator<Item = f32> {
        self.pixels.iter().step_by(7).filter(|own| own.tone < SHADES && own.value.is_finite()).map(|own| own.value)
    }

    pub fn png(&self, scale: Option<[f64; 2]>) -> io::Result<Vec<u8>> {
        let [low, per_hue] =
            scale.map_or([0.0, 1.0], |[low, high]| [low, (high - low) / HUES as f64]).map(|own| own as f32);
        let index = |own: &Paint| match own.value.is_nan() {
            true => 0,
            false => 1 + own.tone * HUES as u8 + (((own.value - low) / per_hue) as u8).min(HUES as u8 - 1),
        };
        let colour = |tone: u8, n: usize| {
            let RGBColor(red, green, blue) =
                scale.map_or(KINDS[n % KINDS.len()], |_| hue(n as f64 / (HUES - 1) as f64));
            [red, green, blue].map(|part| match tone {
                SOLID => 150,
                FADED => 255 - (255 - part) / 6,
                _ => (f64::from(part) * (0.5 + 0.5 * f64::from(tone) / f64::from(FULL))) as u8,
            })
        };
        let colours = (0..=SOLID).flat_map(|tone| (0..HUES).flat_map(move |n| colour(tone, n)));
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette([255; 3].into_iter().chain(colours).collect::<Vec<u8>>());
        encoder.set_trns(vec![0]);
        encoder.set_deflate_compression(png::DeflateCompression::Level(3));
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.pixels.iter().map(index).collect::<Vec<u8>>())?;
        writer.finish()?;
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shapes_cover_their_areas_and_the_nearer_hides_the_other() {
        let mut canvas = Canvas::new([200, 100]);
        let paint = |value: f32| Paint { value, tone: FULL, nearness: value };
        canvas.ball([150.0, 50.0], 30.0, paint(2.0));
        canvas.hull(&[[0.0, 0.0], [60.0, 80.0], [20.0, 10.0], [100.0, 0.0]], paint(1.0));
        canvas.hull(&[[100.0, -50.0], [900.0, 500.0], [900.0, -50.0], [100.0, 500.0]], paint(0.0));
        let disc = std::f64::consts::PI * 900.0;
        for (value, area) in [(2.0, disc), (1.0, 4000.0), (0.0, 10_000.0 - disc)] {
            let count = canvas.pixels.iter().filter(|own| own.value == value).count();
            assert!((count as f64 / area - 1.0).abs() < 0.01, "{value}: {count}");
        }
    }
}
