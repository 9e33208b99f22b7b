//! Cuts a rank's share from the state of a whole flow, and puts such shares together again.

use super::State;
use crate::mesh::Numbering;

/// What a field has a value for.
#[derive(Clone, Copy, PartialEq)]
enum Site {
    Cell,
    CellOrBoundary,
    Face,
}

impl Site {
    /// The place in the whole field of each of a part's values, and the whole field's length.
    fn places(self, part: &Numbering) -> (Vec<usize>, usize) {
        let cells = part.cells.iter().map(|&cell| cell as usize);
        match self {
            Self::Cell => (cells.collect(), part.whole_cells),
            Self::CellOrBoundary => (
                cells.chain(part.boundary().map(|face| part.whole_cells + face)).collect(),
                part.whole_cells + part.whole_faces - part.whole_interior,
            ),
            Self::Face => (part.faces.iter().map(|&face| face as usize).collect(), part.whole_faces),
        }
    }
}

/// Calls `$copy(places, field of $to, field of $from)` for each field, and gives `$to` the rest of `$from`.
macro_rules! each_field {
    ($copy:ident, $part:expr, $to:expr, $from:expr) => {
        each_field!(@ $copy, $part, $to, $from;
            Cell: pressure, acceleration, viscous_force, previous_pressure;
            CellOrBoundary: velocity, porosity, previous_velocity, water_fraction, k, omega, eddy_viscosity;
            Face: flux, flux_excess, previous_flux, carried_mass)
    };
    (@ $copy:ident, $part:expr, $to:expr, $from:expr; $($site:ident: $($field:ident),*);*) => {{
        // Naming all, so that a new field cannot be forgotten.
        let State { $($($field,)*)* time, last_step, surplus_water, driving, budget, obstacle_forces } = $from;
        $(
            let places = Site::$site.places($part);
            $($copy(&places, &mut $to.$field, $field);)*
        )*
        ($to.time, $to.last_step, $to.surplus_water) = (*time, *last_step, *surplus_water);
        ($to.driving, $to.budget, $to.obstacle_forces) = (*driving, *budget, obstacle_forces.clone());
    }};
}

fn pick<T: Copy>((places, _): &(Vec<usize>, usize), share: &mut Vec<T>, whole: &[T]) {
    share.extend(places.iter().filter_map(|&place| whole.get(place)));
}

/// A halo holds the same values as its originals, so it may be put too.
fn put<T: Copy + Default>((places, length): &(Vec<usize>, usize), whole: &mut Vec<T>, share: &[T]) {
    if !share.is_empty() {
        whole.resize(*length, T::default());
        places.iter().zip(share).for_each(|(&place, &value)| whole[place] = value);
    }
}

impl State {
    pub fn share(&self, part: &Numbering) -> Self {
        let mut share = Self::default();
        each_field!(pick, part, share, self);
        share
    }

    pub fn take_in(&mut self, share: &Self, part: &Numbering) {
        each_field!(put, part, self, share);
    }
}
