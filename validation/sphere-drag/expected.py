"""The drag that White's correlation gives a sphere of this periodic array, and what runs of the case found.

Usage: expected.py [RESULTS...]. Needs the package numpy.

The sphere stands in the wakes of its images, and between the jets that they leave. Far from a sphere of drag F its
flow is Oseen's, so the images change the speed that it meets by

    -(F/mu) [(1/V) sum over k of g(k) - integral of g(k) dk/(2 pi)^3]
    g = (1 - kx^2/k^2) exp(-k^2 s^2)/(k^2 + i kx U/nu)

where U is the mean velocity. The width s = R/sqrt(pi) stands for the sphere's size (Maxey and Patel 2001).
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np

BOX, DIAMETER, DENSITY, VISCOSITY = np.array([0.96, 0.24, 0.24]), 0.072, 1000.0, 1e-4
WIDTH, AREA = DIAMETER / 2 / np.sqrt(np.pi), np.pi / 4 * DIAMETER**2


def mobility(along: Any, squared: Any, speed: float) -> Any:
    return ((1 - along**2 / squared) * np.exp(-squared * WIDTH**2) / (squared + 1j * along * speed / VISCOSITY)).real


def shelter(speed: float) -> float:
    """The speed that the images take away, for each newton of drag."""
    x, y, z = np.meshgrid(*(2 * np.pi / side * np.arange(-60, 61) for side in BOX), indexing="ij")
    squared = x**2 + y**2 + z**2
    of_all = mobility(x[squared > 0], squared[squared > 0], speed).sum() / BOX.prod()
    # Short waves across the flow matter most, so the cosines crowd round zero.
    size, root = np.meshgrid((np.arange(1000) + 0.5) * 5e-3 / WIDTH, (np.arange(1000) + 0.5) / 1000)
    of_itself = (mobility(size * root**3, size**2, speed) * size**2 * 3 * root**2).mean() * 5 / WIDTH / (2 * np.pi**2)
    return float(of_all - of_itself) / (DENSITY * VISCOSITY)


def lone_drag(speed: float) -> float:
    reynolds = speed * DIAMETER / VISCOSITY
    return float((24 / reynolds + 6 / (1 + np.sqrt(reynolds)) + 0.4) * DENSITY * speed**2 / 2 * AREA)


def array_drag(speed: float) -> float:
    drag, sheltered = lone_drag(speed), shelter(speed)
    for _ in range(50):
        drag = (drag + lone_drag(speed - sheltered * drag)) / 2
    return drag


def curve(reynolds: float) -> list[list[float]]:
    """The drag against the mean velocity of the fluid, round that of a Reynolds number."""
    porosity = 1 - np.pi / 6 * DIAMETER**3 / BOX.prod()
    speeds = [float(f"{part * reynolds * VISCOSITY / DIAMETER / porosity:.4g}") for part in (0.85, 0.9, 0.95, 1, 1.05)]
    return [[speed, float(f"{array_drag(speed * porosity):.4g}")] for speed in speeds]


def report(results: Path) -> None:
    """The forces are taken along and across the mean flow, which a lift turns."""
    flow, load = (
        np.genfromtxt(results / f"samples/{name}.csv", delimiter=",", names=True)[-1] for name in ("flow", "load")
    )
    velocity = complex(flow["velocity_x"], flow["velocity_y"]) * flow["porosity"]
    speed = abs(velocity)
    force, scale = complex(load["force_x"], load["force_y"]) * speed / velocity, DENSITY * speed**2 / 2 * AREA
    print(
        f"{results.name}: Re {speed * DIAMETER / VISCOSITY:.1f}, drag coefficient {force.real / scale:.3f}, "
        f"lift coefficient {-force.imag / scale:.3f}; correlation {lone_drag(speed) / scale:.3f} alone, "
        f"{array_drag(speed) / scale:.3f} in the array"
    )


if __name__ == "__main__":
    for number in (3, 10, 30):
        print(f"Re {number}: curve.points = {curve(number)}")
    for folder in sys.argv[1:]:
        report(Path(folder))
