"""Draw a frame of the weir case: the water's speed, its streamlines and the beads.

Usage: picture.py RESULTS PICTURE.png [TIME]. Needs the packages vtk and matplotlib.
"""

import sys
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import EllipseCollection
from matplotlib.patches import Polygon
from vtkmodules.numpy_interface.dataset_adapter import WrapDataObject
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersCore import vtkCellDataToPointData, vtkProbeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

WINDOW = (-40, 330, 0, 165)
BEADS = "#8a5a2b"


def frame(results: Path, series: str, time: float) -> tuple[float, Any]:
    """The frame of a series that is nearest to a time."""
    entries = ET.parse(results / f"{series}.pvd").findall(".//DataSet")
    nearest = min(entries, key=lambda entry: abs(float(entry.attrib["timestep"]) - time))
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(results / nearest.attrib["file"]))
    reader.Update()
    return float(nearest.attrib["timestep"]), reader.GetOutput()


def draw_water(axes: Any, grid: Any) -> Any:
    x, z = np.meshgrid(np.linspace(*WINDOW[:2], 741), np.linspace(*WINDOW[2:], 331))
    pixels = vtkImageData()
    pixels.SetDimensions(x.shape[1], 1, x.shape[0])
    pixels.SetOrigin(1e-3 * WINDOW[0], grid.GetCenter()[1], 1e-3 * WINDOW[2])
    pixels.SetSpacing(5e-4, 1, 5e-4)
    smooth, probe = vtkCellDataToPointData(), vtkProbeFilter()
    smooth.SetInputData(grid)
    probe.SetSourceConnection(smooth.GetOutputPort())
    probe.SetInputData(pixels)
    probe.Update()
    fields = WrapDataObject(probe.GetOutput()).PointData
    parts = (fields["water_fraction"], fields["velocity"][:, 0], fields["velocity"][:, 2])
    water, u, w = (np.asarray(part).reshape(x.shape) for part in parts)
    u, w = (np.ma.masked_where(water < 0.5, part) for part in (u, w))
    image = axes.imshow(np.hypot(u, w), extent=WINDOW, origin="lower", cmap="YlGnBu", vmin=0, vmax=1.2)
    axes.streamplot(x, z, u, w, density=(4, 3), color="#44546a", linewidth=0.4, arrowsize=0.45, zorder=1)
    axes.contour(x, z, water, [0.5], colors="#08306b", linewidths=0.7, zorder=1)
    return image


def draw_solids(axes: Any, grains: Any) -> None:
    angles = np.linspace(0, np.pi, 100)
    weir = [(95, 0), *zip(95 * np.cos(angles), 44 + 95 * np.sin(angles), strict=True), (-95, 0)]
    for solid in (weir, [(295, 0), (295, 44), (700, 44), (700, 0)]):
        axes.add_patch(Polygon(solid, color="#c8c8c8", zorder=2))
    places, sizes = 1e3 * np.asarray(grains.Points)[:, [0, 2]], 1e3 * np.asarray(grains.PointData["diameter"])
    beads = EllipseCollection(sizes, sizes, 0, units="xy", offsets=places, offset_transform=axes.transData)
    beads.set(facecolor="#d9b382", edgecolor=BEADS, linewidth=0.2, zorder=3)
    axes.add_collection(beads)


def main(results: Path, picture: Path, wanted: float) -> None:
    time, fluid = frame(results, "fluid", wanted)
    figure, axes = plt.subplots(figsize=(10, 4.3), layout="constrained")
    figure.colorbar(draw_water(axes, fluid), label="speed of the water (m/s)", shrink=0.8)
    draw_solids(axes, WrapDataObject(frame(results, "particles", time)[1]))
    axes.set(xlim=WINDOW[:2], ylim=WINDOW[2:], xlabel="x (mm)", ylabel="z (mm)", title=f"t = {time:g} s")
    figure.savefig(picture, dpi=130)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), float(sys.argv[3]) if len(sys.argv) > 3 else 1e9)
