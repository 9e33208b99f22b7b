"""Draw the figures of docs/physics/validation.md from finished runs, and print what they show.

Usage: figures.py FIGURE REFERENCE PICTURE.png LABEL=RESULTS...
FIGURE is bedload, pipeline, weir, nozzle, elbow, plate, settling, erosion, collapse, damp or pier.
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
GATE_OPENS = 0.5
PIER_START, PIER_RADIUS = 1.0, 0.032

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


def final(file: Path) -> Any:
    rows = table(file)
    return rows[rows["time"] == rows["time"][-1]]


def nozzle(_reference: Path, runs: Runs) -> Figure:
    """The first two runs are drawn round by round, and all are drawn to one depth."""
    figure, panels = plt.subplots(1, 3, figsize=(11, 3.4), layout="constrained")
    for axes, (label, results) in zip(panels[:2], runs.items(), strict=False):
        rows = table(results / "samples/section.csv")
        for time in np.unique(rows["time"]):
            section = rows[rows["time"] == time]
            axes.plot(1e3 * section["x"], -1e3 * section["depth"], "k", linewidth=0.8)
        axes.set(title=f"{label}, round by round", xlabel="x (mm)", ylabel="surface (mm)")
    for label, results in runs.items():
        scar = final(results / "samples/scar.csv")
        depth, middle = scar["depth"], np.average(scar["depth"][:3], weights=scar["radius"][:3])
        panels[2].plot(1e3 * scar["radius"], -depth / depth.max(), label=label)
        deepest = f"{1e3 * depth.max():.3f} mm at {1e3 * scar['radius'][depth.argmax()]:.1f} mm"
        print(f"{label}: {deepest}; within 1.2 mm of the axis, {middle / depth.max():.2f} of that")
    panels[2].set(xlabel="radius (mm)", ylabel="surface over the greatest depth", xlim=(0, 9))
    panels[2].legend(fontsize=8)
    return figure


def elbow(reference: Path, runs: Runs) -> Figure:
    figure, axes = plt.subplots(figsize=(7, 3.6), layout="constrained")
    measured = table(reference / "erosion_elbow/solnordal2015_depth.csv")
    measured = measured[measured["angle_from_extrados_deg"] == 0]
    angles, shape = measured["bend_angle_deg"], measured["depth_mm"] / measured["depth_mm"].max()
    axes.plot(angles, shape, "k.", label="Solnordal, Wong and Boulanger 2015")
    for label, results in runs.items():
        line = final(results / "samples/extrados.csv")
        along, own = np.degrees(line["angle"]), line["depth"] / line["depth"].max()
        axes.plot(along, own, label=label)
        error = np.sqrt(np.mean((np.interp(angles, along, own) - shape) ** 2))
        print(f"{label}: {1e3 * line['depth'].max():.2f} mm at {along[own.argmax()]:.0f} deg; shape's RMS {error:.2f}")
    axes.set(xlabel="angle along the outside of the bend (deg)", ylabel="depth over the greatest")
    axes.legend(fontsize=8)
    return figure


def plate(_reference: Path, runs: Runs) -> Figure:
    figure, panels = plt.subplots(1, len(runs), figsize=(3.3 * len(runs) + 0.8, 3.3), layout="constrained")
    for axes, (label, results) in zip(np.atleast_1d(panels), runs.items(), strict=True):
        squares = final(results / "samples/map.csv")
        x, y = (np.unique(squares[axis].round(9)) * 1e3 for axis in "xy")
        depths = axes.pcolormesh(x, y, 1e3 * squares["depth"].reshape(len(x), len(y)).T, vmin=0, vmax=3.3)
        axes.set(title=label, xlabel="x (mm)", ylabel="y (mm)", aspect=1)
        print(label, final(results / "samples/damage.csv"), f"deepest {1e3 * squares['depth'].max():.2f} mm")
    figure.colorbar(depths, ax=panels, label="depth (mm)")
    return figure


def settling(reference: Path, runs: Runs) -> Figure:
    figure, (speeds, gaps) = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
    speed, gap = (table(reference / f"settling_sphere/ten_cate2002_{name}.csv") for name in ("velocity", "gap"))
    for label, results in runs.items():
        number = tomllib.loads((results / "case.toml").read_text())["compare"]["speed"]["where"]["case"]
        sphere, own_speed, own_gap = (
            table(results / "samples/sphere.csv"),
            *(own[own["case"] == number] for own in (speed, gap)),
        )
        colour = speeds.plot(sphere["time"], sphere["grain_velocity_z"], linewidth=1, label=label)[0].get_color()
        speeds.plot(own_speed["t_s"], own_speed["w_m_s"], ".", color=colour)
        gaps.plot(sphere["time"], sphere["grain_z"] / 0.015 - 0.5, linewidth=1, color=colour)
        gaps.plot(own_gap["t_s"], own_gap["gap_over_d"], ".", color=colour)
        print(f"{label}: peak off by {100 * (sphere['grain_velocity_z'].min() / own_speed['w_m_s'].min() - 1):.1f} %")
    speeds.set(xlabel="time (s)", ylabel="velocity (m/s)")
    gaps.set(xlabel="time (s)", ylabel="gap over the diameter")
    speeds.legend(fontsize=8, title="points: ten Cate et al. 2002", title_fontsize=8)
    return figure


def erosion(_reference: Path, runs: Runs) -> Figure:
    """A row for each run."""
    figure, rows = plt.subplots(
        len(runs), 4, figsize=(10, 3.2 * len(runs)), sharey=True, squeeze=False, layout="constrained"
    )
    columns = [
        ("solid_fraction", 1, "solid fraction of the fines"),
        ("porosity", 1, "porosity"),
        ("pressure_gradient", -1e-3, "fall of pressure (kPa/m)"),
        ("grain_spin", 1, "spin of the fines (rad/s)"),
    ]
    for panels, (label, results) in zip(rows, runs.items(), strict=True):
        layers = table(results / "samples/fines.csv")
        for time in (0.4, 0.6, 0.7, 1.2):
            own = layers[np.isclose(layers["time"], time, atol=1e-3)]
            for axes, (column, scale, name) in zip(panels, columns, strict=True):
                axes.plot(scale * own[column], 1e3 * own["z"], linewidth=1, label=f"{time} s")
                axes.set(xlabel=name, ylim=(2.5, 22))
            porosity, steepest = (
                own["porosity"][abs(own["z"] - 0.0125) < 0.0015].mean(),
                own[own["pressure_gradient"].argmin()],
            )
            fastest = own[np.nanargmax(own["grain_spin"])]
            print(
                f"{label} at {time} s: porosity {porosity:.2f}; steepest {steepest['pressure_gradient']:.0f} Pa/m "
                f"at {1e3 * steepest['z']:.1f} mm; fastest spin at {1e3 * fastest['z']:.1f} mm"
            )
        panels[0].set_ylabel(f"height (mm), {label}")
    rows[0, 0].legend(fontsize=8)
    return figure


def collapse(_reference: Path, runs: Runs) -> Figure:
    figure, (fronts, pores) = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
    for label, results in runs.items():
        front, pore = (table(results / f"samples/{name}.csv") for name in ("run-out", "pore-pressure"))
        fronts.plot(front["time"] - GATE_OPENS, front["run_out"], linewidth=1, label=label)
        pores.plot(pore["time"] - GATE_OPENS, pore["excess_pressure"], linewidth=1)
        early = pore["excess_pressure"][abs(pore["time"] - GATE_OPENS - 0.1) < 0.1].mean()
        half = front["time"][front["run_out"] > 0.5][0] - GATE_OPENS
        print(f"{label}: run-out {front['run_out'][-1]:.2f}, and 0.5 after {half:.2f} s; {early:.1f} Pa until 0.2 s")
    fronts.plot([1.904, 1.904], [1.19, 1.45], "k.", label="Yang et al.: dense, and loose above it")
    fronts.set(xlabel="time since the gate went (s)", ylabel="(L − L₀)/L₀", xlim=(0, 2))
    pores.set(xlabel="time since the gate went (s)", ylabel="excess pore pressure (Pa)", xlim=(0, 2))
    fronts.legend(fontsize=8)
    return figure


def damp(_reference: Path, runs: Runs) -> Figure:
    """Each run goes into the panel of its case, which its samples tell."""
    figure, panels = plt.subplots(2, 2, figsize=(10, 6.6), layout="constrained")
    squeezed, struck, fronts, energies = panels.flat
    for label, results in runs.items():
        start = sum(stage["duration"] for stage in tomllib.loads((results / "case.toml").read_text())["stage"])
        samples = {file.stem: table(file) for file in (results / "samples").glob("*.csv")}
        samples = {name: rows[rows["time"] > start] for name, rows in samples.items()}
        if "stress" in samples:
            time, stress = samples["stress"]["time"], samples["stress"]["stress_zz"]
            (squeezed if "platen" in samples else struck).plot(time - start, stress, linewidth=1, label=label)
            plateau = f"; plateau {stress[abs(time - 0.3) <= 0.06].mean():.0f} Pa" if "platen" in samples else ""
            print(f"{label}: peak {stress.max():.0f} Pa{plateau}")
            continue
        front, energy = samples["run-out"], samples["energy"]
        colour = fronts.plot(front["time"] - start, front["run_out"], linewidth=1, label=label)[0].get_color()
        for axis, style in ("z", "--"), ("x", "-"):
            own = energy[f"kinetic_energy_{axis}"]
            energies.plot(energy["time"] - start, 1e3 * own, style, linewidth=1, color=colour)
            print(f"{label}: the energy along {axis} peaks after {energy['time'][own.argmax()] - start:.3f} s")
        print(f"{label}: run-out {front['run_out'][-1]:.2f}")
    squeezed.set(title="Compression", xlabel="time (s)", ylabel="vertical stress (Pa)")
    struck.set(title="Impact", xlabel="time since the launch (s)", ylabel="vertical stress (Pa)", xlim=(0, 0.04))
    fronts.set(title="Collapse", xlabel="time since the gate went (s)", ylabel="(L − L₀)/L₀")
    energies.set(title="Vertical (dashed) and horizontal", xlabel="time (s)", ylabel="kinetic energy (mJ)")
    for axes in squeezed, struck, fronts:
        axes.legend(fontsize=8)
    return figure


def pier(_reference: Path, runs: Runs) -> Figure:
    """The change of the first run's bed, early and at the end, mirrored about the middle of the channel."""
    figure, panels = plt.subplots(1, 2, figsize=(10, 4.2), sharey=True, layout="constrained")
    rows = table(next(iter(runs.values())) / "samples/bed.csv")
    first = rows[np.isclose(rows["time"], PIER_START)]
    x, y = (np.unique(first[axis].round(9)) * 1e3 for axis in "xy")
    for axes, time in zip(panels, (PIER_START + 1, rows["time"][-1]), strict=True):
        change = 1e3 * (rows[np.isclose(rows["time"], time)]["elevation"] - first["elevation"]).reshape(len(x), -1)
        for side in -1, 1:
            colours = axes.pcolormesh(x, side * y, change.T, cmap="RdBu_r", vmin=-16, vmax=16)
        axes.add_patch(Circle((0, 0), 1e3 * PIER_RADIUS, color="#888"))
        axes.set(title=f"after {time - PIER_START:g} s", xlabel="x (mm)", aspect=1)
        print(f"after {time - PIER_START:g} s: from {change.min():.1f} to {change.max():.1f} mm")
    panels[0].set_ylabel("y (mm)")
    figure.colorbar(colours, ax=panels, label="rise of the bed (mm)")
    return figure


if __name__ == "__main__":
    drawings = (bedload, pipeline, weir, nozzle, elbow, plate, settling, erosion, collapse, damp, pier)
    figures = {own.__name__: own for own in drawings}
    named = {label: Path(folder) for label, folder in (run.rsplit("=", 1) for run in sys.argv[4:])}
    figures[sys.argv[1]](Path(sys.argv[2]), named).savefig(sys.argv[3], dpi=110)
