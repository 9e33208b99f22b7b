//! The links that a boundary cuts, half-way between two centres, and what comes back along each:
//!
//! ```text
//! wall, inlet:  f = f̄* + 6 w c·u_b           (Ladd 1994)
//! pressure:     f = f* + 2 w (ρ_b − ρ)       from a cell outside like the one inside (after Guo, Zheng and Shi 2002)
//! slip:         f = the f* that it mirrors
//! ```
//! The whole box streams as if it were periodic. The values of these links are then put in place of what came round.

use super::grid::Grid;
use super::lanes::Real;
use super::obstacles::{Barriers, key};
use super::sides::{SideKind, Sides};
use super::store::{Shape, Sheets};
use super::velocities::{opposite, vector, velocity, weight};
use crate::geometry::Vec3;

/// Surfaces are numbered as the sides, and then the obstacles.
pub(super) const SIDES: usize = 6;

/// For each side in one step: the lattice speed of 1 m/s times its factor, or else its density.
pub(super) type BoundaryValues = [f64; SIDES];

#[derive(Debug, Clone, Copy)]
struct Link {
    /// The sheet and the index of the population that arrives, and of the one from which it is made.
    to: (u8, u32),
    from: (u8, u32),
    surface: u16,
    /// 6 w c·u_b, with u_b in m/s.
    push: f32,
    value: f64,
}

/// A link through a pressure side.
#[derive(Debug, Clone, Copy)]
struct PressureLink {
    link: Link,
    cell: [u32; 2],
    /// Whether what it copies comes from another plane.
    is_late: bool,
    /// 2 w (ρ_b − ρ), and what last left along it.
    rise: f64,
    sent: f64,
}

/// Those of one plane.
#[derive(Debug, Default)]
pub(super) struct Links {
    /// Made from what the plane sends out.
    bounce_backs: Vec<Link>,
    /// Of slip sides, where what is mirrored comes from another plane.
    mirrors: Vec<Link>,
    pressure_links: Vec<PressureLink>,
    pushes: [f64; SIDES],
    /// The mass that has come in through each side, since it was last taken.
    pub gained: [f64; SIDES],
    /// What last left along each bounce.
    sent: Vec<f32>,
}

/// One link, as a surface's force needs it.
pub(super) struct MomentumExchange {
    pub surface: usize,
    pub momentum: Vec3,
    /// What it would be under a density of 1 at rest, and where it strikes, in cells.
    pub at_rest: Vec3,
    pub place: Vec3,
    pub cell: [usize; 2],
}

impl Links {
    pub fn new(grid: &Grid, shape: &Shape, sides: &Sides, barriers: &Barriers, z: usize) -> Self {
        let (mut links, [columns, rows, _]) = (Self::default(), grid.cells);
        let is_outer =
            |axis: usize, index: usize| !grid.periodic[axis] && (index == 0 || index + 1 == grid.cells[axis]);
        for y in 0..rows {
            let cut = barriers.cuts.range(([z, y, 0], [-1; 3])..([z, y + 1, 0], [-1; 3])).map(|((cell, _), _)| cell[2]);
            let mut touched: Vec<usize> = match is_outer(1, y) || is_outer(2, z) {
                true => (0..columns).collect(),
                false => cut.chain([0, columns - 1].into_iter().filter(|&x| is_outer(0, x))).collect(),
            };
            touched.sort_unstable();
            touched.dedup();
            for (x, direction) in touched.into_iter().flat_map(|x| (1..shape.directions).map(move |own| (x, own))) {
                links.add(grid, shape, sides, barriers, [x, y, z], direction);
            }
        }
        links.bounce_backs.shrink_to_fit();
        links
    }

    /// Adds the link by which `direction` arrives in `cell`, if a boundary cuts it.
    fn add(
        &mut self,
        grid: &Grid,
        shape: &Shape,
        sides: &Sides,
        barriers: &Barriers,
        cell: [usize; 3],
        direction: usize,
    ) {
        let (directions, offset) = (shape.directions, velocity(shape.directions, direction));
        let slot = |direction: usize, [x, y, _]: [usize; 3]| (direction as u8, shape.index(direction, x, y) as u32);
        let to = slot(direction, cell);
        let bounce = |surface: usize| Link { to, from: to, surface: surface as u16, push: 0.0, value: 0.0 };
        let crosses = [0, 1, 2].map(|axis| grid.wrapped(axis, cell[axis] as i64 - offset[axis]).is_none());
        let crossed = (0..3).filter(|&axis| crosses[axis]).map(|axis| 2 * axis + usize::from(offset[axis] < 0));
        let side = crossed.max_by_key(|&side| sides[side].rank());
        // Off a slip side or an opening, the way back leads along it.
        let back = [0, 1, 2].map(|axis| if crosses[axis] { 0 } else { -offset[axis] });
        match (side, side.map(|side| sides[side].kind), barriers.cuts.get(&key(cell, back))) {
            (Some(side), ..) if barriers.encloses(cell) => self.bounce_backs.push(bounce(side)),
            (Some(side), Some(SideKind::Wall(_) | SideKind::Inlet { .. }), _) => {
                let (offset, centre) = (vector(directions, direction), Vec3::from(cell.map(|index| index as f64)));
                let push = 6.0
                    * weight(directions, direction)
                    * offset.dot(&sides[side].velocity_at(grid, &(centre - offset / 2.0)));
                self.pushes[side] += f64::from(push as f32);
                self.bounce_backs.push(Link { push: push as f32, ..bounce(side) });
            }
            (_, _, Some(&obstacle)) => self.bounce_backs.push(bounce(SIDES + usize::from(obstacle))),
            (Some(side), ..) => {
                let is_open = |axis: usize| sides[2 * axis + usize::from(offset[axis] < 0)].pressure().is_some();
                let sent =
                    [0, 1, 2].map(|axis| if crosses[axis] && !is_open(axis) { -offset[axis] } else { offset[axis] });
                let mirrored = (0..directions).find(|&own| velocity(directions, own) == sent).unwrap_or(0);
                let moved = |by: [i64; 3]| {
                    [0, 1, 2].map(|axis| (cell[axis] as i64 + by[axis]).rem_euclid(grid.cells[axis] as i64) as usize)
                };
                let (is_late, landed) = (back[2] != 0, moved([0, 1, 2].map(|axis| back[axis] + sent[axis])));
                let from = if is_late { slot(mirrored, landed) } else { slot(opposite(mirrored), moved(back)) };
                let (link, cell) = (Link { from, ..bounce(side) }, [cell[0] as u32, cell[1] as u32]);
                match sides[side].pressure() {
                    Some(_) => self.pressure_links.push(PressureLink { link, cell, is_late, rise: 0.0, sent: 0.0 }),
                    None if is_late => self.mirrors.push(link),
                    None => self.bounce_backs.push(link),
                }
            }
            (None, ..) => {}
        }
    }

