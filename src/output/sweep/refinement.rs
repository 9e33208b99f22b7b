//! Finds the meshes in a sweep, and tabulates how each figure converges on the finest three.

use super::combinations::Sweep;
use super::convergence::Convergence;
use super::member::{Member, MemberStatus};
use super::table::{cell, write_table};
use super::varied::number;
use crate::output::{Folder, OutputError, rounded};

pub(super) const TABLE: &str = "convergence.csv";
const COLUMNS: [&str; 11] = [
    "varied",
    "others",
    "figure",
    "result",
    "observed_order",
    "extrapolated",
    "gci",
    "ratio",
    "fine",
    "middle",
    "coarse",
];

/// The size of a member's cells, up to a factor that is the same for all `members`. None if the key does not refine.
fn cell_size(key: &str, place: usize, member: &Member, members: &[&Member]) -> Option<f64> {
    let cells = |member: &Member| member.summary["cells"].as_f64().filter(|&cells| cells > 0.0);
    let (names, value) = (Vec::from_iter(key.split(['.', '['])), number(&member.values[place]));
    match names[..] {
        ["domain", "refinement", .., "levels"] => Some(0.5_f64.powf(value?)),
        ["domain", "refinement", .., "cells_per_diameter"] | ["domain", .., "cells", _] => Some(value?.recip()),
        ["domain", "refine" | "mesh"] => Some(cells(member)?.powf(-member.summary["dimensions"].as_f64()?.recip())),
        ["domain", .., "cells"] => {
            // Only the directions that are refined count.
            let counts = |member: &Member| {
                Vec::from_iter(
                    member.values[place].trim_matches(['[', ']']).split(',').filter_map(|own| number(own.trim())),
                )
            };
            let own = counts(member);
            let refined =
                (0..own.len()).filter(|&axis| members.iter().any(|other| counts(other).get(axis) != Some(&own[axis])));
            let refined = Vec::from_iter(refined.map(|axis| own[axis]));
            Some(refined.iter().product::<f64>().powf(-(refined.len() as f64).recip()))
        }
        _ => None,
    }
}

impl Sweep {
    /// Returns a line for each of the `told` figures.
    pub(super) fn write_convergence(&self, folder: &mut Folder, told: &[&str]) -> Result<Vec<String>, OutputError> {
        let (mut rows, mut lines) = (Vec::new(), Vec::new());
        for (place, key) in self.varied.iter().map(|own| own.key.as_str()).enumerate() {
            for (others, members) in self.along(place) {
                let finished = members.iter().filter(|member| member.status == MemberStatus::Finished);
                let mut meshes = Vec::from_iter(
                    finished.filter_map(|&member| Some((cell_size(key, place, member, &members)?, member))),
                );
                meshes.sort_by(|a, b| a.0.total_cmp(&b.0));
                meshes.dedup_by_key(|own| own.0);
                let others = others.join(", ");
                let heading =
                    format!("convergence with {key}{}{others}", if others.is_empty() { "" } else { ", for " });
                let Some(finest) = meshes.first_chunk::<3>() else {
                    lines.extend(
                        (!meshes.is_empty()).then(|| format!("{heading}: an order needs three finished meshes")),
                    );
                    continue;
                };
                lines.push(format!("{heading}, on the finest three meshes; all figures are in {TABLE}"));
                for name in finest[0].1.figures.keys() {
                    let [Some(&fine), Some(&middle), Some(&coarse)] = finest.map(|own| own.1.figures.get(name)) else {
                        continue;
                    };
                    let found = Convergence::of(finest.map(|own| own.0), [fine, middle, coarse]);
                    let (estimates, words) = match found {
                        Convergence::Converges { order, extrapolated, index } => {
                            let (limit, index_percent) = (rounded(extrapolated), rounded(100.0 * index));
                            let words = format!(
                                "observed order {order:.2}, extrapolated {limit}, grid-convergence index (GCI) {index_percent} %"
                            );
                            ([order, extrapolated, index].map(Some), words)
                        }
                        _ => ([None; 3], format!("{}, so it has no order or GCI", found.word())),
                    };
                    lines.extend(
                        told.contains(&name.as_str()).then(|| format!("  {name} = {}: {words}", rounded(fine))),
                    );
                    let numbers =
                        estimates.into_iter().chain([finest[1].0 / finest[0].0, fine, middle, coarse].map(Some));
                    rows.push(
                        [key, &others, name, found.word()]
                            .map(str::to_owned)
                            .into_iter()
                            .chain(numbers.map(cell))
                            .collect(),
                    );
                }
            }
        }
        match rows.is_empty() {
            true => folder.remove_if(|name| name == TABLE)?,
            false => write_table(folder, TABLE, COLUMNS.into_iter(), rows.into_iter())?,
        }
        Ok(lines)
    }
}
