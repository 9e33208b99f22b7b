"""Run small cases, and open every kind of file that they write: the frames with VTK's own reader.

check_vtk.py BINARY [--cells]

With --cells, only the shapes of cells are checked, which is enough for a second version of VTK.
"""

import csv
import json
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkFiltersGeneral import vtkCellValidator
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLUnstructuredGridReader

MESHES = Path(__file__).resolve().parent.parent / "tests" / "data" / "meshes"
VERTEX, LINE, POLYLINE, TRIANGLE, QUADRILATERAL = 1, 3, 4, 5, 9
TETRAHEDRON, HEXAHEDRON, PYRAMID, POLYHEDRON = 10, 12, 14, 42
COMPLAINTS = vtkStringOutputWindow()

GLASS = """
material.glass = { density = 2500, youngs_modulus = 1e6, poisson_ratio = 0.3, restitution = 0.1, friction = 0.5 }
particles.beads = { material = "glass", file = "grains.csv" }
"""


def run(binary: str, folder: Path, case: str, grains: str = "") -> dict[str, list[Any]]:
    """Run a case, open all that it wrote, and return the frames of each series."""
    folder.mkdir()
    (folder / "case.toml").write_text(case)
    (folder / "grains.csv").write_text("x,y,z,diameter\n" + grains)
    subprocess.run([binary, "run", str(folder)], check=True, stdout=subprocess.DEVNULL)
    results = folder / "results"
    assert json.loads((results / "summary.json").read_text())["status"] == "finished"
    for path in results.rglob("*.svg"):
        assert ET.parse(path).findall(".//{*}polyline"), path
    for path in results.rglob("*.csv"):
        header, *rows = csv.reader(path.read_text().splitlines())
        assert header[0] == "time" and rows and all(len(row) == len(header) for row in rows), path
    return {path.stem: read_series(path) for path in results.glob("*.pvd")}


def read_series(path: Path) -> list[Any]:
    entries = ET.parse(path).findall("Collection/DataSet")
    times = [float(entry.attrib["timestep"]) for entry in entries]
    assert len(times) > 1 and times == sorted(set(times)), (path, times)
    frames = []
    for entry in entries:
        is_image = entry.attrib["file"].endswith(".vti")
        reader = vtkXMLImageDataReader() if is_image else vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(path.parent / entry.attrib["file"]))
        reader.Update()
        assert not COMPLAINTS.GetOutput(), COMPLAINTS.GetOutput()
        frames.append(reader.GetOutput())
    return frames


def arrays(data: Any) -> dict[str, Any]:
    return {data.GetArrayName(n): vtk_to_numpy(data.GetArray(n)) for n in range(data.GetNumberOfArrays())}


def measured(frame: Any, algorithm: Any, name: str) -> Any:
    """The cell array that one of VTK's filters adds."""
    algorithm.SetInputData(frame)
    algorithm.Update()
    return arrays(algorithm.GetOutput().GetCellData())[name]


def shapes(frame: Any) -> set[int]:
    return {frame.GetCellType(cell) for cell in range(frame.GetNumberOfCells())}


def enclosed_volume(cell: Any) -> float:
    """By Gauss's theorem over the faces as VTK sees them. VTK's own measure of a polyhedron fills in its hollows."""
    volume = 0.0
    for face in range(cell.GetNumberOfFaces()):
        corners = vtk_to_numpy(cell.GetFace(face).GetPoints().GetData()).astype(float)
        volume += np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0) @ corners.mean(axis=0) / 6
    return float(volume)


def check_cells(binary: str, folder: Path) -> None:
    """Cells of every shape are the right way out, and fill their domain. Prisms are written as polyhedra."""
    for mesh, volume, expected, is_convex in [
        ("mixed-4.1-binary.msh", 4, {TETRAHEDRON, HEXAHEDRON, POLYHEDRON, PYRAMID}, True),
        ("polyhedra", 1, {POLYHEDRON}, False),
    ]:
        case = f"""
            time.end = 0.01
            domain.mesh = '{MESHES / mesh}'
            boundary.default.type = "wall"
            fluid = {{ density = 1, viscosity = 1 }}"""
        frame = run(binary, folder / mesh, case)["fluid"][-1]
        assert shapes(frame) >= expected, shapes(frame)
        volumes = np.array([enclosed_volume(frame.GetCell(cell)) for cell in range(frame.GetNumberOfCells())])
        assert volumes.min() > 0 and np.isclose(volumes.sum(), volume, rtol=1e-9), (mesh, volumes.min(), volumes.sum())
        sizes = measured(frame, vtkCellSizeFilter(), "Volume")
        assert sizes.min() > 0, mesh
        if is_convex:
            assert np.allclose(sizes, volumes) and not measured(frame, vtkCellValidator(), "ValidityState").any()


