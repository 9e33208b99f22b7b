//! The water fraction that a case starts with, from its regions of water and of air.

use crate::fluid::model::Model;
use crate::fluid::settings::FreeSurfaceSettings;
use crate::geometry::Region;
use crate::input::{InputError, require};
use crate::mesh::cell_volume_fraction;
use crate::parallel;
use std::path::Path;

pub(in crate::fluid) fn initial_water(
    model: &Model,
    settings: &FreeSurfaceSettings,
    folder: &Path,
) -> Result<Vec<f64>, InputError> {
    let regions = |list: &[_], name: &str| -> Result<Vec<Region>, InputError> {
        let key = |index: usize| format!("free_surface.{name}.{index}");
        list.iter().enumerate().map(|(i, region)| Region::new(region, folder).map_err(|e| e.under(&key(i)))).collect()
    };
    let (water, air) = (regions(&settings.water, "water")?, regions(&settings.air, "air")?);
    let mut fraction = parallel::collect(model.stencil.cells, |cell| {
        (union_fraction(model, cell, &water) - union_fraction(model, cell, &air)).clamp(0.0, 1.0)
    });
    let wet = water.is_empty() || model.mesh.ranks().any(fraction.iter().any(|&fraction| fraction > 0.0));
    require(wet, "free_surface.water", "holds no part of the domain; check the regions and their units")?;
    fraction.resize(model.stencil.values(), 0.0);
    model.mesh.halo.refresh(&mut fraction);
    model.stencil.apply_zero_gradient(&mut fraction);
    Ok(fraction)
}

/// The fraction of a cell that lies in any of the regions.
fn union_fraction(model: &Model, cell: usize, regions: &[Region]) -> f64 {
    let fractions = regions.iter().map(|region| cell_volume_fraction(&model.mesh, cell, region));
    let (largest, sum) = fractions.fold((0.0, 0.0), |(largest, sum), fraction| (fraction.max(largest), sum + fraction));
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
