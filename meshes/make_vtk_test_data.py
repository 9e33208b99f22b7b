"""Make the small files in tests/data/meshes/vtk with VTK and meshio, to test the readers on what they really write."""

from pathlib import Path
from typing import Any

import meshio
import numpy as np
from vtkmodules.util import vtkConstants as kinds
from vtkmodules.vtkCommonCore import vtkIdList, vtkPoints, vtkStringArray
from vtkmodules.vtkCommonDataModel import VTK_POLYHEDRON, vtkCellArray, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter, vtkXMLUnstructuredGridWriter

DATA = Path(__file__).parent.parent / "tests" / "data" / "meshes" / "vtk"
# The corners of a row of four unit cubes along x.
ROW: list[tuple[float, float, float]] = [(x, y, z) for x in range(5) for y, z in [(0, 0), (1, 0), (1, 1), (0, 1)]]
# The faces of the first cube. They do not all turn the same way, which VTK allows.
FACES = [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [0, 3, 7, 4]]


def points_of(positions: list[tuple[float, float, float]]) -> vtkPoints:
    points = vtkPoints()
    for position in positions:
        points.InsertNextPoint(position)
    return points


def id_list(numbers: list[int]) -> vtkIdList:
    ids = vtkIdList()
    for number in numbers:
        ids.InsertNextId(number)
    return ids


def save(writer: Any, data: Any, name: str) -> None:
    """Save in the form that the words of the name ask for."""
    words = Path(name).stem.split("-")
    writer.SetInputData(data)
    writer.SetFileName(str(DATA / name))
    writer.SetDataMode(0 if "ascii" in words else 1 if "base64" in words else 2)
    writer.SetEncodeAppendedData("raw" not in words)
    writer.SetCompressorType(1 if "zlib" in words else 2 if "lz4" in words else 0)
    writer.SetHeaderType(64 if "64" in words else 32)
    writer.SetByteOrder(0 if "big" in words else 1)
    # Arrays then have several blocks, and some fill their last one exactly.
    writer.SetBlockSize(88)
    writer.Write()


def mixed() -> vtkUnstructuredGrid:
    """A hexahedron, a voxel, a polyhedron and two wedges. On the first is a pyramid, and on that a tetrahedron."""
    grid, names = vtkUnstructuredGrid(), vtkStringArray()
    grid.SetPoints(points_of([*ROW, (0.5, 0.5, 1.5), (0.5, 0, 1.5)]))
    names.SetName("names")
    stream = [len(FACES)] + [number for face in FACES for number in [4, *(corner + 8 for corner in face)]]
    for kind, corners, name in [
        (kinds.VTK_QUAD, [0, 1, 2, 3], "inlet"),
        (kinds.VTK_HEXAHEDRON, list(range(8)), ""),
        (kinds.VTK_VOXEL, [4, 8, 5, 9, 7, 11, 6, 10], ""),
        (VTK_POLYHEDRON, stream, ""),
        (kinds.VTK_WEDGE, [12, 16, 17, 15, 19, 18], ""),
        (kinds.VTK_WEDGE, [12, 13, 17, 15, 14, 18], ""),
        (kinds.VTK_PYRAMID, [3, 7, 6, 2, 20], ""),
        (kinds.VTK_TETRA, [3, 7, 20, 21], ""),
        (kinds.VTK_TRIANGLE, [12, 16, 17], "Sohle ü"),
        (kinds.VTK_TRIANGLE, [12, 13, 17], "Sohle ü"),
        (kinds.VTK_LINE, [0, 4], "edge"),
    ]:
        grid.InsertNextCell(kind, id_list(corners))
        names.InsertNextValue(name)
    grid.GetCellData().AddArray(names)
    return grid


def ell() -> vtkPolyData:
    """A prism on an L. Its ends are concave polygons, and its sides are one strip."""
    outline = [(2, 0), (2, 1), (1, 1), (1, 2), (0, 2), (0, 0)]
    surface, polygons, strips = vtkPolyData(), vtkCellArray(), vtkCellArray()
    surface.SetPoints(points_of([(x, y, z) for z in (0, 1) for x, y in outline]))
    polygons.InsertNextCell(6, [5, 4, 3, 2, 1, 0])
    polygons.InsertNextCell(6, [7, 8, 9, 10, 11, 6])
    strips.InsertNextCell(14, [corner % 6 + top for corner in range(7) for top in (6, 0)])
    surface.SetPolys(polygons)
    surface.SetStrips(strips)
    return surface


def by_meshio() -> None:
    """Two cubes, as hexahedra with a numbered end, and as polyhedra."""
    points = np.array(ROW[:12], dtype=float)
    cells = [("hexahedron", [list(range(8)), list(range(4, 12))]), ("quad", [FACES[0]])]
    mesh = meshio.Mesh(points, cells, cell_data={"gmsh:geometrical": [[1, 1], [2]], "gmsh:physical": [[1, 1], [7]]})
    meshio.write(DATA / "meshio-ascii.vtu", mesh, binary=False)
    meshio.write(DATA / "meshio-base64.vtu", mesh, compression=None)
    meshio.write(DATA / "meshio-zlib.vtu", mesh)
    polyhedra = [[np.array(face) + first for face in FACES] for first in (0, 4)]
    meshio.write(DATA / "meshio-polyhedra.vtu", meshio.Mesh(points, [("polyhedron8", polyhedra)]), binary=False)


if __name__ == "__main__":
    DATA.mkdir(exist_ok=True)
    inline = ["ascii", "base64-32", "base64-zlib-64"]
    for form in [*inline, "appended-32", "appended-zlib-32", "raw-64", "raw-zlib-64", "raw-zlib-32-big", "lz4"]:
        save(vtkXMLUnstructuredGridWriter(), mixed(), f"mixed-{form}.vtu")
    for form in ["ascii", "raw-zlib-64", "appended-32"]:
        save(vtkXMLPolyDataWriter(), ell(), f"ell-{form}.vtp")
    by_meshio()
