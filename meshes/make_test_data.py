"""Make the small files in tests/data/meshes with Gmsh, OpenFOAM and meshio, to test on what they really write."""

import gzip
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import gmsh
import meshio
from make import entities, fill_box, make_periodic, name_the_rest, write

DATA = Path(__file__).parent.parent / "tests" / "data" / "meshes"


def mixed() -> None:
    """A box of 2 by 1 by 2: hexahedra beside prisms, and above them tetrahedra, with pyramids between."""
    geo = gmsh.model.geo
    start = geo.addLine(geo.addPoint(0, 0, 0, 0.9), geo.addPoint(0, 1, 0, 0.9))
    geo.mesh.setTransfiniteCurve(start, 3)
    middle, quadrilaterals, *_ = geo.extrude([(1, start)], 1, 0, 0, [2], recombine=True)
    _, triangles, *_ = geo.extrude([middle], 1, 0, 0, [2])
    geo.extrude([quadrilaterals, triangles], 0, 0, 1, [2], recombine=True)
    geo.synchronize()
    geo.extrude([(2, tag) for tag in entities(2, 2, 1)], 0, 0, 1)
    geo.synchronize()
    gmsh.model.addPhysicalGroup(2, entities(2, 0, 0), name="inlet")
    gmsh.model.addPhysicalGroup(2, entities(2, 2, 0), name="river bed")
    gmsh.model.addPhysicalGroup(2, entities(2, 2, 2), tag=77)
    gmsh.model.addPhysicalGroup(2, entities(2, 2, 1), name="screen")
    # Version 2.2 writes a cell once for each group that it is in.
    name_the_rest(3, "fluid")
    gmsh.model.addPhysicalGroup(3, [1], name="corner")
    gmsh.model.mesh.generate(3)


def mixed_once() -> None:
    """The same with each cell in one group, since gmshToFoam makes a cell for each group that it is in."""
    mixed()
    gmsh.model.removePhysicalGroups(gmsh.model.getPhysicalGroups(3)[-1:])


def periodic() -> None:
    """A unit cube of tetrahedra, periodic in x."""
    fill_box((1, 1, 1), 0.9)
    make_periodic(2, 0, 1)
    gmsh.model.addPhysicalGroup(2, entities(2, 2, 0), name="bed")
    # Version 2.2 records only the periodic sides that are in a group.
    gmsh.model.addPhysicalGroup(2, entities(2, 0, 0) + entities(2, 0, 1), name="ends")
    gmsh.model.mesh.generate(3)


def mapped() -> None:
    """A unit cube of hexahedra, periodic in x, on a bed of group 0. Gmsh saves the map, and no pairs of nodes."""
    fill_box((1, 1, 1), 0.5)
    gmsh.model.mesh.setTransfiniteAutomatic()
    make_periodic(2, 0, 1)
    gmsh.model.addPhysicalGroup(2, entities(2, 2, 0), tag=0)
    gmsh.model.mesh.generate(3)


def second_order() -> None:
    """A unit cube of ten-node tetrahedra, with no groups, and with the parameters of its nodes."""
    fill_box((1, 1, 1), 2)
    gmsh.model.removePhysicalGroups()
    gmsh.option.setNumber("Mesh.SaveParametric", 1)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(2)


def overlapping() -> None:
    fill_box((1, 1, 1), 2)
    name_the_rest(2, "walls")
    gmsh.model.addPhysicalGroup(2, entities(2, 2, 1), name="lid")
    gmsh.model.mesh.generate(3)


def unjoined() -> None:
    """Two unit cubes side by side, each with its own copy of the surface between them."""
    gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
    gmsh.model.occ.addBox(1, 0, 0, 1, 1, 1)
    gmsh.model.occ.synchronize()
    gmsh.model.mesh.setSize(gmsh.model.getEntities(0), 2)
    gmsh.model.mesh.generate(3)


def flat() -> None:
    """2000 by 1000 in the x-z plane and periodic in x: quadrilaterals beside triangles that turn the other way."""
    geo = gmsh.model.geo
    middle = geo.addLine(geo.addPoint(1000, 0, 0, 400), geo.addPoint(1000, 0, 1000, 400))
    geo.extrude([(1, middle)], -1000, 0, 0, [3], recombine=True)
    geo.extrude([(1, middle)], 1000, 0, 0, [3])
    geo.synchronize()
    make_periodic(1, 0, 2000)
    gmsh.model.addPhysicalGroup(1, entities(1, 2, 0), name="bed")
    gmsh.model.addPhysicalGroup(1, entities(1, 2, 1000), name="surface")
    name_the_rest(2, "fluid")
    gmsh.model.mesh.generate(2)