    pub fn bytes(&self) -> usize {
        (self.bounce_backs.len() + self.mirrors.len()) * (size_of::<Link>() + size_of::<f32>())
            + self.pressure_links.len() * size_of::<PressureLink>()
    }

    /// Before the collision.
    pub fn prepare<T: Real>(&mut self, shape: &Shape, sheets: &Sheets<T>, boundary_values: &BoundaryValues) {
        for of_cell in self.pressure_links.chunk_by_mut(|a, b| a.cell == b.cell) {
            let [x, y] = of_cell[0].cell.map(|index| index as usize);
            let density: f64 = (0..shape.directions).map(|own| sheets[own][shape.index(own, x, y)].double()).sum();
            for PressureLink { link, rise, .. } in of_cell {
                *rise = 2.0
                    * weight(shape.directions, link.to.0.into())
                    * (boundary_values[usize::from(link.surface)] - density);
            }
        }
    }

    /// After the collision, and before any sheet is swapped.
    pub fn depart<T: Real>(&mut self, sheets: &Sheets<T>, boundary_values: &BoundaryValues) {
        self.sent.resize(self.bounce_backs.len(), 0.0);
        for (link, sent) in self.bounce_backs.iter_mut().zip(&mut self.sent) {
            let value = read(sheets, link.from);
            (*sent, link.value) =
                (value as f32, value + f64::from(link.push) * boundary_values[usize::from(link.surface) % SIDES]);
        }
        for PressureLink { link, sent, .. } in &mut self.pressure_links {
            (*sent, link.value) = (read(sheets, link.to), read(sheets, link.from));
        }
        (0..SIDES).for_each(|side| self.gained[side] += self.pushes[side] * boundary_values[side]);
    }

    /// Once the plane has swapped sheets with both its neighbours.
    pub fn arrive<T: Real>(&mut self, sheets: &mut Sheets<T>) {
        for link in &mut self.mirrors {
            link.value = read(sheets, link.from);
        }
        for PressureLink { link, is_late, rise, sent, .. } in &mut self.pressure_links {
            link.value = *rise + if *is_late { read(sheets, link.from) } else { link.value };
            self.gained[usize::from(link.surface)] += link.value - *sent;
        }
        let put = |link: &Link| sheets[usize::from(link.to.0)][link.to.1 as usize] = T::of(link.value);
        self.bounce_backs
            .iter()
            .chain(&self.mirrors)
            .chain(self.pressure_links.iter().map(|own| &own.link))
            .for_each(put);
    }

    /// Of the last step.
    pub fn momentum_exchanges(&self, shape: &Shape, z: usize) -> impl Iterator<Item = MomentumExchange> {
        let sent = self.sent.iter().map(|&sent| f64::from(sent)).chain(std::iter::repeat(0.0));
        let direct = self.bounce_backs.iter().zip(sent).map(|(link, sent)| (link, opposite(link.from.0.into()), sent));
        let mirrored = self.mirrors.iter().map(|link| (link, link.from.0.into(), link.value));
        let open = self.pressure_links.iter().map(|own| (&own.link, opposite(own.link.to.0.into()), own.sent));
        direct.chain(mirrored).chain(open).map(move |(link, left_in, sent)| {
            let (arrives_in, cell) = (usize::from(link.to.0), shape.cell(link.to.0.into(), link.to.1 as usize));
            let [out, back] = [left_in, arrives_in].map(|own| vector(shape.directions, own));
            MomentumExchange {
                surface: link.surface.into(),
                momentum: out * sent - back * link.value,
                at_rest: (out - back) * weight(shape.directions, arrives_in),
                place: Vec3::new(cell[0] as f64, cell[1] as f64, z as f64) - back / 2.0,
                cell,
            }
        })
    }
}

fn read<T: Real>(sheets: &Sheets<T>, (sheet, index): (u8, u32)) -> f64 {
    sheets[usize::from(sheet)][index as usize].double()
}
