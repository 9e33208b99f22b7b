//! The observed order and the grid-convergence index of a figure f on three meshes, from the finest, of cell sizes h
//! (Roache 1994; Celik et al. 2008):
//!
//! (f₃ − f₂)/(f₂ − f₁) = (h₃^p − h₂^p)/(h₂^p − h₁^p),  f₀ = f₁ + (f₁ − f₂)/(r^p − 1),  GCI = 1.25 |f₀ − f₁|/|f₁|
//!
//! where r = h₂/h₁. It holds only if the figure moves one way, by less and less.

const SAFETY: f64 = 1.25;
const ORDERS: [f64; 2] = [1e-3, 20.0];
/// A smaller share of a figure is rounding, or a solver's tolerance.
const NOISE: f64 = 1e-9;

#[derive(Debug, PartialEq)]
pub(super) enum Convergence {
    Converges { order: f64, extrapolated: f64, index: f64 },
    Unchanged,
    Oscillates,
    Diverges,
}

impl Convergence {
    pub fn of(sizes: [f64; 3], [fine, middle, coarse]: [f64; 3]) -> Self {
        let (near, far) = (middle - fine, coarse - middle);
        if near.abs() <= NOISE * fine.abs() {
            return Self::Unchanged;
        }
        if near * far < 0.0 {
            return Self::Oscillates;
        }
        let ratio_at = |order: f64| {
            let [middle, coarse] = [1, 2].map(|n| (sizes[n] / sizes[0]).powf(order));
            (coarse - middle) / (middle - 1.0)
        };
        if ratio_at(ORDERS[0]) >= far / near {
            return Self::Diverges;
        }
        let halve = |[low, high]: [f64; 2], _| {
            let order = (low + high) / 2.0;
            if ratio_at(order) < far / near { [order, high] } else { [low, order] }
        };
        let [order, _] = (0..60).fold(ORDERS, halve);
        let error = near / ((sizes[1] / sizes[0]).powf(order) - 1.0);
        Self::Converges { order, extrapolated: fine - error, index: SAFETY * (error / fine).abs() }
    }

    pub fn word(&self) -> &'static str {
        match self {
            Self::Converges { .. } => "converges",
            Self::Unchanged => "unchanged",
            Self::Oscillates => "oscillates",
            Self::Diverges => "diverges",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_the_figures_of_the_example_by_celik_et_al() {
        let found = Convergence::of([1.0, 1.5, 2.0], [6.063, 5.972, 5.863]);
        let Convergence::Converges { order, extrapolated, index } = found else { panic!("{found:?}") };
        assert!((order - 1.53).abs() < 0.01 && (extrapolated - 6.1685).abs() < 1e-3 && (index - 0.022).abs() < 5e-4);
    }

    #[test]
    fn figures_that_do_not_converge_get_no_order() {
        let of = |values| Convergence::of([1.0, 2.0, 4.0], values).word();
        assert_eq!([[1.0, 1.1, 0.8], [1.0, 1.2, 1.3], [2.0; 3]].map(of), ["oscillates", "diverges", "unchanged"]);
    }
}