def check_fields(binary: str, folder: Path) -> None:
    """Still water carries its hydrostatic pressure to the right cells."""
    case = """
        gravity = [0, 0, -10]
        time.end = 0.02
        domain = { min = [0, 0, 0], max = [1, 1, 1], cells = [3, 2, 4] }
        boundary = { z_max.type = "atmosphere", default.type = "wall" }
        fluid = { density = 1000, viscosity = 1e-3, turbulence = "k-omega-sst" }
        free_surface.water = [{ box = { min = [0, 0, 0], max = [1, 1, 0.5] } }]
        sample.level.type = "water-level"
        compare.level = { sample = "level", statistic = "mean", value = 0.5 }"""
    frame = run(binary, folder / "pool", case)["fluid"][-1]
    fields = arrays(frame.GetCellData())
    assert set(fields) == {"velocity", "pressure", "porosity", "water_fraction", "k", "omega", "eddy_viscosity"}
    depth = np.array([0.5 - np.mean(frame.GetCell(cell).GetBounds()[4:]) for cell in range(24)])
    assert np.allclose(fields["pressure"], 1e4 * np.maximum(depth, 0), atol=20), fields["pressure"]
    assert np.allclose(fields["water_fraction"], depth > 0) and (fields["porosity"] == 1).all()
    assert fields["velocity"].shape == (24, 3) and (folder / "pool/results/comparisons/level.svg").exists()


def check_grains(binary: str, folder: Path) -> None:
    """A grain rests on the floor with its weight, and grains that fall through an outlet leave an empty frame."""
    case = f"""
        gravity = [0, 0, -10]
        time.end = 0.5
        output.contacts = true
        domain = {{ min = [0, 0, 0], max = [0.1, 0.1, 0.1] }}
        boundary.default.type = "wall"
        {GLASS}"""
    grains = "0.02,0.05,0.005,0.01\n0.07,0.05,0.01,0.02\n"
    series = run(binary, folder / "resting", case, grains)
    particles, contacts, walls = (series[name][-1] for name in ("particles", "contacts", "walls"))
    assert (shapes(particles), shapes(contacts), shapes(walls)) == ({VERTEX}, {LINE}, {QUADRILATERAL})
    data = arrays(particles.GetPointData())
    assert set(data) == {"id", "group", "diameter", "velocity", "angular_velocity", "fluid_force"}
    assert list(data["id"]) == [0, 1] and list(data["diameter"]) == [0.01, 0.02]
    assert np.allclose(particles.GetPoint(1), [0.07, 0.05, 0.01], atol=2e-4)
    weight = 10 * 2500 * np.pi / 6 * (0.01**3 + 0.02**3)
    assert np.isclose(arrays(contacts.GetCellData())["force"][:, 2].sum(), weight, rtol=0.01)
    assert np.isclose(measured(walls, vtkCellSizeFilter(), "Area").sum(), 0.06)

    series = run(binary, folder / "leaving", case + 'boundary.z_min.type = "outlet"', grains)
    assert [frame.GetNumberOfPoints() for frame in series["particles"]] == [2, 0]
    assert set(arrays(series["particles"][-1].GetPointData())) == set(data)
    assert series["contacts"][-1].GetNumberOfCells() == 0


def check_buoyancy(binary: str, folder: Path) -> None:
    """A grain held in still water is buoyed up from the first frame on, and takes its volume out of the pores."""
    case = f"""
        gravity = [0, 0, -10]
        time.end = 0.01
        domain = {{ min = [0, 0, 0], max = [0.1, 0.1, 0.1], cells = [5, 5, 5] }}
        boundary.default.type = "wall"
        fluid = {{ density = 1000, viscosity = 1e-3 }}
        {GLASS.replace('"grains.csv"', '"grains.csv", fixed = true')}"""
    series, volume = run(binary, folder / "held", case, "0.043,0.05,0.052,0.01\n"), np.pi / 6 * 0.01**3
    for particles, fluid in zip(series["particles"], series["fluid"], strict=True):
        force = arrays(particles.GetPointData())["fluid_force"][0]
        assert np.allclose(force / (1e4 * volume), [0, 0, 1], atol=1e-3), force
        assert np.isclose((1 - arrays(fluid.GetCellData())["porosity"]).sum() * 0.02**3 / volume, 1, rtol=1e-9)


