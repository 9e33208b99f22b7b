use super::*;
use crate::input::fuzz::fuzz;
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

#[track_caller]
fn assert_refused(keys: &str, key: &str, cause: &str) {
    let error = plan(&format!("{UNIT_BOX}{SAMPLES}compare.a = {{ {keys} }}"), Path::new(".")).err().unwrap();
    assert!(error.key == Some(format!("compare.a.{key}")) && error.message.contains(cause), "{error}");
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
fn a_known_miss_is_excused_only_as_far_as_its_record() {
    use Verdict::{Failed, KnownMiss, Passed};
    let (worse, stale) = ("worse than", "but passes");
    // The probe reads 1. The table has an RMS error of 0.354 and a largest one of 0.4.
    let probe = "sample = 'probe', column = 'velocity_x'";
    for (subject, targets, record, verdict, note) in [
        (probe, "value = 1.25, tolerance = '10 %'", "error = '21 %'", KnownMiss, "coarse"),
        (probe, "value = 1.25, tolerance = '10 %'", "error = '19 %'", Failed, worse),
        (probe, "value = 1.05, tolerance = '10 %'", "error = '21 %'", Passed, stale),
        (probe, "at_most = 0.5", "figure = '101 cm/s'", KnownMiss, "coarse"),
        (probe, "at_most = 0.5", "figure = 0.99", Failed, worse),
        (probe, "at_least = 2, at_most = 3", "figure = 0.99", KnownMiss, "coarse"),
        (probe, "at_least = 2, at_most = 3", "figure = 4", Failed, worse),
        (probe, "value = 1.25, tolerance = 0.1, at_least = 1.1", "error = 0.3", Failed, worse),
        (PROFILE, "tolerance = 0.36, largest_tolerance = 0.3", "largest_error = 0.41", KnownMiss, "coarse"),
        (PROFILE, "tolerance = 0.3, largest_tolerance = 0.3", "largest_error = 0.41", Failed, worse),
    ] {
        let keys = format!("{subject}, {targets}, known_miss = {{ reason = 'coarse', {record} }}");
        let (comparison, _) = compare(&keys, Some("z,u\n0.25,0.8\n0.75,1.1\n"));
        assert!(comparison.status == verdict && comparison.notes.concat().contains(note), "{keys}: {comparison}");
    }
    let cut_short = format!("{probe}, file = 'data.csv', tolerance = 0.1, known_miss = {{ reason = 'a', error = 9 }}");
    assert_eq!(compare(&cut_short, Some("t,u\n1,0.5\n2,1\n3,7\n")).0.status, Failed);
}

#[test]
fn a_curve_is_read_at_the_value_that_the_run_has_reached() {
    let at = |points: &str, time: &str| {
        let curve = format!("curve = {{ sample = 'probe', column = 'velocity_x', points = {points} }}");
        compare(&format!("sample = 'line', column = 'velocity_x', statistic = 'max', {curve}{time}"), None).0
    };
    // The probe reads t/2, and the line's greatest value is t.
    assert_errors(&at("[[0, 0], [0.8, 2], [1.2, 3]]", ""), 0.5, 0.5);
    assert_errors(&at("[[0, 0], [0.8, 2], [1.2, 3]]", ", time = 1"), 0.25, 0.25);
    let beyond = at("[[0, 0], [0.8, 2]]", "");
    assert!(beyond.status == Verdict::Error && beyond.notes[0].contains("do not cover"), "{beyond}");
}

#[test]
fn faulty_known_misses_and_curves_are_refused_before_the_run() {
    let miss = |targets: &str, record: &str| format!("{targets}, known_miss = {{ {record} }}");
    let curve = |sample: &str, column: &str, points: &str| {
        format!("curve = {{ sample = '{sample}', column = '{column}', points = {points} }}")
    };
    let (target, sound) = ("value = 1, tolerance = '5 %'", curve("probe", "speed", "[[0, 0], [1, 1]]"));
    for (keys, key, cause) in [
        (miss("value = 1", "reason = 'a', error = 1"), "known_miss.error", "needs the `tolerance`"),
        (miss(target, "reason = 'a', error = 1"), "known_miss.error", "percent"),
        (miss(target, "reason = 'a', error = '4 %'"), "known_miss.error", "no miss"),
        (miss(target, "reason = 'a'"), "known_miss.reason", "record"),
        (miss(target, "reason = ' ', error = '9 %'"), "known_miss.reason", "why"),
        (miss("at_most = 2", "reason = 'a', figure = 1"), "known_miss.figure", "above `at_most`"),
        (curve("prob", "speed", "[[0, 0], [1, 1]]"), "curve.sample", "`probe`"),
        (curve("line", "speed", "[[0, 0], [1, 1]]"), "curve.sample", "profile"),
        (curve("probe", "sped", "[[0, 0], [1, 1]]"), "curve.column", "`speed`"),
        (curve("probe", "speed", "[[1, 0], [0, 1]]"), "curve.points", "rise"),
        (format!("{sound}, value = 1"), "curve", "`value`"),
        (format!("{sound}, statistic = 'mean'"), "curve", "`statistic`"),
    ] {
        assert_refused(&format!("sample = 'probe', column = 'pressure', {keys}"), key, cause);
    }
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
        assert_refused(keys, key, cause);
    }
}

#[test]
fn a_fuzzed_table_is_paired_or_refused() {
    let rows = (0..18).map(|n| [n / 9, n / 3 % 3, n % 3, n].map(f64::from).to_vec()).collect();
    let file =
        SampleFile { path: "map.csv".into(), columns: ["time", "x", "y", "elevation"].map(str::to_owned).into(), rows };
    let settings: CompareSettings = toml::from_str("sample = 'map'\nfile = 'data.csv'").unwrap();
    let samples =
        ["t,x (m),y,z (mm),error (%)\n0.5,1,1,5,2\n1,2,0,4,\n", "a,,b,\nX,Z,X,Y\n1,2,3,4\n,,1,2\n", "1 1 5\n2 0 4\n"];
    fuzz(&samples.map(str::as_bytes), 2000, &|bytes| {
        let table = Table::from_bytes(bytes.to_vec(), Path::new("data.csv"), None);
        let subject = table.and_then(|table| Subject::new(settings.clone(), Some(&table), &file.columns()));
        if let Ok(Subject { terms, measured: Some(measured), .. }) = subject
            && let Ok(pairing) = Pairing::of_table(&measured, &Sampled::new(&file, &terms).unwrap(), &terms)
        {
            assert_eq!(pairing.pairs.len() + pairing.outside, measured.points.len());
            assert!(Comparison::new("map", &settings, &terms, &pairing).is_ok());
        }
    });
}
