"""The JSON of tgcscan distribution."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import Floats
from .failures import InputError
from .files import read_bytes
from .results import LARGEST
from .values import Beams

ORIGIN = "the output of tgcscan distribution with --format json"


@dataclass(frozen=True)
class Histogram:
    variable: str
    variable_unit: str
    meaning: str
    sqrt_s: float
    beams: Beams
    luminosity: float
    measurement: dict[str, Any]
    unit: str
    parameters: list[str]
    edges: Floats
    cross_sections: Floats
    slopes: Floats  # (bin, parameter); NaN in an empty bin
    slope_errors: Floats  # of the integration; NaN where they are unknown
    shares: Floats
    share_outside: float
    errors: Floats
    optimal_errors: Floats
    missed: bool


def from_json(data: dict[str, Any]) -> Histogram:
    edges, parameters = np.array(data["edges"], dtype=float), data["parameters"]
    if edges.ndim != 1 or edges.size < 2 or not np.all(np.isfinite(edges)) \
            or np.any(np.diff(edges) <= 0):
        raise ValueError("the edges do not rise")
    if not (parameters and isinstance(parameters, list)
            and all(isinstance(name, str) for name in parameters)):
        raise ValueError("the parameters are not a list of names")
    bins, size = edges.size - 1, len(parameters)

    def numbers(key: str, *shape: int) -> Floats:
        array = np.array(data[key], dtype=float)  # null becomes NaN
        if array.shape != shape or np.isinf(array).any():
            raise ValueError(f"{key} does not match the edges and the parameters")
        return array

    cross_sections = numbers("cross_sections", bins)
    if not (np.all(cross_sections >= 0) and cross_sections.any()):
        raise ValueError("the cross sections are out of range")
    errors, optimal = (np.nan_to_num(numbers(key, size), nan=np.inf)
                       for key in ("errors", "optimal_errors"))
    return Histogram(
        str(data["variable"]), str(data["variable_unit"]), str(data["variable_meaning"]),
        float(data["sqrt_s"]), Beams(*(float(data[key]) for key in Beams._fields)),
        float(data["luminosity"]), dict(data["measurement"]), str(data["unit"]), parameters, edges,
        cross_sections, numbers("rate_slopes", bins, size),
        numbers("rate_slope_errors", bins, size), numbers("information_shares", bins),
        float(data["outside"]["information_share"] or 0), errors, optimal, data["status"] == 1)


def read_histogram(name: str) -> Histogram:
    try:
        data = json.loads(read_bytes(name, LARGEST))
    except (ValueError, RecursionError):
        raise InputError(f"{name} is not valid JSON; this kind needs {ORIGIN}") from None
    try:
        return from_json(data)
    except KeyError as error:
        raise InputError(f"{name} is not {ORIGIN}: it lacks {error}") from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{name} is not {ORIGIN}: {error}") from None
