"""Opens the results beside this script: the water's surface, the grains at their size, and the walls by their wear.

paraview --state=open_in_paraview.py       # or File, Load State
pvbatch open_in_paraview.py picture.png    # saves the last frame as a picture
"""

import re
import sys
from pathlib import Path
from typing import Any

from paraview import servermanager, simple


def own_file() -> Path:
    """`paraview --script` does not set __file__, but Linux shows the command line."""
    if "__file__" in globals():
        return Path(__file__)
    line = Path("/proc/self/cmdline")
    words = line.read_text().split("\0") if line.exists() else []
    return Path(next((word.removeprefix("--script=") for word in words if word.endswith(".py")), "here"))


FOLDER = own_file().resolve().parent
VIEW = simple.GetActiveViewOrCreate("RenderView")
# More grains than this are drawn as shaded discs, which is far quicker.
MOST_SPHERES = 200_000


def series(name: str) -> Any:
    """The series at its last time, or None if the run has none."""
    file = FOLDER / f"{name}.pvd"
    if not file.exists():
        return None
    reader = simple.PVDReader(registrationName=name, FileName=str(file))
    scene = simple.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.GoToLast()
    reader.UpdatePipeline(VIEW.ViewTime)
    return reader


def show(source: Any, colour: list[float], opacity: float = 1.0) -> Any:
    display = simple.Show(source, VIEW)
    display.Representation = "Surface"
    display.ColorArrayName = ["POINTS", ""]
    display.DiffuseColor = display.AmbientColor = colour
    display.Opacity = opacity
    return display


def apply_preset(colours: Any, preset: str) -> None:
    """Before ParaView 6.1 the name has a suffix. If neither name is known, the default colours stay."""
    presets = servermanager.vtkSMTransferFunctionPresets.GetInstance()
    known = [name for name in (preset, f"{preset} (matplotlib)") if presets.HasPreset(name)]
    if known:
        colours.ApplyPreset(known[0], True)


def show_by(source: Any, place: str, array: str, preset: str) -> Any:
    display = show(source, [1, 1, 1])
    simple.ColorBy(display, (place, array))
    apply_preset(simple.GetColorTransferFunction(array), preset)
    display.RescaleTransferFunctionToDataRange(False, True)
    display.SetScalarBarVisibility(VIEW, True)
    bar = simple.GetScalarBar(simple.GetColorTransferFunction(array), VIEW)
    bar.TitleColor = bar.LabelColor = [0, 0, 0]
    return display


def show_fluid(fluid: Any, sight: int) -> None:
    """The water and its surface, or without a surface a section through the middle."""
    if "water_fraction" in fluid.CellData.keys():
        smooth = simple.CellDatatoPointData(registrationName="smoothed", Input=fluid)
        surface = simple.Contour(registrationName="water surface", Input=smooth)
        surface.ContourBy, surface.Isosurfaces = ["POINTS", "water_fraction"], [0.5]
        show(surface, [0.1, 0.45, 0.9], 0.8)
        water = simple.Clip(registrationName="water", Input=smooth, ClipType="Scalar", Invert=0)
        water.Scalars, water.Value = ["POINTS", "water_fraction"], 0.5
        show(water, [0.4, 0.7, 1.0], 0.25)
        return
    bounds = fluid.GetDataInformation().GetBounds()
    section = simple.Slice(registrationName="section", Input=fluid)
    section.SliceType.Origin = [0.4999 * bounds[2 * axis] + 0.5001 * bounds[2 * axis + 1] for axis in range(3)]
    section.SliceType.Normal = [float(axis == sight) for axis in range(3)]
    show_by(section, "CELLS", "velocity", "Viridis").Opacity = 0.6


def show_grains(grains: Any) -> None:
    if grains.GetDataInformation().GetNumberOfPoints() > MOST_SPHERES:
        display = show(grains, [0.9, 0.75, 0.45])
        display.Representation, display.GaussianRadius = "Point Gaussian", 0.5
        display.ScaleByArray, display.SetScaleArray, display.UseScaleFunction = 1, ["POINTS", "diameter"], 0
        return
    spheres = simple.Glyph(registrationName="grains", Input=grains, GlyphType="Sphere", GlyphMode="All Points")
    spheres.OrientationArray = ["POINTS", "No orientation array"]
    spheres.ScaleArray, spheres.ScaleFactor = ["POINTS", "diameter"], 1.0
    show(spheres, [0.9, 0.75, 0.45])


def show_walls(walls: Any) -> None:
    show(walls, [0.6, 0.6, 0.6], 0.2)
    if "wear_depth" in walls.CellData.keys():
        worn = simple.Threshold(registrationName="wear", Input=walls, Scalars=["CELLS", "wear_depth"])
        deepest = walls.CellData["wear_depth"].GetRange()[1]
        worn.LowerThreshold, worn.UpperThreshold = max(0.01 * deepest, 1e-30), 1e300
        show_by(worn, "CELLS", "wear_depth", "Inferno")


def vertical() -> int:
    """The axis of gravity, or else z."""
    found = re.search(r"^gravity = \[(.*?)\]", (FOLDER / "case.toml").read_text(encoding="utf-8"), re.M | re.S)
    pulls = [abs(float(part)) for part in found[1].split(",")[:3]] if found else [0.0] * 3
    return max((2, 1, 0), key=lambda axis: pulls[axis])


def main() -> None:
    fluid, grains, walls = (series(name) for name in ("fluid", "particles", "walls"))
    opened = [own for own in (fluid, walls, grains) if own is not None]
    if not opened:
        raise FileNotFoundError(f"{FOLDER} holds no frames; open this script with File, Load State")
    bounds, up = opened[0].GetDataInformation().GetBounds(), vertical()
    level = [axis for axis in (1, 2, 0) if axis != up]
    sight = min(level, key=lambda axis: round(bounds[2 * axis + 1] - bounds[2 * axis], 9))
    if fluid is not None:
        show_fluid(fluid, sight)
    if grains is not None:
        show_grains(grains)
    if walls is not None:
        show_walls(walls)

    VIEW.UseColorPaletteForBackground, VIEW.Background = 0, [1, 1, 1]
    VIEW.OrientationAxesLabelColor = [0, 0, 0]
    VIEW.CameraFocalPoint, VIEW.CameraViewUp = [0, 0, 0], [float(axis == up) for axis in range(3)]
    VIEW.CameraPosition = [{up: 0.55, sight: -1.0}.get(axis, -0.3) for axis in range(3)]
    pictures = [word for word in sys.argv[1:] if word.endswith(".png")]
    if pictures:
        VIEW.ViewSize = [1400, 800]
    simple.Render(VIEW)
    VIEW.ResetCamera(True)
    simple.Render(VIEW)
    for picture in pictures:
        simple.SaveScreenshot(picture, VIEW)


main()
