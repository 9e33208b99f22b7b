"""How far two runs of one case may differ."""

import re

import numpy as np

# They depend on the path that a solver took, or are the small remainder of large terms.
UNCOMPARED = {"pressure_iterations"}
# A line may run either way, and lines have no ids to order them by.
LINES = {"contacts.pvd", "bonds.pvd", "bridges.pvd", "paths.pvd"}


def family(name):
    """A component is judged against the whole of its vector or tensor, and spin as a part of the motion."""
    name = name.replace("rotational", "kinetic").replace("spin_", "")
    return re.sub(r"_([xyz]{1,2}|in|out|volume)$", "", name)


def differences(first, second, least_speed=0.0):
    """Each array's greatest difference, over the greatest value in its family."""
    assert first.keys() == second.keys()
    sizes = {"velocity": least_speed + 1e-30}
    for name, values in first.items():
        sizes[family(name)] = max(sizes.get(family(name), 1e-30), np.abs(np.nan_to_num(values)).max(initial=0))
    for name in first.keys() - UNCOMPARED:
        assert first[name].shape == second[name].shape, name
        assert (np.isnan(first[name]) == np.isnan(second[name])).all(), name
        yield name, np.abs(np.nan_to_num(first[name] - second[name])).max(initial=0) / sizes[family(name)]


def all_differences(first, second, least_speed=0.0):
    found = {}
    assert first.files("**/*.csv") == second.files("**/*.csv")
    for file in first.files("**/*.csv"):
        found |= {f"{file}:{name}": size for name, size in differences(first.table(file), second.table(file))}
    assert first.files("*.pvd") == second.files("*.pvd")
    for file in first.files("*.pvd"):
        assert np.allclose(list(first.frames(file)), list(second.frames(file)), rtol=1e-4)
        frames = [run.last_frame(file) for run in (first, second)]
        for own in (own for own in frames if "angular_velocity" in own):
            own["spin_velocity"] = own.pop("angular_velocity") * own["diameter"][:, None] / 2
        if file.name in LINES:
            frames = [{name: np.sort(own[name]) for name in own.keys() & {"normal_force"}} for own in frames]
        found |= {f"{file}:{name}": size for name, size in differences(*frames, least_speed)}
    return found


def assert_agree(first, second, tolerance, least_speed=0.0):
    found = all_differences(first, second, least_speed)
    assert len(found) > 5
    assert not {name: size for name, size in found.items() if not size <= tolerance}
    for key in ("status", "cells", "particles", "fluid_steps", "particle_steps", "bonds"):
        assert first.summary[key] == second.summary[key], key


def assert_conserves(results):
    water, grains = results.summary["water"], results.summary["grains"]
    if water:
        assert abs(water["imbalance"]) < 1e-6
    if grains:
        ids = results.last_frame("particles.pvd")["id"]
        assert len(set(ids)) == len(ids) == grains["held"]["count"]
        for key in ("count", "mass"):
            supplied = grains["initial"][key] + grains.get("injected", {key: 0})[key]
            assert np.isclose(grains["held"][key] + grains["left"][key], supplied, rtol=1e-12, atol=0)
