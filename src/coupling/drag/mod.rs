//! Drag laws for model A. Each gives G in
//!
//! f = 3πμd G w,  Re = ε |w| d / ν
//!
//! where w is the slip of the fluid between the grains, ε the porosity and φ = 1 − ε. The force of the mean pressure
//! gradient is not part of f.

mod beetstra;
mod di_felice;
mod gidaspow;
mod koch_hill;
mod schiller_naumann;
mod tenneti;

use serde::{Deserialize, Serialize};

/// G from the porosity and the Reynolds number.
pub(super) type Law = fn(f64, f64) -> f64;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Drag {
    KochHill,
    SchillerNaumann,
    Gidaspow,
    DiFelice,
    Beetstra,
    Tenneti,
}

impl Drag {
    pub(super) fn law(self) -> Law {
        match self {
            Self::KochHill => koch_hill::factor,
            Self::SchillerNaumann => schiller_naumann::factor,
            Self::Gidaspow => gidaspow::factor,
            Self::DiFelice => di_felice::factor,
            Self::Beetstra => beetstra::factor,
            Self::Tenneti => tenneti::factor,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Drag::*;

    #[test]
    fn each_law_gives_its_check_values() {
        let table = [
            (KochHill, [2.3386, 5.9421, 21.446]),
            (DiFelice, [1.5969, 5.0458, 22.415]),
            (Gidaspow, [1.5204, 6.3492, 27.778]),
            (Beetstra, [2.2483, 6.8344, 25.207]),
            (Tenneti, [2.1992, 6.5126, 20.354]),
        ];
        for (drag, values) in table {
            for ((porosity, reynolds), value) in [(0.9, 1.0), (0.7, 20.0), (0.5, 100.0)].into_iter().zip(values) {
                assert!((drag.law()(porosity, reynolds) / value - 1.0).abs() < 5e-5, "{drag:?} at {porosity}");
            }
        }
    }

    #[test]
    fn a_lone_grain_without_slip_has_stokes_drag() {
        for drag in [KochHill, SchillerNaumann, Gidaspow, Beetstra, Tenneti] {
            assert!((drag.law()(1.0, 0.0) - 1.0).abs() < 1e-9, "{drag:?}");
        }
        assert!((DiFelice.law()(1.0, 0.0) - 4.8 * 4.8 / 24.0).abs() < 1e-9);
        assert!((SchillerNaumann.law()(1.0, 2400.0) - 44.0).abs() < 1e-9);
    }
}