CONTROL = """startFrom startTime; startTime 0; stopAt endTime; endTime 1; deltaT 1; writeControl timeStep;
writeInterval 1; writePrecision 6;"""
SCHEMES = "divSchemes {} gradSchemes {} laplacianSchemes {}"

# 2 by 0.1 by 1, one cell across y, and periodic in x.
FLUME = """vertices ((0 0 0) (2 0 0) (2 0.1 0) (0 0.1 0) (0 0 1) (2 0 1) (2 0.1 1) (0 0.1 1));
blocks (hex (0 1 2 3 4 5 6 7) (6 1 3) simpleGrading (1 1 3));
boundary (bed { type wall; faces ((0 3 2 1)); } lid { type symmetryPlane; faces ((4 5 6 7)); }
  upstream { type cyclic; neighbourPatch downstream; faces ((0 4 7 3)); }
  downstream { type cyclic; neighbourPatch upstream; faces ((1 2 6 5)); }
  sides { type empty; faces ((0 1 5 4) (3 7 6 2)); });"""


def run(case: Path, command: str) -> None:
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam"} | dict(os.environ)
    subprocess.run(command.split(), cwd=case, env=environment, check=True, stdout=subprocess.DEVNULL)


def foam(case: Path, name: str, control: str, *commands: str) -> None:
    """Run OpenFOAM's programs in `case`, and keep the five files of the mesh under `name`."""
    (case / "system").mkdir(exist_ok=True)
    files = {"controlDict": CONTROL + control, "blockMeshDict": FLUME, "fvSchemes": SCHEMES, "fvSolution": ""}
    for file, body in files.items():
        header = f"FoamFile {{ version 2.0; format ascii; class dictionary; object {file}; }}"
        (case / "system" / file).write_text(f"{header}\n{body}\n")
    for command in commands:
        run(case, command)
    shutil.rmtree(DATA / name, ignore_errors=True)
    (DATA / name).mkdir(parents=True)
    for part in ("points", "faces", "owner", "neighbour", "boundary"):
        for path in (case / "constant" / "polyMesh").glob(f"{part}*"):
            shutil.copy(path, DATA / name)


def fluent(case: Path, name: str) -> None:
    """Keep the mesh of `case` as foamMeshToFluent writes it."""
    run(case, "foamMeshToFluent")
    (DATA / "fluent" / name).write_bytes(gzip.compress(next(case.glob("fluentInterface/*.msh")).read_bytes(), mtime=0))


def main() -> None:
    for version in (2.2, 4.1):
        for binary in (False, True):
            write(mixed, DATA / f"mixed-{version}-{'binary' if binary else 'ascii'}.msh", version, binary)
        write(periodic, DATA / f"periodic-{version}.msh", version)
        write(overlapping, DATA / f"overlapping-{version}.msh", version, binary=False)
        write(flat, DATA / f"flat-{version}.msh", version, binary=False)
    write(mapped, DATA / "mapped.msh", binary=False)
    write(second_order, DATA / "second-order.msh")
    write(unjoined, DATA / "unjoined.msh", 2.2)
    (DATA / "fluent").mkdir(exist_ok=True)
    mesh = meshio.read(DATA / "mixed-4.1-ascii.msh", "gmsh")
    for binary, form in [(False, "ascii"), (True, "binary")]:
        meshio.write(DATA / "fluent" / f"meshio-{form}.msh", mesh, "ansys", binary=binary)
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder)
        foam(case, "flume/constant/polyMesh", "writeFormat ascii;", "blockMesh")
        foam(case, "flume-binary", "writeFormat binary;", "foamFormatConvert -constant")
        foam(case, "flume-gzip", "writeFormat ascii; writeCompression on;", "blockMesh")
        shutil.rmtree(case / "constant")
        write(periodic, case / "cube.msh", 2.2, binary=False)
        foam(case, "polyhedra", "writeFormat binary;", "gmshToFoam cube.msh", "polyDualMesh 60 -overwrite")
        fluent(case, "polyhedra.msh.gz")
        shutil.rmtree(case / "constant")
        write(mixed_once, case / "mixed.msh", 2.2, binary=False)
        run(case, "gmshToFoam mixed.msh")
        fluent(case, "mixed.msh.gz")


if __name__ == "__main__":
    main()
