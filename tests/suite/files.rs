//! The same content gives the same run, however its file was saved.

use crate::project::{Project, assert_says, in_repository, lone_grain, plate};

#[test]
fn a_case_reads_with_a_byte_order_mark_and_as_utf_16() {
    let project = Project::named("dry");
    let case = format!("title = 'Größe'\n{}", project.read("case.toml").replace("\"2 mm\"", "\"2000 µm\""));
    project.write("case.toml", &case);
    // The run time and the memory are measured, and so differ from one run to the next.
    let review = || project.exits(0, "check .").split_once("Run time").unwrap().0.to_owned();
    let (expected, marked) = (review(), format!("\u{feff}{}", case.replace('\n', "\r\n")));
    let wide = |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    for bytes in [marked.clone().into_bytes(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
        project.write("case.toml", bytes);
        assert_eq!(review(), expected);
    }
}

#[test]
fn ascii_binary_and_misleading_stl_files_give_the_same_bounce() {
    let project = lone_grain().with("[wall.plate]\nstl = 'plate.stl'\n[time]\nend = 0.06");
    // This height is exact in single precision.
    let ascii = plate(0.0078125);
    let binary = |header: &str| {
        let corners = ascii.lines().filter_map(|line| line.strip_prefix("vertex ")).flat_map(str::split_whitespace);
        let corners: Vec<u8> = corners.flat_map(|number| number.parse::<f32>().unwrap().to_le_bytes()).collect();
        let facets = corners.chunks(36).flat_map(|facet| [&[0; 12], facet, &[0; 2]].concat());
        format!("{header:80}").bytes().chain(2_u32.to_le_bytes()).chain(facets).collect::<Vec<u8>>()
    };
    let energies = |stl: &[u8]| {
        project.write("plate.stl", stl);
        project.run("--force");
        project.column("results/history.csv", "grain_potential_energy")
    };
    let expected = energies(ascii.as_bytes());
    assert!(expected.iter().all(|&energy| energy > 0.55 * expected[0]));
    for header in ["from a CAD program", "solid plate"] {
        assert_eq!(energies(&binary(header)), expected);
        project.write("plate.stl", &binary(header)[..150]);
        assert_says(&project.exits(2, "check ."), &["plate.stl", "cut"]);
    }
}

#[test]
fn every_form_of_a_gmsh_file_gives_the_same_report() {
    let project = Project::new("time.end = 1\ndomain.mesh = 'mesh.msh'\nboundary.default.type = 'wall'")
        .with("[fluid]\ndensity = 1000\nviscosity = 1e-3");
    let boundaries = |name: &str| {
        std::fs::copy(in_repository(&format!("tests/data/meshes/{name}.msh")), project.path("mesh.msh")).unwrap();
        let report = project.exits(0, "check .");
        report.split("\n\n").find(|section| section.starts_with("Boundaries")).unwrap().to_owned()
    };
    let expected = boundaries("mixed-2.2-ascii");
    assert_says(&expected, &["inlet"]);
    for name in ["mixed-2.2-binary", "mixed-4.1-ascii", "mixed-4.1-binary"] {
        assert_eq!(boundaries(name), expected);
    }
}
