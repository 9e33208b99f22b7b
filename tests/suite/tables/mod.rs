//! A table is read rightly or refused, and the user is told how it was read.

use crate::project::{Project, assert_says, lone_grain};

#[test]
fn check_says_which_column_is_what_and_a_run_names_those_it_leaves() {
    let project = lone_grain().with("[time]\nend = 1e-4");
    project.write("bead.csv", "ITEM: TIMESTEP\n0\nITEM: ATOMS x y z radius mass\n1.2 0.7 1.5 0.1 0.01\n");
    let units = "--set particles.bead.file_units=cgs";
    let unused = "`particles.bead.file`, bead.csv: numeric columns that are not used: `mass`";
    let said = project.exits(0, &format!("check . {units}"));
    assert_says(&said, &["diameter 0.002 m", "radius from `radius`, in the units `cgs`", unused]);
    project.run(units);
    assert_says(&project.summary("results")["warnings"].to_string(), &[unused]);
}

/// A finished run whose bed is z = t (x + 2 y) / 100, as a profile at y = 0 and as a map.
fn tilting_bed() -> Project {
    let project = lone_grain().with("[time]\nend = 1e-4\n[sample]\nbed.type = 'bed-profile'\nmap.type = 'bed-map'");
    project.run("");
    let (mut profile, mut map) = ("time,x,elevation\n".to_owned(), "time,x,y,elevation\n".to_owned());
    for (t, x) in (0..3).flat_map(|t| (0..5).map(move |x| (t, x))) {
        profile += &format!("{t},{x},{}\n", f64::from(t * x) / 100.0);
        map.extend((0..4).map(|y| format!("{t},{x},{y},{}\n", f64::from(t * (x + 2 * y)) / 100.0)));
    }
    project.write("results/samples/bed.csv", profile);
    project.write("results/samples/map.csv", map);
    project
}

#[test]
fn a_measured_table_is_paired_by_what_its_columns_mean() {
    let project = tilting_bed();
    let curves = "early,,late,\nX,Y,X,Y\n1,0.5,1,0.02\n2,0.5,2,0.04\n3,0.5,,\n";
    for (table, options, told) in [
        ("x (m),y (mm),elev (mm)\n1,400,20\n2,400,40\n", "bed", "elevation from `elev (mm)`, in mm"),
        ("x (m),y (mm),elev (mm)\n1,400,20\n2,400,40\n", "bed", "not used: `y (mm)`"),
        ("Point,Station (m),Bed (cm),Water level (cm)\n1,1,2,30\n#2,2,4,30\n", "bed", "over 2 points"),
        ("Date,x,z\n2024-05-31,1,0.02\n2024-05-31,2,0.04\n", "bed", "not used: `Date`"),
        (curves, "bed --measured-along 3 --measured-column 4", "over 2 points"),
        (curves, "bed --measured-column late", "x from `late X`"),
        (
            "x,early,late\n1,0.5,0.02\n2,0.5,\n",
            "bed --measured-column late",
            "rows with no `late` are left out: line 3",
        ),
        ("x,y,z\n0.5,0.25,0.02\n3.5,2.5,0.17\n3.5,9,1\n", "map", "1 of 3 measured points"),
        ("0.5 0.25 0.02\n3.5 2.5 0.17\n", "map", "y from column 2"),
        ("t,x,y,z\n1.5,1,1,0.045\n1.5,1,2,7\n", "map --where y=1", "over 1 points"),
        ("x,z\n1,0.08\n2,0.1\n", "map", "their mean was compared"),
    ] {
        project.write("m.csv", table);
        assert_says(&project.exits(0, &format!("compare results m.csv --tolerance 1e-12 --sample {options}")), &[told]);
    }
    for (table, cause) in [
        ("x,y,scan\n1,0.4,0.02\n", "not clear which of"),
        ("x,first level,last level\n1,0,0.02\n", "not clear which of"),
        ("x,z\n1,0.02\n2,\n", "m.csv:3: `z`: no value"),
        ("time,x,z\n10:00:00,1,0.02\n", "time zero"),
    ] {
        project.write("m.csv", table);
        assert_says(&project.exits(2, "compare results m.csv --sample bed"), &[cause]);
    }
}

#[test]
fn each_time_has_its_error_and_each_point_its_bar() {
    let project = tilting_bed();
    project.write("m.csv", "time (s),x (m),elevation (mm),error (mm)\n1,1,11,1.5\n1,2,19,1.5\n2,1,23,1.5\n2,2,37,4\n");
    let said = project.exits(0, "compare results m.csv --sample bed");
    assert_says(
        &said,
        &["at 1 s: RMS error 0.001 m", "at 2 s: RMS error 0.003 m", "within the error bars: 3 of 4 points"],
    );
}
