//! The adaptive mesh refinement that follows resolved grains.

use super::memory;
use crate::geometry::Vec3;
use crate::grains::Grains;
use crate::input::InputError;
use crate::mesh::{Focus, Mesh, Splits};
use crate::simulation::Settings;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// In diameters: how far the finest cells reach beyond a grain unless the case says, and how far it moves before they follow.
const USUAL_DISTANCE: f64 = 0.5;
const SLACK: f64 = 0.25;

/// Checkpoints hold it by the names of its fields.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Adaptation {
    pub splits: Splits,
    /// The ids of the grains in rising order, and where each was when the cells last followed them.
    anchors: Vec<(u64, Vec3)>,
}

/// Each grain that a table follows, and the cells that it asks for.
fn foci<'a>(settings: &'a Settings, grains: &'a Grains) -> impl Iterator<Item = (usize, Focus)> + 'a {
    settings.domain.refinement.values().flat_map(move |own| {
        let is_named = |group: &String| own.groups.as_ref().is_none_or(|groups| groups.contains(group));
        let named: Vec<bool> = settings.particles.keys().map(is_named).collect();
        (0..grains.len()).filter(move |&grain| named[grains.group(grain)]).filter_map(move |grain| {
            let diameter = grains.diameter(grain);
            let beyond = own.distance.map_or(USUAL_DISTANCE * diameter, |distance| distance.0);
            let (centre, size) = (grains.position(grain), diameter / own.cells_per_diameter?.0);
            Some((grain, Focus { centre, radius: (0.5 + SLACK) * diameter + beyond, size }))
        })
    })
}

impl Adaptation {
    /// Refined around the `grains` where they are now, if any are given. None unless the refinement follows grains.
    pub fn new(settings: &Settings, reference: &Mesh, grains: Option<&Grains>) -> Result<Option<Self>, InputError> {
        let followed =
            grains.into_iter().flat_map(|grains| foci(settings, grains).map(|own| (grains.id(own.0), own.1)));
        let (mut anchors, foci): (Vec<_>, Vec<_>) = followed.map(|(id, focus)| ((id, focus.centre), focus)).unzip();
        anchors.sort_by_key(|anchor| anchor.0);
        let splits = reference.splits_round(&foci, memory::most_cells(settings)).transpose()?;
        Ok(splits.map(|splits| Self { splits, anchors }))
    }

    /// The same cells, which follow the grains at the next step under keys that may have changed.
    pub fn unanchored(self) -> Self {
        Self { anchors: Vec::new(), ..self }
    }

    pub fn mesh(&self, reference: &Mesh) -> Result<Arc<Mesh>, InputError> {
        reference.with_splits(&self.splits).map(Arc::new)
    }

    pub fn is_outrun(&self, settings: &Settings, mesh: &Mesh, grains: &Grains) -> bool {
        foci(settings, grains).any(|(grain, focus)| {
            let found = self.anchors.binary_search_by_key(&grains.id(grain), |anchor| anchor.0);
            found
                .ok()
                .is_none_or(|n| mesh.shortest(focus.centre - self.anchors[n].1).norm() > SLACK * grains.diameter(grain))
        })
    }
}
