//! Files whose own numbers are too coarse.

use super::moving::{SHIFT, Triangle, ascii_stl, moved, prism};
use crate::project::{GLASS, Project, assert_says};

fn binary_stl(triangles: &[Triangle]) -> Vec<u8> {
    let mut bytes = [&[0; 80][..], &(triangles.len() as u32).to_le_bytes()].concat();
    for triangle in triangles {
        bytes.extend([0; 12]);
        bytes.extend(triangle.iter().flatten().flat_map(|&part| (part as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

/// A .vtp file whose points are of the type `kind`.
fn polydata(triangles: &[Triangle], kind: &str, number: fn(f64) -> String) -> String {
    let array = |kind: &str, attributes: &str, values: Vec<String>| {
        format!("<DataArray type='{kind}' {attributes} format='ascii'>{}</DataArray>", values.join(" "))
    };
    let (count, corners) = (triangles.len(), 3 * triangles.len());
    format!(
        "<VTKFile type='PolyData' version='1.0' byte_order='LittleEndian'><PolyData>\
         <Piece NumberOfPoints='{corners}' NumberOfPolys='{count}'><Points>{}</Points><Polys>{}{}</Polys></Piece>\
         </PolyData></VTKFile>",
        array(kind, "NumberOfComponents='3'", triangles.iter().flatten().flatten().copied().map(number).collect()),
        array("Int32", "Name='connectivity'", (0..corners).map(|n| n.to_string()).collect()),
        array("Int32", "Name='offsets'", (1..=count).map(|n| (3 * n).to_string()).collect()),
    )
}

fn reach() -> Project {
    let near = Project::new(
        "time.end = 1
        domain = { min = [0, 0, 0], max = [10, 4, 2] }
        boundary.default.type = 'wall'
        particles.stone = { material = 'glass', diameter = 0.1, count = 1, fill.sphere = { centre = [1, 1, 1], radius = 0.5 } }",
    );
    moved(&near.with(GLASS))
}

#[test]
fn a_coarse_surface_is_warned_of_in_any_format_and_a_fine_one_is_not() {
    let (project, foot) = (reach(), [SHIFT[0] + 4.0, SHIFT[1] + 2.0, SHIFT[2]]);
    let (round, square) = (prism(foot, 0.6, 2.0, 24), prism(foot, 1.3, 2.0, 4));
    let files: [(&str, Vec<u8>, Option<&str>); 9] = [
        ("binary.stl", binary_stl(&round), Some("0.5")),
        ("square.stl", binary_stl(&square), Some("0.5")),
        ("seven.stl", ascii_stl(&square, |own| format!("{own:.6e}")).into(), Some("1")),
        ("tenths.stl", ascii_stl(&round, |own| format!("{own:.1}")).into(), Some("0.1")),
        ("was-single.stl", ascii_stl(&round, |own| format!("{:.6}", own as f32)).into(), Some("0.5")),
        ("single.vtp", polydata(&square, "Float32", |own| (own as f32).to_string()).into(), Some("0.5")),
        ("double.vtp", polydata(&round, "Float64", |own| own.to_string()).into(), None),
        ("fine.stl", ascii_stl(&round, |own| format!("{own:.4}")).into(), None),
        ("typed.stl", ascii_stl(&square, |own| format!("{own:.1}")).into(), None),
    ];
    for (name, content, step) in files {
        project.write(name, content);
        let said = project.exits(0, &format!("check . --set wall.pier.stl={name}"));
        match step {
            Some(step) => assert_says(
                &said,
                &[&format!("`wall.pier.stl`: {name} holds y"), &format!("only to {step} m"), "`translation`"],
            ),
            None => assert!(!said.contains("warning"), "{said}"),
        }
    }
    assert_says(
        &project.exits(0, "check . --set particles.stone.hold.stl=square.stl"),
        &["`particles.stone.hold.stl`: square.stl holds y"],
    );
    project.write("local.stl", binary_stl(&prism([4.0, 2.0, 0.0], 0.6, 2.0, 24)));
    let said = project.exits(0, "check . --set wall.pier.stl=local.stl --set wall.pier.translation=[5e5,5e6,300]");
    assert!(!said.contains("warning"), "{said}");
}

/// A flat Gmsh mesh of 8 by 8 squares of a third of a metre.
fn gmsh(number: fn(f64) -> String) -> String {
    let node = |n: u32| {
        let [x, y] = [(0, n % 9), (1, n / 9)].map(|(axis, line)| number(SHIFT[axis] + f64::from(line) / 3.0));
        format!("{} {x} {y} 0\n", n + 1)
    };
    let square = |n: u32| {
        let first = n + n / 8 + 1;
        format!("{} 3 2 1 1 {first} {} {} {}\n", n + 1, first + 1, first + 10, first + 9)
    };
    let (nodes, squares): (String, String) = ((0..81).map(node).collect(), (0..64).map(square).collect());
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n81\n{nodes}$EndNodes\n$Elements\n64\n{squares}$EndElements\n"
    )
}

#[test]
fn a_mesh_with_few_digits_is_warned_of_or_refused_with_the_cause() {
    let project = Project::new(
        "time.end = 1\ndomain.mesh = 'bay.msh'\nboundary.default.type = 'wall'\nfluid = { density = 1000, viscosity = 1e-3 }",
    );
    project.write("bay.msh", gmsh(|own| own.to_string()));
    assert!(!project.exits(0, "check .").contains("warning"));
    project.write("bay.msh", gmsh(|own| format!("{own:.7e}")));
    assert_says(&project.exits(0, "check ."), &["`domain.mesh` holds y", "only to 0.1 m", "significant digits"]);
    project.write("bay.msh", gmsh(|own| format!("{own:.6e}")));
    assert_says(&project.exits(2, "check ."), &["holds y", "only to 1 m"]);
}

#[test]
fn a_table_of_grains_with_few_digits_is_warned_of() {
    let project = reach();
    let check = |decimals: usize| {
        let row = |n: u32| {
            let [x, y] = [(0, n % 8), (1, n / 8)].map(|(axis, line)| SHIFT[axis] + 2.0 + f64::from(line) * 0.02345);
            format!("{x:.decimals$},{y:.decimals$},301,0.023\n")
        };
        project.write("bed.csv", format!("x,y,z,diameter\n{}", (0..64).map(row).collect::<String>()));
        project.exits(0, "check . --set particles.bed.material=glass --set particles.bed.file=bed.csv")
    };
    assert!(!check(5).contains("warning"));
    assert_says(&check(2), &["`particles.bed.file` holds", "only to 0.01 m", "0.023 m of its grains"]);
}
