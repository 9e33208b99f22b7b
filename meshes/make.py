"""Make the meshes in this folder with Gmsh: `pip install gmsh`, then `python meshes/make.py`."""

import gzip
import math
from collections.abc import Callable
from pathlib import Path

import gmsh


def entities(dimension: int, axis: int, level: float) -> list[int]:
    """The curves or surfaces that lie in the plane where the coordinate `axis` equals `level`."""
    low, high = [-1e6] * 3, [1e6] * 3
    low[axis], high[axis] = level - 1e-5, level + 1e-5
    return [tag for _, tag in gmsh.model.getEntitiesInBoundingBox(*low, *high, dimension)]


def name_the_rest(dimension: int, name: str) -> None:
    """Name the curves or surfaces that are in no physical group yet."""
    tags = [tag for _, tag in gmsh.model.getEntities(dimension)]
    rest = [tag for tag in tags if not len(gmsh.model.getPhysicalGroupsForEntity(dimension, tag))]
    gmsh.model.addPhysicalGroup(dimension, rest, name=name)


def make_periodic(dimension: int, axis: int, length: float) -> None:
    """Mesh the side at `length` as a copy of the side at 0."""
    affine = [float(row == column) for row in range(4) for column in range(4)]
    affine[4 * axis + 3] = length
    gmsh.model.mesh.setPeriodic(dimension, entities(dimension, axis, length), entities(dimension, axis, 0), affine)


def fill_box(extent: tuple[float, float, float], size: float) -> None:
    gmsh.model.occ.addBox(0, 0, 0, *extent)
    gmsh.model.occ.synchronize()
    gmsh.model.mesh.setSize(gmsh.model.getEntities(0), size)
    gmsh.model.addPhysicalGroup(3, [1], name="fluid")


def channel_tets() -> None:
    """The gap between two plates, periodic in x and y."""
    fill_box((1, 0.3, 1), 0.06)
    make_periodic(2, 0, 1)
    make_periodic(2, 1, 0.3)
    gmsh.model.addPhysicalGroup(2, entities(2, 2, 0), name="bottom")
    gmsh.model.addPhysicalGroup(2, entities(2, 2, 1), name="top")
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.optimize("Netgen")


def tank_tets() -> None:
    """An open tank."""
    fill_box((0.4, 0.05, 0.2), 0.0125)
    gmsh.model.addPhysicalGroup(2, entities(2, 2, 0.2), name="atmosphere")
    name_the_rest(2, "walls")
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.optimize("Netgen")


def step_tets() -> None:
    """A duct with a step down, meshed with Gmsh's defaults, slivers and all."""
    occ = gmsh.model.occ
    occ.cut([(3, occ.addBox(0, 0, 0, 0.4, 0.04, 0.1))], [(3, occ.addBox(0, 0, 0, 0.08, 0.04, 0.05))])
    occ.synchronize()
    gmsh.model.addPhysicalGroup(3, [1], name="fluid")
    gmsh.model.addPhysicalGroup(2, entities(2, 0, 0), name="inlet")
    gmsh.model.addPhysicalGroup(2, entities(2, 0, 0.4), name="outlet")
    name_the_rest(2, "walls")
    gmsh.option.setNumber("Mesh.MeshSizeMax", 0.011)
    gmsh.model.mesh.generate(3)


