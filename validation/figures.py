"""Draw the figures of docs/validation.md from finished runs, and print what they show.

Usage: figures.py {bedload,pipeline,weir} REFERENCE PICTURE.png LABEL=RESULTS...
For `bedload`, runs of validation/onset may be among the results. Needs the package matplotlib.
"""

import sys
import tomllib
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

THRESHOLD = 0.0495
PIPE = 0.05
SCOUR_START = 1.5

Runs = dict[str, Path]


def table(file: Path) -> Any:
    return np.genfromtxt(file, delimiter=",", names=True)


def steps(results: Path) -> Any:
    """The Shields number of each step, and its flux over the share of the step that the case compares."""
    case, sample = tomllib.loads((results / "case.toml").read_text()), table(results / "samples/flux.csv")
    compared, end, rows = next(iter(case["compare"].values())), 0.0, []
    span = np.ptp(compared["range"]) * compared.get("along_scale", 1)
    for stage in case["stage"]:
        end += stage["duration"]
        if stage["name"].startswith("Shields"):
            flux = sample["flux"][(sample["time"] >= end - span) & (sample["time"] <= end)].mean()
            rows.append((float(stage["name"].split()[1]), flux / compared["scale"]))
    return np.array(rows).T


def bedload(reference: Path, runs: Runs) -> Figure:
    figure, axes = plt.subplots(figsize=(7, 4.6), layout="constrained")
    measured, line = table(reference / "bedload_flux/meyer_peter_mueller1948.csv"), np.geomspace(0.0504, 0.35, 200)
    axes.loglog(measured["Shields"], measured["Einstein_flux"], ".", color="#999", label="Meyer-Peter and Müller 1948")
    law = 3.97 * (line - THRESHOLD) ** 1.5
    axes.plot(line, law, "k", linewidth=1, label="Wong and Parker 2006, within a factor of 2")
    axes.fill_between(line, law / 2, law * 2, color="k", alpha=0.07)
    for label, results in runs.items():
        shields, flux = steps(results)
        axes.plot(shields, np.maximum(flux, 1e-5), "o-", markersize=4, linewidth=0.8, label=label)
        print(label, dict(zip(shields.tolist(), flux.round(6).tolist(), strict=True)))
        if shields.min() > THRESHOLD:
            print("  over the law:", (flux / (3.97 * (shields - THRESHOLD) ** 1.5)).round(2))
            print(f"  exponent: {np.polyfit(np.log(shields - THRESHOLD), np.log(flux), 1)[0]:.2f}")
    ticks = [0.03, 0.05, 0.07, 0.1, 0.2, 0.3]
    axes.set(xlabel="Shields number", ylabel="flux over √((s − 1) g d³), or 1e-5 if less", ylim=(7e-6, 1.5))
    axes.set_xticks(ticks, [str(tick) for tick in ticks])
    axes.set_xticks([], minor=True)
    axes.legend(fontsize=8, loc="lower right")
    return figure


def pipeline(reference: Path, runs: Runs) -> Figure:
    figure, panels = plt.subplots(3, figsize=(8, 6.4), sharex=True, layout="constrained")
    measured = table(reference / "scour_pipeline/mao1986_bed_profiles.csv")
    for axes, time in zip(panels, (11, 18, 25), strict=True):
        points = measured[measured["t_s"] == time]
        axes.plot(points["x_m"] / PIPE, points["y_bed_m"] / PIPE, "k.", label="Mao 1986")
        axes.add_patch(Circle((0, 0), 0.5, color="#c8c8c8"))
        for label, results in runs.items():
            bed, hole = table(results / "samples/bed.csv"), table(results / "samples/hole.csv")
            bed = bed[np.isclose(bed["time"], time)]
            if len(bed):
                axes.plot(bed["x"] / PIPE, bed["elevation"] / PIPE, linewidth=1, label=label)
                errors = (np.interp(points["x_m"], bed["x"], bed["elevation"]) - points["y_bed_m"]) / PIPE
                depth = np.interp(time, hole["time"], hole["profile_depth"]) / PIPE
                print(f"{label} at {time} s: depth {depth:.2f} D, RMS error {np.sqrt(np.mean(errors**2)):.2f} D")
        axes.set(aspect=1, xlim=(-2.5, 6.5), ylim=(-1.6, 0.6), ylabel=f"z/D at {time} s")
    panels[-1].set_xlabel("x/D")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=6, fontsize=8)
    return figure


def weir(_reference: Path, runs: Runs) -> Figure:
    figure, axes = plt.subplots(figsize=(7, 3.8), layout="constrained")
    for label, results in runs.items():
        hole = table(results / "samples/hole.csv")
        time, depth = hole["time"] - SCOUR_START, 1e3 * hole["profile_depth"]
        axes.semilogx(time[time > 0.05], depth[time > 0.05], linewidth=1, label=label)
        spans = [(start, end) for start, end in ((0, 1), (2, 3), (25, 30)) if end < time[-1] + 0.01]
        print(label, *(f"{a}-{b} s: {depth[(time > a) & (time <= b + 0.01)].mean():.1f} mm;" for a, b in spans))
    axes.set(xlabel="time of scour (s)", ylabel="depth (mm)")
    axes.legend(fontsize=8)
    return figure


if __name__ == "__main__":
    draw = {"bedload": bedload, "pipeline": pipeline, "weir": weir}[sys.argv[1]]
    named = {label: Path(folder) for label, folder in (run.rsplit("=", 1) for run in sys.argv[4:])}
    draw(Path(sys.argv[2]), named).savefig(sys.argv[3], dpi=110)
