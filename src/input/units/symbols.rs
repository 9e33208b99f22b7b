//! The symbols of units, and how they combine, as in `kg/m3`, `mPa s` or `m·s⁻¹`.

use super::Dimension;
use std::f64::consts::PI;

/// A unit worth `factor` × 10^`decade` in SI. The decade is kept apart so that "9 mm" is exactly 0.009.
#[derive(Debug, Clone, Copy)]
pub(super) struct Unit {
    pub factor: f64,
    pub decade: i32,
    pub dimension: Dimension,
}

const FORCE: Dimension = Dimension::new(1, 1, -2);
const PRESSURE: Dimension = Dimension::new(1, -1, -2);
const VISCOSITY: Dimension = Dimension::new(1, -1, -1);
const VOLUME: Dimension = Dimension::new(0, 3, 0);
const FOOT: f64 = 0.3048;
const POUND: f64 = 0.453_592_37;
const POUND_FORCE: f64 = POUND * 9.806_65;
const US_GALLON: f64 = 3.785_411_784e-3;

const PREFIXES: [(char, i32); 12] = [
    ('p', -12),
    ('n', -9),
    ('u', -6),
    ('µ', -6),
    ('μ', -6),
    ('m', -3),
    ('c', -2),
    ('d', -1),
    ('h', 2),
    ('k', 3),
    ('M', 6),
    ('G', 9),
];

/// The units that take a prefix, as a decade and a dimension.
fn metric(symbol: &str) -> Option<(i32, Dimension)> {
    Some(match symbol {
        "m" => (0, Dimension::LENGTH),
        "g" => (-3, Dimension::MASS),
        "s" => (0, Dimension::TIME),
        "L" | "l" => (-3, VOLUME),
        "N" => (0, FORCE),
        "Pa" => (0, PRESSURE),
        "bar" => (5, PRESSURE),
        "J" => (0, Dimension::new(1, 2, -2)),
        "W" => (0, Dimension::new(1, 2, -3)),
        "Hz" => (0, Dimension::new(0, 0, -1)),
        "Pas" => (0, VISCOSITY),
        "P" => (-1, VISCOSITY),
        "St" => (-4, Dimension::new(0, 2, -1)),
        "rad" => (0, Dimension::ANGLE),
        _ => return None,
    })
}

/// The other units, in any letter case, as a factor, a decade and a dimension.
fn customary(symbol: &str) -> Option<(f64, i32, Dimension)> {
    Some(match symbol.to_lowercase().as_str() {
        "%" | "percent" => (1.0, -2, Dimension::NONE),
        "deg" | "degree" | "degrees" | "°" | "º" => (PI / 180.0, 0, Dimension::ANGLE),
        "radian" | "radians" => (1.0, 0, Dimension::ANGLE),
        "rev" => (2.0 * PI, 0, Dimension::ANGLE),
        "rpm" => (PI / 30.0, 0, Dimension::new(0, 0, -1)),
        "metre" | "metres" | "meter" | "meters" => (1.0, 0, Dimension::LENGTH),
        "micron" | "microns" => (1.0, -6, Dimension::LENGTH),
        "in" | "inch" | "inches" => (0.0254, 0, Dimension::LENGTH),
        "ft" | "foot" | "feet" => (FOOT, 0, Dimension::LENGTH),
        "yd" => (0.9144, 0, Dimension::LENGTH),
        "sec" | "secs" | "second" | "seconds" => (1.0, 0, Dimension::TIME),
        "min" | "mins" | "minute" | "minutes" => (60.0, 0, Dimension::TIME),
        "h" | "hr" | "hrs" | "hour" | "hours" => (3600.0, 0, Dimension::TIME),
        "day" | "days" => (86400.0, 0, Dimension::TIME),
        "gram" | "grams" | "gm" => (1.0, -3, Dimension::MASS),
        "tonne" | "tonnes" => (1.0, 3, Dimension::MASS),
        "lb" | "lbs" | "lbm" => (POUND, 0, Dimension::MASS),
        "slug" => (POUND_FORCE / FOOT, 0, Dimension::MASS),
        "lbf" => (POUND_FORCE, 0, FORCE),
        "dyn" | "dyne" => (1.0, -5, FORCE),
        "psi" => (POUND_FORCE / (0.0254 * 0.0254), 0, PRESSURE),
        "ksi" => (POUND_FORCE / (0.0254 * 0.0254), 3, PRESSURE),
        "atm" => (101_325.0, 0, PRESSURE),
        "litre" | "litres" | "liter" | "liters" => (1.0, -3, VOLUME),
        "cc" => (1.0, -6, VOLUME),
        "gal" => (US_GALLON, 0, VOLUME),
        "gpm" => (US_GALLON / 60.0, 0, Dimension::FLOW_RATE),
        "cumec" | "cumecs" => (1.0, 0, Dimension::FLOW_RATE),
        "lps" => (1.0, -3, Dimension::FLOW_RATE),
        "lpm" => (1.0 / 60.0, -3, Dimension::FLOW_RATE),
        "mgd" => (US_GALLON / 86400.0, 6, Dimension::FLOW_RATE),
        "cfs" | "cusec" | "cusecs" => (FOOT * FOOT * FOOT, 0, Dimension::FLOW_RATE),
        _ if symbol == "t" => (1.0, 3, Dimension::MASS),
        _ if symbol == "d" => (86400.0, 0, Dimension::TIME),
        _ => return None,
    })
}

