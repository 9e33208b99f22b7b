//! Files written by VTK and meshio, from the geometry in meshes/make_vtk_test_data.py.

use super::*;
use crate::mesh::Quality;

fn data(name: &str) -> String {
    format!("mesh = 'tests/data/meshes/vtk/{name}'\n")
}

#[test]
fn every_encoding_gives_the_same_cells_and_names() {
    let forms = ["ascii", "base64-32", "base64-zlib-64", "appended-32", "appended-zlib-32", "raw-64", "raw-zlib-64"];
    for form in forms.into_iter().chain(["raw-zlib-32-big"]) {
        let mesh = build(&data(&format!("mixed-{form}.vtu")));
        assert_eq!(names(&mesh), "inlet Sohle ü x_max y_min y_max z_min unnamed", "{form}");
        assert_close(volume(&mesh), 4.0 + 1.0 / 6.0 + 1.0 / 24.0, 1e-13);
        ["inlet", "Sohle ü"].iter().for_each(|name| assert_close(area(&mesh, name), 1.0, 1e-13));
        let quality = Quality::new(&mesh);
        assert_eq!(quality.shapes, [("hexahedra", 3), ("prisms", 2), ("pyramids", 1), ("tetrahedra", 1)]);
        assert_eq!(quality.parts, 1);
    }
}

#[test]
fn meshio_files_are_scaled_and_named_by_their_ids() {
    for form in ["ascii", "base64", "zlib"] {
        let mesh = build(&(data(&format!("meshio-{form}.vtu")) + "scale = 2"));
        assert_close(volume(&mesh), 16.0, 1e-13);
        assert_close(area(&mesh, "group_7"), 4.0, 1e-13);
    }
    let mesh = build(&data("meshio-polyhedra.vtu"));
    assert_eq!((mesh.cells(), mesh.interior_faces()), (2, 1));
    assert_close(volume(&mesh), 2.0, 1e-13);
}

#[test]
fn other_vtk_files_are_refused_with_a_remedy() {
    assert_refused(&data("ell-ascii.vtp"), "domain.mesh", "save the result as .vtu");
    assert_refused(&data("mixed-lz4.vtu"), "domain.mesh", "save it with ZLib");
}

#[test]
fn a_cut_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("damaged.vtu");
    let settings: DomainSettings = toml::from_str("mesh = 'damaged.vtu'").unwrap();
    let read = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        Mesh::build(&settings, folder.path()).map(|mesh| volume(&mesh))
    };
    for name in ["mixed-ascii", "mixed-raw-64", "mixed-raw-zlib-64", "mixed-base64-32", "meshio-polyhedra"] {
        let file = format!("{}/tests/data/meshes/vtk/{name}.vtu", env!("CARGO_MANIFEST_DIR"));
        let bytes = std::fs::read(file).unwrap();
        for place in (0..bytes.len() - 16).step_by(31) {
            assert_eq!(read(&bytes[..place]).unwrap_err().file, Some(path.clone()), "{name} cut at {place}");
        }
    }
}

#[test]
fn a_wedge_is_read_in_the_order_of_old_and_of_new_vtk() {
    for corners in ["0 1 2 3 4 5", "0 2 1 3 5 4"] {
        let array = |name: &str, values: &str| format!("<DataArray type='Int32' Name='{name}'>{values}</DataArray>");
        let cells = [array("connectivity", corners), array("offsets", "6"), array("types", "13")].concat();
        let points = array("points", "0 0 0 2 0 0 0 1 0 0 0 3 2 0 3 0 1 3");
        let file = format!(
            "<VTKFile type='UnstructuredGrid'><UnstructuredGrid><Piece NumberOfPoints='6' NumberOfCells='1'>\
             <Points>{points}</Points><Cells>{cells}</Cells></Piece></UnstructuredGrid></VTKFile>"
        );
        assert_close(volume(&read_bytes("wedge.vtu", file.as_bytes(), "").unwrap()), 3.0, 1e-13);
    }
}
