//! The state at time zero, which `[start]` may take from another run's last checkpoint.

use super::resume;
use crate::grains;
use crate::input::{InputError, require};
use crate::lattice;
use crate::mesh::Mesh;
use crate::simulation::Plan;
use crate::simulation::plan::settings::Take;
use crate::simulation::setup::adaptation::Adaptation;
use crate::simulation::state::State;
use std::borrow::Cow;

pub(crate) fn state(plan: &Plan, mesh: &Mesh, warnings: &mut Vec<String>) -> Result<State<'static>, InputError> {
    let Some(start) = &plan.base.start else { return Ok(State::default()) };
    let named = plan.folder.join(&start.from);
    let found = match resume::latest(&named, None, warnings)? {
        None => resume::latest(&named.join("results"), None, warnings)?,
        found => found,
    };
    let missing = format!("{} holds no checkpoint; name the results folder of a run", named.display());
    let (_, saved) = found.ok_or_else(|| InputError::at_key("start.from", missing))?;

    let cells = plan.base.is_on_lattice().then(|| plan.base.domain.box_cells());
    let same_mesh = saved.origin.has_mesh(mesh) && saved.state.lattice.as_ref().map(lattice::State::cells) == cells;
    let same_mesh = same_mesh && (saved.state.adaptation.is_none() || plan.base.domain.follows_grains());
    let mut grains = saved.state.grains.filter(|_| plan.base.has_grains() && start.take != Some(Take::Flow));
    let flow = Some((saved.state.fluid, saved.state.lattice)).filter(|flow| flow.0.is_some() || flow.1.is_some());
    let mut flow = flow.filter(|_| plan.base.fluid.is_some() && start.take != Some(Take::Grains));
    if let Some(take) = start.take {
        require(take == Take::Flow || grains.is_some(), "start.take", "needs grains in both runs")?;
        require(take == Take::Grains || flow.is_some(), "start.take", "needs a fluid in both runs")?;
    } else if grains.is_some() && flow.take_if(|_| !same_mesh).is_some() {
        warnings.push("`start.from` has another mesh, so its grains are taken and its flow is not".to_owned());
    }
    require(
        flow.is_some() || grains.is_some(),
        "start.from",
        "has neither grains nor a fluid in common with this case",
    )?;
    require(
        flow.is_none() || same_mesh,
        "start.from",
        "holds a flow on another mesh; a flow needs the same [domain] and `fluid.method`",
    )?;
    let (fluid, lattice) = flow.unwrap_or_default();
    let (fluid, lattice) =
        (fluid.map(|own| Cow::Owned(own.into_owned().restarted())), lattice.map(lattice::State::restarted));
    grains = grains.map(grains::State::into_start);
    let resolved = saved.state.resolved.filter(|_| (lattice.is_some() || fluid.is_some()) && grains.is_some());
    let adaptation = saved.state.adaptation.filter(|_| fluid.is_some()).map(Adaptation::unanchored);
    Ok(State { fluid, lattice, grains, resolved, adaptation, ..State::default() })
}