fn simple(symbol: &str) -> Option<Unit> {
    if let Some((factor, decade, dimension)) = customary(symbol) {
        return Some(Unit { factor, decade, dimension });
    }
    let prefixed = || {
        PREFIXES.iter().find_map(|&(prefix, shift)| {
            metric(symbol.strip_prefix(prefix)?).map(|(decade, dimension)| (decade + shift, dimension))
        })
    };
    metric(symbol).or_else(prefixed).map(|(decade, dimension)| Unit { factor: 1.0, decade, dimension })
}

/// Splits `m3`, `m^3`, `s-1` or `s⁻¹` into a symbol and a power.
fn with_power(term: &str) -> Option<(&str, i8)> {
    let Some(start) = term.find(|c: char| c.is_ascii_digit() || "^-−⁻¹²³⁴".contains(c)) else {
        return Some((term, 1));
    };
    let plain = |c| match c {
        '−' | '⁻' => '-',
        '¹' => '1',
        '²' => '2',
        '³' => '3',
        '⁴' => '4',
        other => other,
    };
    let power: String = term[start..].trim_start_matches('^').chars().map(plain).collect();
    power.parse().ok().filter(|power| (-4..=4).contains(power)).map(|power| (&term[..start], power))
}

/// Reads a product of units. All that follows a slash divides, so `kg/m s` is `kg/(m s)`.
pub(super) fn parse(text: &str) -> Option<Unit> {
    // The bound on the length also bounds the powers.
    if text.trim().is_empty() || text.len() > 24 {
        return None;
    }
    let text = text.replace("**", "^");
    let mut unit = Unit { factor: 1.0, decade: 0, dimension: Dimension::NONE };
    for (place, product) in text.split('/').enumerate() {
        if place == 0 && product.trim() == "1" {
            continue;
        }
        if place > 0 && product.trim().is_empty() {
            return None;
        }
        for term in product.split(|c: char| c.is_whitespace() || "*·⋅.()".contains(c)).filter(|term| !term.is_empty())
        {
            let (symbol, power) = with_power(term)?;
            let (part, power) = (simple(symbol)?, if place == 0 { power } else { -power });
            unit.factor *= part.factor.powi(power.into());
            unit.decade += part.decade * i32::from(power);
            unit.dimension = unit.dimension.times(part.dimension, power);
        }
    }
    // An angle stands apart only when alone: rad/s is a rate like any other.
    if (Dimension { angle: 0, ..unit.dimension }) != Dimension::NONE {
        unit.dimension.angle = 0;
    }
    Some(unit)
}
