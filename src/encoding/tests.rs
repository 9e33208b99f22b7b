use super::*;
use serde::Deserialize;
use serde_json::json;
use std::collections::BTreeMap;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Point,
    Ball(f32),
    Pair(i8, u64),
    Slab { low: f64, high: f64 },
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Record {
    whole: Vec<i64>,
    text: String,
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
    shapes: Vec<Option<Shape>>,
    by_number: BTreeMap<u32, (bool, [f64; 2])>,
}

fn record(length: usize) -> Record {
    let shapes = [Shape::Point, Shape::Ball(0.1), Shape::Pair(-128, u64::MAX), Shape::Slab { low: -0.1, high: 1e300 }];
    Record {
        whole: (0..63).flat_map(|bit| [1 << bit, (1 << bit) - 1, -(1 << bit), -(1 << bit) - 1]).collect(),
        text: "µ".repeat(length),
        bytes: vec![0xc1; length],
        shapes: shapes.into_iter().map(Some).chain([None]).collect(),
        by_number: (0..length as u32).map(|number| (number, (number % 2 == 0, [0.1, f64::INFINITY]))).collect(),
    }
}

#[test]
fn values_of_every_width_come_back_as_they_were_written() {
    for length in [0, 15, 16, 255, 256, 65_536] {
        assert_eq!(from_bytes::<Record>(&to_bytes(&record(length))).unwrap(), record(length));
    }
}

#[test]
fn data_that_are_cut_short_are_an_error() {
    let bytes = to_bytes(&record(3));
    assert!((0..bytes.len()).all(|end| from_bytes::<Record>(&bytes[..end]).is_err()));
}

#[test]
fn an_unknown_field_is_passed_over_whole() {
    let later = json!({ "added": [{ "a": [1, [2.5]] }, null], "text": "kept" });
    assert_eq!(from_bytes::<Record>(&to_bytes(&later)).unwrap().text, "kept");
}

#[test]
fn a_struct_may_be_written_as_a_list() {
    let slab = from_bytes::<Shape>(&to_bytes(&json!({ "Slab": [1, 2.5] })));
    assert_eq!(slab.unwrap(), Shape::Slab { low: 1.0, high: 2.5 });
}

#[test]
fn an_error_has_the_path_of_its_value() {
    let wrong = json!({ "shapes": ["Point", { "Slab": { "low": 0, "high": "deep" } }] });
    let error = from_bytes::<Record>(&to_bytes(&wrong)).unwrap_err();
    assert_eq!(error.path(), ["shapes", "1", "Slab", "high"]);
    assert!(error.to_string().contains("deep"));
}