def check_lattice(binary: str, folder: Path) -> None:
    """A lattice's grain, pressure and flow lie in the right cells: of all, of a stride and of a slice."""
    case = f"""
        gravity = [0, 0, -10]
        time.end = 0.001
        domain = {{ min = [0.1, 0, 0], max = [0.14, 0.03, 0.02], cells = [80, 60, 40], periodic = ["x"] }}
        boundary.default.type = "slip"
        fluid = {{ method = "lattice-boltzmann", density = 1000, viscosity = 1, initial_velocity = [0.01, 0, 0] }}
        {GLASS}"""
    centre, volume = [0.112, 0.019, 0.008], np.pi / 6 * 0.01**3
    for stride, precision in [(1, "single"), (2, "double")]:
        output = f"output = {{ stride = {stride}, slice.cut.y = 0.01925 }}\nlattice.precision = '{precision}'"
        series = run(binary, folder / precision, case + output, "0.112,0.019,0.008,0.01\n")
        frame, cut = series["fluid"][0], series["slice-cut"][0]
        fields = arrays(frame.GetCellData())
        assert set(fields) == {"velocity", "pressure", "porosity", "excess_pressure"}
        bounds = np.array([frame.GetCell(cell).GetBounds() for cell in range(frame.GetNumberOfCells())])
        places, solid = (bounds[:, ::2] + bounds[:, 1::2]) / 2, (1 - fields["porosity"]) * np.prod(frame.GetSpacing())
        assert np.allclose(frame.GetBounds(), [0.1, 0.14, 0, 0.03, 0, 0.02])
        assert np.isclose(solid.sum() / volume, 1, rtol=2e-3) and np.allclose(solid @ places / solid.sum(), centre)
        clear = solid == 0
        assert np.allclose(fields["pressure"][clear], 1e4 * (0.02 - places[clear, 2]), atol=1e-3)
        assert np.allclose(fields["velocity"], [0.01, 0, 0], atol=1e-7)
        assert np.allclose(cut.GetBounds(), [0.1, 0.14, 0.019, 0.0195, 0, 0.02])
        assert np.isclose((1 - arrays(cut.GetCellData())["porosity"]).sum(), np.pi * (100 - 1 / 3), rtol=0.01)
        assert "fluid_torque" in arrays(series["particles"][-1].GetPointData())


def check_uneven_stride(binary: str, folder: Path) -> None:
    """A stride that does not divide the lattice gives an image of the same box, with the means of what it covers."""
    case = f"""
        gravity = [0, 0, -10]
        time.end = 0.001
        domain = {{ min = [0, 0, 0], max = [0.013, 0.011, 0.01], cells = [13, 11, 10] }}
        boundary.default.type = "wall"
        fluid = {{ method = "lattice-boltzmann", density = 1000, viscosity = 1 }}
        {GLASS}"""
    fine, coarse = (
        run(binary, folder / f"stride-{stride}", f"{case}output.stride = {stride}", "0.006,0.005,0.005,0.008\n")[
            "fluid"
        ][0]
        for stride in (1, 4)
    )
    assert coarse.GetDimensions() == (5, 4, 4) and np.allclose(coarse.GetBounds(), [0, 0.013, 0, 0.011, 0, 0.01])
    slivers = arrays(fine.GetCellData())["porosity"].reshape(10, 11, 13).repeat(3, 0).repeat(3, 1).repeat(4, 2)
    means = slivers.reshape(3, 10, 3, 11, 4, 13).mean(axis=(1, 3, 5))
    assert means.min() < 0.5 and np.allclose(arrays(coarse.GetCellData())["porosity"], means.ravel(), atol=1e-5)


def check_bonds(binary: str, folder: Path) -> None:
    """A grain hangs by its bond from one that is held."""
    case = f"""
        gravity = [0, 0, -10]
        time.end = 0.2
        domain = {{ min = [0, 0, 0], max = [0.1, 0.1, 0.1] }}
        boundary.default.type = "wall"
        {GLASS.splitlines()[1]}
        [particles.beads]
        material = "glass"
        file = "grains.csv"
        hold.box = {{ min = [0, 0, 0.055], max = [1, 1, 1] }}
        bonds = {{ diameter = 0.004, damping = 0.5 }}"""
    series = run(binary, folder / "hanging", case, "0.05,0.05,0.06,0.01\n0.05,0.05,0.05,0.01\n")
    bonds, weight = arrays(series["bonds"][-1].GetCellData()), 10 * 2500 * np.pi / 6 * 0.01**3
    assert shapes(series["bonds"][-1]) == {LINE} and np.allclose(abs(bonds["force"]) / weight, [[0, 0, 1]], atol=1e-3)
    assert np.isclose(bonds["normal_stress"][0], weight / (np.pi * 0.002**2), rtol=1e-3)
    assert list(arrays(series["particles"][-1].GetPointData())["detached"]) == [0, 0]


