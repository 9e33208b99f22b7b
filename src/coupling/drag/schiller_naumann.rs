//! G = 1 + 0.15 Re^0.687, and 0.44 Re / 24 from Re 1000 (Schiller and Naumann 1933). For isolated grains.

pub(super) fn factor(_porosity: f64, reynolds: f64) -> f64 {
    if reynolds < 1000.0 { 1.0 + 0.15 * reynolds.powf(0.687) } else { 0.44 * reynolds / 24.0 }
}
