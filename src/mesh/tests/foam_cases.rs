//! OpenFOAM cases with meshes in their time folders.

use super::damage::{FLUME, data};
use super::*;
use std::fs;

#[test]
fn the_latest_mesh_is_taken_and_inherits_what_it_lacks() {
    let case = tempfile::tempdir().unwrap();
    let folder = |time: &str| {
        let folder = case.path().join(time).join("polyMesh");
        fs::create_dir_all(&folder).map(|()| folder).unwrap()
    };
    let copy = |name: &str, time: &str| {
        for file in fs::read_dir(data(name)).unwrap().flatten() {
            fs::copy(file.path(), folder(time).join(file.file_name())).unwrap();
        }
    };
    let read = |path: &str| Mesh::build(&toml::from_str(&format!("mesh = '{path}'")).unwrap(), case.path()).unwrap();
    copy("polyhedra", "constant");
    assert!(!noted(&read("."), "polyMesh"));

    copy("flume-gzip", "9");
    copy("polyhedra", "99.orig");
    folder("11");
    let widened = fs::read_to_string(data(FLUME).join("points")).unwrap().replace(" 0.1 ", " 0.3 ");
    fs::write(folder("1e+01").join("points"), widened).unwrap();
    fs::write(case.path().join("case.foam"), "").unwrap();
    for path in [".", "case.foam", "1e+01", "1e+01/polyMesh"] {
        assert_close(volume(&read(path)), 0.6, 1e-12);
        assert!(noted(&read(path), "taken from `1e+01/polyMesh`, `faces` from `9`") && !noted(&read(path), "later"));
    }
    for (path, expected) in [("9", 0.2), ("constant/polyMesh", 1.0)] {
        assert_close(volume(&read(path)), expected, 1e-12);
        assert!(noted(&read(path), "a later mesh in `1e+01/polyMesh`"));
    }
    copy(FLUME, "processor0/constant");
    assert!(noted(&read("."), "`processor` folders is not read"));
}
