//! Whatever a mesh file holds, it gives a sound mesh or an error that names the file.

use super::damage::{FLUME, data};
use super::*;
use crate::input::fuzz::fuzz;
use std::fs;
use std::io::Read;

fn assert_sound(result: Result<Mesh, InputError>) {
    match result {
        Ok(mesh) => assert!(mesh.cell_volume.iter().all(|&volume| volume > 0.0 && volume.is_finite())),
        Err(error) => assert!(error.file.is_some(), "{error}"),
    }
}

fn samples(names: &str) -> Vec<Vec<u8>> {
    names.split_whitespace().map(|name| fs::read(data(name)).unwrap()).collect()
}

fn fuzz_file(name: &str, samples: &[Vec<u8>], rounds: usize) {
    fuzz(&Vec::from_iter(samples.iter().map(Vec::as_slice)), rounds, &|bytes| {
        assert_sound(read_bytes(name, bytes, ""))
    });
}

#[test]
fn gmsh_files() {
    let names = "mixed-2.2-ascii.msh mixed-2.2-binary.msh mixed-4.1-ascii.msh mixed-4.1-binary.msh periodic-2.2.msh \
                 periodic-4.1.msh flat-2.2.msh flat-4.1.msh second-order.msh mapped.msh";
    fuzz_file("fuzzed.msh", &samples(names), 1500);
}

#[test]
fn fluent_files() {
    let mut files = samples("fluent/meshio-ascii.msh fluent/meshio-binary.msh fluent/polyhedra.msh.gz");
    let mut unpacked = Vec::new();
    flate2::read::GzDecoder::new(&files[2][..]).read_to_end(&mut unpacked).unwrap();
    files.extend([unpacked, fluent::FLAT.into(), fluent::FLAT.replace("interior", "wall").into_bytes()]);
    files.extend([false, true].map(|double| fluent::binary(fluent::FLAT, double, false)));
    fuzz_file("fuzzed.msh", &files, 2000);
}

#[test]
fn vtk_files() {
    let names = "vtk/mixed-ascii.vtu vtk/mixed-raw-64.vtu vtk/mixed-raw-zlib-64.vtu vtk/mixed-base64-32.vtu \
                 vtk/mixed-appended-zlib-32.vtu vtk/meshio-ascii.vtu vtk/meshio-polyhedra.vtu";
    fuzz_file("fuzzed.vtu", &samples(names), 2000);
}

/// Each input starts with a byte that says which mesh it belongs to and which of its files it is.
#[test]
fn openfoam_files() {
    let meshes = [FLUME, "flume-binary", "flume-gzip", "polyhedra"];
    let mut files = Vec::from_iter(
        meshes.iter().flat_map(|name| fs::read_dir(data(name)).unwrap().flatten().map(|own| own.path())),
    );
    files.sort();
    let tagged = Vec::from_iter(files.iter().zip(0..).map(|(file, tag)| [vec![tag], fs::read(file).unwrap()].concat()));
    fuzz(&Vec::from_iter(tagged.iter().map(Vec::as_slice)), 1500, &|bytes| {
        let Some((&tag, content)) = bytes.split_first() else { return };
        let (changed, folder) = (&files[usize::from(tag) % files.len()], tempfile::tempdir().unwrap());
        for (file, own) in files.iter().zip(&tagged).filter(|(file, _)| file.parent() == changed.parent()) {
            let content = if file == changed { content } else { &own[1..] };
            fs::write(folder.path().join(file.file_name().unwrap()), content).unwrap();
        }
        assert_sound(Mesh::build(&toml::from_str("mesh = '.'").unwrap(), folder.path()));
    });
}
