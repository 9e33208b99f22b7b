//! Trims the groups, and gives them their initial velocities.

use crate::grains::data::preparation::Prepared;
use crate::grains::model::Grains;

impl Grains {
    /// Does what `before(name of the group)` has not. Grains that are cut away go at the next sort. Tells whether there was
    /// anything to do.
    pub(in crate::grains) fn prepare(&mut self, before: impl Fn(&str) -> Prepared) -> bool {
        let mut any = false;
        for (group, index) in self.groups.iter().zip(0..) {
            let (before, now) = (before(&group.name), group.preparation.done());
            let cut = group.preparation.cut.as_ref().filter(|_| now.cut != before.cut);
            let launch = now.launch.filter(|_| now.launch != before.launch);
            if cut.is_some() || launch.is_some() {
                any = true;
                for (body, tag) in self.bodies.iter_mut().zip(&mut self.tags).filter(|own| own.1.group == index) {
                    tag.leaving |= cut.is_some_and(|region| !region.contains(&self.space.wrapped(&body.position).0));
                    body.velocity += launch.unwrap_or_default();
                }
            }
        }
        any
    }

    /// The groups that have a `cut`, and no grain.
    pub(in crate::grains) fn trimmed_away(&self) -> impl Iterator<Item = &str> {
        let cut = self.groups.iter().zip(0..).filter(|(group, _)| group.preparation.cut.is_some());
        cut.filter(|own| !self.ranks().any(self.tags.iter().any(|tag| tag.group == own.1)))
            .map(|(group, _)| group.name.as_str())
    }
}