def check_bridges(binary: str, folder: Path) -> None:
    """Two grains hang from a ceiling, one from the other. Each contact bears its bridge's pull, less the weight."""
    case = f"""
        gravity = [0, 0, -10]
        time.end = 0.05
        domain = {{ min = [0, 0, 0], max = [0.01, 0.01, 0.01] }}
        boundary.default.type = "wall"
        capillary = {{ surface_tension = 0.07, liquid_content = 0.01 }}
        output.contacts = true
        {GLASS}"""
    series = run(binary, folder / "damp", case, "0.005,0.005,0.0095,0.001\n0.005,0.005,0.0085,0.001\n")
    bridges, contacts = (arrays(series[name][-1].GetCellData()) for name in ("bridges", "contacts"))
    pulls, weights = np.array([1, 2]) * np.pi * 0.07e-3, np.array([1, 2]) * 10 * 2500 * np.pi / 6 * 1e-9
    assert shapes(series["bridges"][-1]) == {LINE} and list(bridges["gap"]) == [0, 0]
    assert np.allclose(bridges["normal_force"], -pulls, rtol=1e-3)
    assert np.allclose(contacts["normal_force"], pulls - weights, rtol=1e-3)


def check_refinement(binary: str, folder: Path) -> None:
    """Cells that follow a resolved grain are hexahedra that fill the box in each frame, and the grain shows in them."""
    case = f"""
        gravity = [0, 0, -10]
        time.end = 0.05
        domain = {{ min = [0, 0, 0], max = [0.02, 0.02, 0.03], cells = [4, 4, 6], refinement.a.cells_per_diameter = 8 }}
        boundary.default.type = "wall"
        fluid = {{ density = 1000, viscosity = 0.01 }}
        coupling.scheme = "resolved"
        {GLASS}"""
    frames = run(binary, folder / "refined", case, "0.01,0.01,0.022,0.005\n")["fluid"]
    assert frames[0].GetNumberOfCells() != frames[-1].GetNumberOfCells()
    for frame in frames:
        volumes = measured(frame, vtkCellSizeFilter(), "Volume")
        assert shapes(frame) == {HEXAHEDRON} and np.isclose(volumes.sum(), 0.02 * 0.02 * 0.03)
        solid = (1 - arrays(frame.GetCellData())["porosity"]) @ volumes
        assert np.isclose(solid, np.pi / 6 * 0.005**3, rtol=0.03, atol=0)


def check_wear(binary: str, folder: Path) -> None:
    """An STL wall that recedes under dilute sand encloses a pit of the volume that its faces have lost."""
    corners = "".join(f"vertex {x} {y} 0.02\n" for x, y in [(0, 0), (0.1, 0), (0, 0.1)])
    stl = f"solid plate\nfacet normal 0 0 1\nouter loop\n{corners}endloop\nendfacet\nendsolid\n"
    (folder / "plate.stl").write_text(stl)
    case = f"""
        time.end = 4
        domain = {{ min = [0, 0, 0], max = [0.1, 0.1, 0.1] }}
        boundary.default.type = "outlet"
        wall.plate = {{ stl = "../plate.stl", face_size = 0.005 }}
        dilute.grains = 2000
        wear = {{ every = 1, service_time = "1 h", recede = true }}
        {GLASS.splitlines()[1].replace("}", ', wear = { law = "dnv" } }')}
        [particles.sand]
        material = "glass"
        diameter = 2e-4
        inject.region.sphere = {{ centre = [0.03, 0.03, 0.05], radius = 0.015 }}
        inject.mass_rate = 0.01
        inject.velocity = [0, 0, -30]"""
    series = run(binary, folder / "blasted", case)
    first, last = series["walls"][0], series["walls"][-1]
    wear = arrays(last.GetCellData())
    assert set(wear) == {"eroded_mass", "wear_depth", "impacts", "impact_speed", "impact_angle"}
    assert shapes(last) == {TRIANGLE} and shapes(series["paths"][-1]) == {POLYLINE} and wear["impacts"].sum() >= 8000
    volume = wear["eroded_mass"].sum() / 2500
    assert np.isclose(wear["wear_depth"] @ measured(first, vtkCellSizeFilter(), "Area"), volume, rtol=1e-9)
    a, b, c = (vtk_to_numpy(last.GetPoints().GetData()) - [0, 0, 0.02]).reshape(-1, 3, 3).transpose(1, 0, 2)
    pit = -(np.cross(a, b) * c).sum() / 6
    assert wear["wear_depth"].max() > 1e-3 and np.isclose(pit, volume, rtol=1e-6), (pit, volume)


def main() -> None:
    vtkOutputWindow.SetInstance(COMPLAINTS)
    with tempfile.TemporaryDirectory() as folder:
        of_lattices = (check_lattice, check_uneven_stride)
        of_grains = (check_grains, check_bonds, check_bridges, check_wear)
        checks = (check_cells, check_fields, check_buoyancy, check_refinement, *of_lattices, *of_grains)
        for check in checks[:1] if "--cells" in sys.argv else checks:
            check(sys.argv[1], Path(folder))
            print(f"{check.__name__}: passed")


if __name__ == "__main__":
    main()
