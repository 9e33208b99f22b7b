//! Parcels that are too large to shape the scour of the fine grains that they stand for.

use super::extent::{self, GroupExtent};
use super::finding::Finding;
use super::units::COBBLE;
use crate::fluid::BoundaryKind;
use crate::geometry::{Bounds, Vec3};
use crate::grains::Grains;
use crate::simulation::Simulation;
use crate::simulation::format::number;

/// In diameters of a parcel.
const NARROWEST_STRUCTURE: f64 = 10.0;
const SHALLOWEST_FLOW: f64 = 10.0;
const THINNEST_BED: f64 = 4.0;
/// The solid fraction of a settled bed.
const SETTLED: f64 = 0.6;
/// A surface that spans this share of the mesh has no size of its own in that direction.
const SPANNING: f64 = 0.9;
/// A surface is a body, such as a pipe or a pier, if it is at least this thick for its width.
const THINNEST_BODY: f64 = 0.2;

/// A length that parcels must be small beside.
struct Scale {
    name: String,
    length: f64,
    fewest_parcels: f64,
}

pub(super) fn too_large(simulation: &Simulation, grains: &Grains, extents: &[Option<GroupExtent>]) -> Vec<Finding> {
    let (settings, mut findings) = (simulation.settings(), Vec::new());
    for ((name, group), extent) in settings.particles.iter().zip(extents) {
        let (Some(extent), factor) = (extent, group.coarse_graining.map_or(1.0, |own| own.0)) else { continue };
        // Real stones are judged alike, since a diameter in millimetres that is read in metres makes them.
        let are_stones = extent.diameter >= COBBLE && simulation.models.system.unresolved_coupling().is_some();
        if group.fixed || !(factor > 1.0 || are_stones) {
            continue;
        }
        let mut scales = structures(simulation, grains);
        scales.extend(depth(simulation, extent));
        scales.extend(bed(simulation, extents).filter(|_| factor > 1.0 && group.solid_fraction.is_some()));
        scales.retain(|own| own.length < own.fewest_parcels * extent.diameter);
        let Some(largest) = scales.iter().map(|own| own.length / own.fewest_parcels).reduce(f64::min) else { continue };
        let beside: Vec<String> = scales.iter().map(|own| format!("{} ({} m)", own.name, number(own.length))).collect();
        let (diameter, beside, largest) = (number(extent.diameter), beside.join(" and "), number(largest));
        findings.push(if factor > 1.0 {
            let text = format!(
                "makes parcels of {diameter} m, which are too large beside {beside} to stand for grains of {} m; \
                 lower it until they are {largest} m at most",
                number(extent.diameter / factor)
            );
            Finding::new(format!("particles.{name}.coarse_graining"), text)
        } else {
            let text =
                format!("is {diameter} m, which is large for unresolved grains beside {beside}; check its units");
            Finding::new(format!("particles.{name}.diameter"), text)
        });
    }
    findings
}

/// The width of a pier or a pipe is the least of its three extents, and the height of a thin gate is the middle one.
fn structures(simulation: &Simulation, grains: &Grains) -> Vec<Scale> {
    let mesh = extent::of_mesh(simulation);
    let extents = |bounds: Bounds| {
        let size = bounds.intersection(&mesh).size();
        let mut sorted = [0, 1, 2].map(|n| if size[n] > SPANNING * mesh.size()[n] { f64::INFINITY } else { size[n] });
        sorted.sort_by(f64::total_cmp);
        sorted
    };
    let walls = grains.walls().into_iter().filter_map(|(name, offset, triangles)| {
        let [thickness, width, _] = extents(Bounds::of(triangles.as_flattened().iter().copied()).shifted(&offset));
        (thickness >= 0.0 && width > 0.0)
            .then(|| (format!("`wall.{name}`"), if thickness > THINNEST_BODY * width { thickness } else { width }))
    });
    let bodies = extent::patches(simulation, BoundaryKind::Wall).filter_map(|patch| {
        let [thickness, width, _] = extents(extent::of_patch(simulation, patch));
        (thickness > THINNEST_BODY * width).then(|| (format!("the boundary `{}`", patch.name), thickness))
    });
    walls.chain(bodies).map(|(name, length)| Scale { name, length, fewest_parcels: NARROWEST_STRUCTURE }).collect()
}

/// Of the water above the group, or of all the water if the group reaches its surface.
fn depth(simulation: &Simulation, group: &GroupExtent) -> Option<Scale> {
    let (up, fluid, mesh) = (extent::up(simulation)?, simulation.fluid()?, simulation.mesh());
    // A slope would add its fall to the depth.
    let up = Vec3::ith(up.iamax(), up[up.iamax()].signum());
    let [floor, lid] = extent::heights(&extent::of_mesh(simulation), &up);
    let surface = fluid.water_fraction().map_or(lid, |water| {
        let wet = (0..mesh.owned()).filter(|&cell| water[cell] > 0.5);
        mesh.ranks().max(wet.map(|cell| mesh.cell_centre[cell].dot(&up)).fold(floor, f64::max))
    });
    let bed = if group.count > 0.0 { extent::heights(&group.bounds, &up)[1] } else { floor };
    let length = surface - if surface - bed > group.diameter { bed } else { floor };
    (length > 0.0).then(|| Scale { name: "the depth of the flow".to_owned(), length, fewest_parcels: SHALLOWEST_FLOW })
}

/// The thickness of all the groups together, once they have settled.
fn bed(simulation: &Simulation, groups: &[Option<GroupExtent>]) -> Option<Scale> {
    let present = || groups.iter().flatten().filter(|own| own.count > 0.0);
    let bounds = present().map(|own| own.bounds).reduce(|all, own| all.union(&own))?;
    let volume: f64 = present().map(|own| own.volume).sum();
    let length = volume / SETTLED / extent::plan_area(&bounds, &extent::up(simulation)?);
    Some(Scale { name: "the thickness of the bed".to_owned(), length, fewest_parcels: THINNEST_BED })
}
