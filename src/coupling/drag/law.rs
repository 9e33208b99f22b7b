//! The choice between the drag laws.

use super::{beetstra, di_felice, gidaspow, koch_hill, schiller_naumann, tenneti};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::sync::Arc;

/// A law from a user of the library.
#[derive(Clone)]
pub(crate) struct OwnDrag(pub Arc<dyn Fn(f64, f64) -> f64 + Send + Sync>);

impl fmt::Debug for OwnDrag {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("OwnDrag")
    }
}

impl PartialEq for OwnDrag {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Drag {
    KochHill,
    SchillerNaumann,
    Gidaspow,
    DiFelice,
    Beetstra,
    Tenneti,
    #[serde(skip)]
    Own(OwnDrag),
}

impl Drag {
    /// G.
    pub(in crate::coupling) fn factor(&self, porosity: f64, reynolds: f64) -> f64 {
        match self {
            Self::KochHill => koch_hill::factor(porosity, reynolds),
            Self::SchillerNaumann => schiller_naumann::factor(porosity, reynolds),
            Self::Gidaspow => gidaspow::factor(porosity, reynolds),
            Self::DiFelice => di_felice::factor(porosity, reynolds),
            Self::Beetstra => beetstra::factor(porosity, reynolds),
            Self::Tenneti => tenneti::factor(porosity, reynolds),
            Self::Own(law) => law.0(porosity, reynolds),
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
                assert!((drag.factor(porosity, reynolds) / value - 1.0).abs() < 5e-5, "{drag:?} at {porosity}");
            }
        }
    }

    #[test]
    fn an_isolated_grain_without_slip_has_stokes_drag() {
        for drag in [KochHill, SchillerNaumann, Gidaspow, Beetstra, Tenneti] {
            assert!((drag.factor(1.0, 0.0) - 1.0).abs() < 1e-9, "{drag:?}");
        }
        assert!((DiFelice.factor(1.0, 0.0) - 4.8 * 4.8 / 24.0).abs() < 1e-9);
        assert!((SchillerNaumann.factor(1.0, 2400.0) - 44.0).abs() < 1e-9);
    }
}
