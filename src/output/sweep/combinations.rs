//! The members of a sweep, and its table and plot.

use super::Varied;
use super::member::{Member, MemberStatus};
use super::table::{cell, write_table};
use super::varied::{folder_name, number};
use crate::input::did_you_mean;
use crate::output::chart::{self, Chart, Style, Trace, colour, extent};
use crate::output::{Folder, OutputError, copied};
use indexmap::{IndexMap, IndexSet};
use std::path::{Path, PathBuf};

const LIST: &str = ".thalweg-sweep-files";
const MOST_CHARTS: usize = 6;
/// Of each summary.
const SIZES: [&str; 5] = ["time", "cells", "particles", "fluid_steps", "particle_steps"];

pub(crate) struct Sweep {
    pub folder: PathBuf,
    pub(super) varied: Vec<Varied>,
    /// Every combination. The last key varies fastest.
    pub members: Vec<Member>,
}

impl Sweep {
    pub const TABLE: &str = "sweep.csv";
    pub const PLOT: &str = "sweep.svg";

    pub fn new(folder: &Path, varied: &[Varied]) -> Self {
        let extended = |starts: Vec<Vec<String>>, key: &Varied| {
            starts
                .iter()
                .flat_map(|start| key.values.iter().map(|value| [start.clone(), vec![value.clone()]].concat()))
                .collect()
        };
        let mut sweep = Self { folder: folder.to_owned(), varied: varied.to_vec(), members: Vec::new() };
        for values in varied.iter().fold(vec![Vec::new()], extended) {
            let name = folder_name(&sweep.assignments(&values).join(","));
            sweep.members.push(Member::new(values, format!("runs/{name}")));
        }
        sweep
    }

    /// As `--set` takes them.
    pub fn assignments(&self, values: &[String]) -> Vec<String> {
        self.varied.iter().zip(values).map(|(own, value)| format!("{}={value}", own.key)).collect()
    }

    fn figures(&self) -> IndexSet<&str> {
        self.members.iter().flat_map(|member| member.figures.keys().map(String::as_str)).collect()
    }

    /// The members that differ in one key alone, by the values of the others.
    pub(super) fn along(&self, key: usize) -> IndexMap<Vec<&str>, Vec<&Member>> {
        let mut lines: IndexMap<Vec<&str>, Vec<&Member>> = IndexMap::new();
        for member in &self.members {
            let others = member.values.iter().enumerate().filter(|own| own.0 != key).map(|own| own.1.as_str());
            lines.entry(others.collect()).or_default().push(member);
        }
        lines
    }

    /// Writes the table, and plots the `chosen` figures or else the first that vary. Returns what there is to tell.
    pub fn write(&self, chosen: &[String]) -> Result<Vec<String>, OutputError> {
        let (mut folder, figures) = (Folder::with_list(&self.folder, LIST)?, self.figures());
        // The sweep may have been copied here without its list.
        if !folder.holds_results() && copied::head(&folder.path(Self::TABLE)).contains(",status,time,cells,particles,")
        {
            let files = [Self::TABLE, Self::PLOT, super::refinement::TABLE].map(str::to_owned);
            folder.adopt(files.into_iter().filter(|file| self.folder.join(file).exists()).collect());
        }
        let keys = self.varied.iter().map(|own| own.key.as_str());
        let header = keys
            .chain(["status"])
            .chain(SIZES)
            .chain(["seconds"])
            .chain(figures.iter().copied())
            .chain(["results", "message"]);
        let row = |member: &Member| {
            let sizes = SIZES.iter().map(|key| &member.summary[key]).chain([&member.summary["seconds"]["total"]]);
            let numbers =
                sizes.map(|own| own.as_f64()).chain(figures.iter().map(|name| member.figures.get(*name).copied()));
            let (start, end) = ([member.status.name().to_owned()], [member.folder.clone(), member.message.clone()]);
            member.values.iter().cloned().chain(start).chain(numbers.map(cell)).chain(end).collect()
        };
        write_table(&mut folder, Self::TABLE, header, self.members.iter().map(row))?;

        let plotted =
            if chosen.is_empty() { self.varying(&figures) } else { chosen.iter().map(String::as_str).collect() };
        let charts = Vec::from_iter(plotted.iter().map(|name| self.chart(name)));
        folder.write(Self::PLOT, chart::svg(&charts).map_err(OutputError::at(&self.folder))?.as_bytes())?;

        let unknown = chosen.iter().filter(|name| !figures.contains(name.as_str()) && *name != "seconds");
        let unknown = unknown.map(|name| {
            format!("--plot {name}: there is no such figure; {}", did_you_mean(name, figures.iter().copied()))
        });
        Ok(unknown.chain(self.write_convergence(&mut folder, &plotted)?).collect())
    }

    /// The first that vary by more than rounding, one from each sample before a second from any.
    fn varying<'a>(&self, figures: &IndexSet<&'a str>) -> Vec<&'a str> {
        let varies = |name: &&str| {
            let [low, high] = extent(self.members.iter().filter_map(|member| member.figures.get(*name).copied()));
            high - low > 1e-9 * high.abs().max(low.abs())
        };
        let mut seen: IndexMap<Vec<&str>, usize> = IndexMap::new();
        let mut names = Vec::from_iter(figures.iter().copied().filter(varies));
        names.sort_by_cached_key(|name| {
            *seen.entry(name.split('.').take(2).collect()).and_modify(|count| *count += 1).or_default()
        });
        names.into_iter().chain(["seconds"]).take(MOST_CHARTS).collect()
    }

    /// Against the first key, with a line for each combination of the others.
    fn chart(&self, figure: &str) -> Chart {
        let Varied { key, values } = &self.varied[0];
        let numbers: Option<Vec<f64>> = values.iter().map(|value| number(value)).collect();
        let value = |member: &Member| match figure {
            "seconds" => {
                member.summary["seconds"]["total"].as_f64().filter(|_| member.status == MemberStatus::Finished)
            }
            _ => member.figures.get(figure).copied(),
        };
        let trace = |(line, (others, members)): (usize, (Vec<&str>, Vec<&Member>))| {
            let place = |n: usize| numbers.as_ref().map_or((n + 1) as f64, |numbers| numbers[n]);
            let mut points =
                Vec::from_iter(members.iter().enumerate().filter_map(|(n, member)| Some((place(n), value(member)?))));
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            Trace { name: others.join(", "), points, colour: colour(line), style: Style::Both }
        };
        let numbered = || Vec::from_iter(values.iter().zip(1..).map(|(value, n)| format!("{n}: {value}"))).join("; ");
        let others = Vec::from_iter(self.varied[1..].iter().map(|own| own.key.as_str())).join(", ");
        Chart {
            title: figure.to_owned(),
            remark: if others.is_empty() { others } else { format!("a line for each {others}") },
            labels: [if numbers.is_some() { key.clone() } else { format!("{key} ({})", numbered()) }, String::new()],
            along: None,
            traces: self.along(0).into_iter().enumerate().map(trace).collect(),
        }
    }
}
