use super::*;
use crate::output::tests::{UNIT_BOX, plan, run};
use std::fs;

/// The flow is u = t z, and runs to t = 2.
const SAMPLES: &str = "output.every = 1
    sample.line = { type = 'line', from = [0.5, 0.5, 0], to = [0.5, 0.5, 1], points = 11 }
    sample.probe = { type = 'point', at = [0.5, 0.5, 0.5] }\n";
const PROFILE: &str = "sample = 'line', column = 'velocity_x', file = 'data.csv'";

/// The comparison with `data`, which lies in the reference folder, and its plot.
fn compare(keys: &str, data: Option<&str>) -> (Comparison, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("reference")).unwrap();
    data.inspect(|data| fs::write(folder.path().join("reference/data.csv"), data).unwrap());
    let case = format!("{UNIT_BOX}{SAMPLES}compare.only = {{ {keys} }}");
    let comparison = run(&case, folder.path(), None, 20).compare().unwrap().remove(0);
    let plot =
        comparison.plot.as_ref().map(|plot| fs::read_to_string(folder.path().join("results").join(plot)).unwrap());
    (comparison, plot.unwrap_or_default())
}

#[track_caller]
fn assert_errors(comparison: &Comparison, rms: f64, largest: f64) {
    let found = comparison.rms_error.zip(comparison.largest_error);
    assert!(found.is_some_and(|found| (found.0 - rms).abs().max((found.1 - largest).abs()) < 1e-9), "{comparison}");
}

#[test]
fn errors_are_those_worked_out_by_hand_and_decide_the_verdict() {
    let data = Some("z (cm);u (m/s)\n25;0,8\n75;1,1\n");
    for (tolerance, verdict) in [
        ("", Verdict::Reported),
        (", tolerance = 0.36", Verdict::Passed),
        (", tolerance = '35 cm/s'", Verdict::Failed),
        (", tolerance = 0.36, largest_tolerance = 0.39", Verdict::Failed),
        (", largest_tolerance = '38 %'", Verdict::Passed),
        (", largest_tolerance = '38 %', relative_to = 1", Verdict::Failed),
    ] {
        let (comparison, _) = compare(&format!("{PROFILE}{tolerance}"), data);
        assert_errors(&comparison, 0.125_f64.sqrt(), 0.4);
        assert_eq!(comparison.status, verdict, "{tolerance}");
    }
}

#[test]
fn missing_or_distant_measurements_never_pass() {
    let keys = format!("{PROFILE}, tolerance = 100");
    assert_eq!(compare(&keys, None).0.status, Verdict::Skipped);
    let (distant, _) = compare(&keys, Some("z,u\n5,1\n6,1\n"));
    assert!(distant.status == Verdict::Error && distant.notes[0].contains("does not overlap"), "{distant}");
}

#[test]
fn a_history_that_ends_before_the_measurements_does_not_pass() {
    let keys = "sample = 'probe', column = 'velocity_x', file = 'data.csv', tolerance = 0.1";
    let data = Some("t,u\n1,0.5\n2,1\n3,7\n");
    let (cut_short, _) = compare(keys, data);
    assert_eq!((cut_short.status, cut_short.points, cut_short.points_outside), (Verdict::Failed, 2, 1));
    assert_eq!(compare(&format!("{keys}, range = [0, 2]"), data).0.status, Verdict::Passed);
}

#[test]
fn profiles_are_compared_at_their_measured_times() {
    assert_errors(&compare(PROFILE, Some("time,distance,u\n1,0.5,0.5\n1.5,0.5,0.75\n2,0.5,1\n")).0, 0.0, 0.0);
}

#[test]
fn a_dimensionless_table_is_scaled_and_filtered_and_its_headings_stay_text() {
    let keys = "sample = 'probe', column = 'velocity_x', file = 'data.csv', scale = '10 cm/s', along_scale = 0.5";
    let data = Some("run,T,U <a> & b\nA,1,2.5\nB,1,99\nA,4,10\n");
    let (comparison, plot) = compare(&format!("{keys}, where = {{ run = 'a' }}"), data);
    assert_errors(&comparison, 0.0, 0.0);
    assert!(plot.contains("U &lt;a&gt; &amp; b"));
}

#[test]
fn a_published_figure_meets_the_value_or_a_statistic() {
    for (keys, simulated) in [
        ("sample = 'probe'", 1.0),
        ("sample = 'probe', time = 0.55", 0.275),
        ("sample = 'probe', statistic = 'mean', range = [1, 2]", 0.75),
        ("sample = 'line', statistic = 'max', time = 1", 1.0),
        ("sample = 'line', statistic = 'spread', range = [0.15, 0.75]", 1.2),
        ("sample = 'line', statistic = 'mean', range = [0.15, 0.85]", 1.0),
    ] {
        let (comparison, _) = compare(&format!("{keys}, column = 'velocity_x', value = 3"), None);
        assert_errors(&comparison, 3.0 - simulated, 3.0 - simulated);
    }
    let unreached = "sample = 'probe', column = 'velocity_x', value = 1, statistic = 'max', range = [1, 5]";
    assert_eq!(compare(unreached, None).0.status, Verdict::Error);
}

#[test]
fn faulty_comparisons_are_refused_before_the_run() {
    for (keys, key, cause) in [
        ("sample = 'lin', value = 1", "sample", "`line`"),
        ("sample = 'probe', value = 1", "sample", "several columns"),
        ("sample = 'probe', column = 'pressure', value = '1 m'", "value", "length"),
        ("sample = 'line', column = 'pressure', value = 1", "value", "`statistic`"),
        ("sample = 'probe', column = 'pressure', value = 1, tolerance = 0", "tolerance", "positive"),
    ] {
        let error = plan(&format!("{UNIT_BOX}{SAMPLES}compare.a = {{ {keys} }}"), Path::new(".")).err().unwrap();
        assert!(error.key == Some(format!("compare.a.{key}")) && error.message.contains(cause), "{error}");
    }
}