def cylinder_triangles() -> None:
    """The channel of Schäfer and Turek (1996), in the x-y plane."""
    occ = gmsh.model.occ
    surfaces, _ = occ.cut([(2, occ.addRectangle(0, 0, 0, 2.2, 0.41))], [(2, occ.addDisk(0.2, 0.2, 0, 0.05, 0.05))])
    occ.synchronize()
    gmsh.model.addPhysicalGroup(2, [tag for _, tag in surfaces], name="fluid")
    gmsh.model.addPhysicalGroup(1, entities(1, 0, 0), name="inlet")
    gmsh.model.addPhysicalGroup(1, entities(1, 0, 2.2), name="outlet")
    gmsh.model.addPhysicalGroup(1, entities(1, 1, 0) + entities(1, 1, 0.41), name="walls")
    name_the_rest(1, "cylinder")
    field = gmsh.model.mesh.field
    size = field.add("MathEval")
    field.setString(size, "F", "Min(0.0025 + 0.1 * (Sqrt((x - 0.2)^2 + (y - 0.2)^2) - 0.05), 0.013 + 0.009 * x)")
    field.setAsBackgroundMesh(size)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.model.mesh.generate(2)


def elbow() -> None:
    """A pipe along x that bends towards y, in hexahedra: a square core, and four sectors graded to the wall."""
    radius, bend, geo = 0.0508, 0.1524, gmsh.model.geo
    start, corners = -0.6, [(1, 1), (-1, 1), (-1, -1), (1, -1)]
    middle = geo.addPoint(start, -bend, 0)
    core, rim = (
        [geo.addPoint(start, y * reach - bend, z * reach) for y, z in corners]
        for reach in (0.42 * radius, radius / math.sqrt(2))
    )
    sides = [geo.addLine(core[n - 1], core[n]) for n in range(4)]
    arcs = [geo.addCircleArc(rim[n - 1], middle, rim[n]) for n in range(4)]
    spokes = [geo.addLine(core[n], rim[n]) for n in range(4)]
    for curve in sides + arcs:
        geo.mesh.setTransfiniteCurve(curve, 12)
    for curve in spokes:
        geo.mesh.setTransfiniteCurve(curve, 6, coef=0.7)
    loops = [sides] + [[spokes[n - 1], arcs[n], -spokes[n], -sides[n]] for n in range(4)]
    section = [(2, geo.addPlaneSurface([geo.addCurveLoop(loop)])) for loop in loops]
    for _, surface in section:
        geo.mesh.setTransfiniteSurface(surface)
        geo.mesh.setRecombine(2, surface)
    inlet, volumes = section, []
    sweeps: list[Callable[[list[tuple[int, int]]], list[tuple[int, int]]]] = [
        lambda ends: geo.extrude(ends, -start, 0, 0, [12, 10], [0.75, 1], recombine=True),
        lambda ends: geo.revolve(ends, 0, 0, 0, 0, 0, 1, math.pi / 2, [36], recombine=True),
        lambda ends: geo.extrude(ends, 0, 0.3, 0, [8, 6], [0.4, 1], recombine=True),
    ]
    for sweep in sweeps:
        made = sweep(section)
        volumes += [entity for entity in made if entity[0] == 3]
        section = [made[n - 1] for n, entity in enumerate(made) if entity[0] == 3]
    geo.synchronize()
    wall = set(gmsh.model.getBoundary(volumes, oriented=False)) - {*inlet, *section}
    for name, group in [("fluid", volumes), ("inlet", inlet), ("outlet", section), ("pipe", sorted(wall))]:
        gmsh.model.addPhysicalGroup(group[0][0], [tag for _, tag in group], name=name)
    gmsh.model.mesh.generate(3)


def write(model: Callable[[], None], path: Path, version: float = 4.1, binary: bool = True) -> None:
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Verbosity", 2)
    model()
    gmsh.option.setNumber("Mesh.MshFileVersion", version)
    gmsh.option.setNumber("Mesh.Binary", binary)
    gmsh.write(str(path))
    gmsh.finalize()


if __name__ == "__main__":
    for shape in (channel_tets, tank_tets, step_tets, cylinder_triangles):
        write(shape, Path(__file__).with_name(shape.__name__.replace("_", "-") + ".msh"))
    plain = Path(__file__).with_name("elbow.msh")
    write(elbow, plain)
    plain.with_suffix(".msh.gz").write_bytes(gzip.compress(plain.read_bytes(), mtime=0))
    plain.unlink()
