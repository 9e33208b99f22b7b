"""Runs the program on some ranks, and reads what it wrote: the frames with VTK's own readers."""

import csv
import json
import os
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

REPOSITORY = Path(__file__).resolve().parents[2]
CASES = Path(__file__).resolve().parent / "cases"
PROGRAM = Path(os.environ.get("THALWEG", REPOSITORY / "target" / "debug" / "thalweg")).resolve()
MPIRUN = ["mpirun", "--oversubscribe", "--bind-to", "none", *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]
# A run that takes longer has hung.
PATIENCE = 240
COMPLAINTS = vtkStringOutputWindow()
vtkOutputWindow.SetInstance(COMPLAINTS)


def command(ranks, *arguments):
    """Zero ranks is a process without a launcher."""
    launcher = [*MPIRUN, "-np", ranks] if ranks else []
    return [str(word) for word in (*launcher, PROGRAM, *arguments)]


def exits(code, words):
    done = subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout + done.stderr


def run(ranks, case, results, *options):
    threads = [] if "--threads" in options else ["--threads", 1]
    exits(0, command(ranks, "run", case, "--output", results, *threads, *options))
    return Results(results)


class Results:
    def __init__(self, folder):
        self.folder = folder
        self.summary = json.loads((folder / "summary.json").read_text())

    def table(self, name):
        header, *rows = csv.reader((self.folder / name).read_text().splitlines())
        return {column: np.array([float(row[n] or "nan") for row in rows]) for n, column in enumerate(header)}

    def files(self, pattern):
        return sorted(path.relative_to(self.folder) for path in self.folder.glob(pattern))

    def frames(self, series):
        entries = ET.parse(self.folder / series).findall("Collection/DataSet")
        return {float(entry.attrib["timestep"]): self.folder / entry.attrib["file"] for entry in entries}

    def last_frame(self, series):
        """Its arrays and its `place`, in the order of the grains' ids, or else of the cells' places."""
        reader = vtkXMLGenericDataObjectReader()
        reader.SetFileName(str(list(self.frames(series).values())[-1]))
        centres = vtkCellCenters()
        centres.SetInputConnection(reader.GetOutputPort())
        centres.Update()
        assert not COMPLAINTS.GetOutput(), COMPLAINTS.GetOutput()
        frame, points = reader.GetOutput(), centres.GetOutput().GetPoints()
        data = frame.GetPointData() if frame.GetPointData().HasArray("id") else frame.GetCellData()
        arrays = {data.GetArrayName(n): vtk_to_numpy(data.GetArray(n)) for n in range(data.GetNumberOfArrays())}
        arrays["place"] = vtk_to_numpy(points.GetData()) if frame.GetNumberOfCells() else np.zeros((0, 3))
        order = np.argsort(arrays["id"] if "id" in arrays else arrays["place"] @ [1, np.pi**3, np.e**7])
        return {name: values[order] for name, values in arrays.items()}
