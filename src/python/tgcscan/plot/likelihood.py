"""What the JSON of a fit says of its likelihood: profiles, intervals and surfaces."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import Floats

UNREACHED = 100  # the deviance that `fit` writes for the nodes of a surface that it has left out
LEVELS = {"68": 0.6826894921370859, "95": 0.95}


@dataclass(frozen=True)
class Profile:
    values: Floats
    deviances: Floats
    intervals: dict[str, Floats]  # for each level, rows of lower and upper ends


@dataclass(frozen=True)
class Surface:
    coordinates: dict[str, Floats]  # of each node, by parameter
    deviances: Floats


@dataclass(frozen=True)
class Likelihood:
    profiles: dict[str, Profile]  # of the parameters that have one
    surfaces: dict[frozenset[str], Surface]
    other_maximum: Floats | None


def weights_of(nodes: int, places: Floats, order: int) -> Floats:
    """The matrix that interpolates to these places, each from so many nodes."""
    order = min(order, nodes)
    first = np.clip(places.astype(int) + 1 - order // 2, 0, nodes - order)
    weights = np.zeros((len(places), nodes))
    for k in range(order):
        weights[np.arange(len(places)), first + k] = np.prod(
            [(places - first - j) / (k - j) for j in range(order) if j != k], axis=0)
    return weights


def surface_from(data: dict[str, Any]) -> Surface:
    """On a finer grid, for smooth contours."""
    coarse = np.nan_to_num(np.array(data["deviances"], dtype=float), nan=UNREACHED)
    if coarse.ndim != 2 or min(coarse.shape) < 2:
        raise ValueError("a surface is not a grid")
    i, j = (np.linspace(0, nodes - 1, 161) for nodes in coarse.shape)
    origin, steps = (np.array(data[key], dtype=float) for key in ("origin", "steps"))
    x, y = data["parameters"]
    indices = np.stack(np.meshgrid(i, j, indexing="ij"), axis=-1)
    places = origin.reshape(2) + indices @ steps.reshape(2, 2)
    linear, cubic = ((weights_of(len(coarse), i, order), weights_of(len(coarse.T), j, order).T)
                     for order in (2, 4))
    # Beside a node without a value, a cubic would swing.
    is_rough = abs(cubic[0]) @ (coarse >= UNREACHED) @ abs(cubic[1]) > 0
    return Surface({x: places[..., 0], y: places[..., 1]},
                   np.where(is_rough, linear[0] @ coarse @ linear[1], cubic[0] @ coarse @ cubic[1]))


def profile_from(data: dict[str, Any], index: int) -> Profile:
    curve = data["profiles"][index]
    values, deviances = np.array([curve["values"], curve["deviances"]], dtype=float)
    ends = {level: np.array(data["intervals"][level][index], dtype=float).reshape(-1, 2)
            for level in LEVELS}
    return Profile(values, deviances, {level: np.where(np.isnan(rows), [-np.inf, np.inf], rows)
                                       for level, rows in ends.items()})


def likelihood_from(data: dict[str, Any]) -> Likelihood | None:
    """None unless it is a fit. One from release 1.0 has no profiles and no surfaces."""
    if "estimate" not in data:
        return None
    names, other = data["parameters"], data.get("other_maximum")
    try:
        profiles = {name: profile_from(data, i) for i, name in enumerate(names)
                    if "profiles" in data and data["profiles"][i]["values"]}
    except IndexError:
        raise ValueError("the profiles do not match the parameters") from None
    return Likelihood(
        profiles,
        {frozenset(grid["parameters"]): surface_from(grid) for grid in data.get("surfaces", [])},
        np.array(other["estimate"], dtype=float).reshape(len(names)) if other else None)
