//! The tables that the report makes of the summary: the budgets and the timings.

use super::markup::table;
use crate::output::{duration, rounded};
use maud::{Markup, html};
use serde_json::Value;

/// A count is given in full.
pub(super) fn figure(value: &Value) -> String {
    value.as_u64().map(|count| count.to_string()).or(value.as_f64().map(rounded)).unwrap_or_default()
}

fn row(name: &str, values: impl IntoIterator<Item = String>) -> Vec<Markup> {
    [name.to_owned()].into_iter().chain(values).map(|text| html! { (text) }).collect()
}

/// One row, from the headings and the keys of its columns.
fn listing(name: &str, values: &Value, columns: &[(&str, &str)]) -> Markup {
    let headings = Vec::from_iter([""].into_iter().chain(columns.iter().map(|own| own.0)));
    html! { @if values.is_object() { (table(&headings, [row(name, columns.iter().map(|own| figure(&values[own.1])))])) } }
}

pub(super) fn budgets(summary: &Value) -> Markup {
    let water = [
        ("At the start", "initial"),
        ("In", "inflow"),
        ("Out", "outflow"),
        ("Held", "held"),
        ("Imbalance, as a share", "imbalance"),
    ];
    let grains = [("Grains", "count"), ("Their mass (kg)", "mass")].map(|(name, of)| {
        row(name, ["initial", "injected", "left", "held"].map(|key| figure(&summary["grains"][key][of])))
    });
    let bonds = [("Intact", "intact"), ("Broken", "broken"), ("Left", "left")];
    let wear = [
        ("Service (s)", "service_time"),
        ("Sand (kg)", "sand_mass"),
        ("Eroded (kg)", "eroded_mass"),
        ("Erosion ratio", "erosion_ratio"),
        ("Impacts", "impacts"),
        ("Deepest (m)", "largest_depth"),
    ];
    let dilute = [("Followed", "followed"), ("Left", "left"), ("At rest", "at_rest"), ("Given up", "given_up")];
    html! {
        (listing("Water (m³)", &summary["water"], &water))
        @if summary["grains"].is_object() { (table(&["", "At the start", "Fed in", "Left", "Held"], grains)) }
        @if summary["bodies"].is_object() { (listing("Bonds", &summary["bonds"], &bonds)) }
        (listing("Wear", &summary["wear"], &wear))
        (listing("Sand of the last round", &summary["dilute"], &dilute))
    }
}

pub(super) fn timings(summary: &Value) -> Markup {
    let total = summary["seconds"]["total"].as_f64().unwrap_or_default();
    let parts = summary["seconds"].as_object().into_iter().flatten().filter(|own| own.0 != "stepping");
    let rows = parts.filter_map(|(name, seconds)| Some((name, seconds.as_f64()?))).filter(|own| own.1 > 1e-3 * total);
    let rows = rows.map(|(name, seconds)| {
        let share =
            html! { meter value=(format!("{:.3}", seconds / total)) {} (format!(" {:.0} %", 100.0 * seconds / total)) };
        [row(&name.replace('_', " "), [duration(seconds)]), vec![share]].concat()
    });
    html! {
        (table(&["Part", "Wall time", "Share"], rows))
        p {
            "Steps of the fluid: " (figure(&summary["fluid_steps"])) ". Of the grains: " (figure(&summary["particle_steps"]))
            ". Threads: " (figure(&summary["threads"]))
            @if summary["ranks"].as_u64() > Some(1) { ", on each of " (figure(&summary["ranks"])) " ranks" } "."
        }
    }
}
