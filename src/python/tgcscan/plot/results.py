"""The JSON of tgcscan forecast and fit, or of tgcscan report for one point."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .arrays import Floats
from .failures import InputError, known
from .files import read_bytes
from .likelihood import Likelihood, likelihood_from
from .request import Request

LARGEST = 1 << 27  # bytes; a scan given by mistake is not read whole
ORIGIN = "the output of tgcscan forecast or fit with --format json"


@dataclass(frozen=True)
class Result:
    label: str
    basis: str
    unit: str
    parameters: list[str]
    errors: Floats
    errors_alone: Floats
    correlation: Floats
    centre: Floats  # a fit's estimate, or zero
    systematics: str  # whether it has the rates, and its nuisance parameters
    energies: frozenset[float]
    missed: bool
    model: str  # what it has beyond a sharp energy and on-shell Ws
    likelihood: Likelihood | None  # of a fit

    def indices(self, names: list[str]) -> list[int]:
        return [self.parameters.index(name) for name in names]

    def maxima(self, names: list[str]) -> list[tuple[Floats, bool]]:
        """Where those of a fit lie in these parameters, and whether each is the best."""
        if self.likelihood is None:
            return []
        places = [(self.likelihood.other_maximum, False), (self.centre, True)]
        return [(place[self.indices(names)], best) for place, best in places if place is not None]


def model_of(measurement: dict[str, Any], runs: list[dict[str, Any]]) -> str:
    present = {"ISR": measurement.get("isr"),
               "beamstrahlung": any((measurement | run).get("beamstrahlung") not in (None, "none")
                                    for run in runs),
               "radiation": any(run.get("radiates") for run in runs),
               "off-shell Ws": (measurement.get("w_width")
                                or any(run.get("off_shell") for run in runs))}
    return ", ".join(name for name, value in present.items() if value)


def systematics_of(data: dict[str, Any]) -> str:
    widths = {kind: data.get(f"{kind}_uncertainty")
              for kind in ("polarisation", "luminosity", "efficiency", "rate")}
    given = [f"{kind} free" if width == "free" else f"{kind} to {100 * float(width):g}%"
             for kind, width in widths.items() if width is not None]
    with_rates = data.get("uses_rates", widths["rate"] is not None)
    return (("With total rates" if with_rates else "Normalised distributions only")
            + (f"; {', '.join(given)}" if given else ""))


def from_json(data: dict[str, Any], label: str) -> Result:
    parameters = data["parameters"]
    size = len(parameters)
    if not (size and isinstance(parameters, list) and all(isinstance(p, str) for p in parameters)):
        raise ValueError("the parameters are not a list of names")

    def numbers(key: str, *shape: int) -> Floats:
        array = np.array(data[key], dtype=float)  # null becomes NaN
        if array.shape != shape:
            raise ValueError(f"{key} does not match the parameters")
        return array

    errors, alone = (np.nan_to_num(numbers(key, size), nan=np.inf, posinf=np.inf)
                     for key in ("errors", "errors_alone"))
    correlation = numbers("correlation", size, size)
    finite = np.isfinite(errors)
    if min(*errors, *alone) <= 0 or not np.all(abs(correlation[finite][:, finite]) <= 1 + 1e-9):
        raise ValueError("an error or a correlation is out of range")
    centre = np.nan_to_num(numbers("estimate", size)) if "estimate" in data else np.zeros(size)
    runs = data.get("runs", [data])
    return Result(label, str(data.get("basis", "")), str(data.get("unit", "")), parameters, errors,
                  alone, correlation, centre, systematics_of(data),
                  frozenset(float(run["sqrt_s"]) for run in runs if "sqrt_s" in run),
                  any(run.get("status") == 1 for run in runs),
                  model_of(data.get("measurement", {}), runs), likelihood_from(data))


def read_result(name: str, label: str) -> Result:
    try:
        data = json.loads(read_bytes(name, LARGEST))
    except (ValueError, RecursionError):
        raise InputError(f"{name} is not valid JSON; this kind needs {ORIGIN}") from None
    try:
        return from_json(data, label)
    except KeyError as error:
        raise InputError(f"{name} is not {ORIGIN}: it lacks {error}") from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{name} is not {ORIGIN}: {error}") from None


def read_results(request: Request) -> list[Result]:
    stems = [Path(name).stem for name in request.files]
    labels = request.labels or (stems if len(set(stems)) == len(stems) else request.files)
    if len(labels) != len(request.files):
        raise InputError(f"--labels needs one name for each file: {len(request.files)}, "
                         f"not {len(labels)}; end each with a semicolon if names have commas")
    results = [read_result(name, label) for name, label in zip(request.files, labels)]
    for name, result in zip(request.files, results):
        if result.basis != results[0].basis:
            raise InputError(f"{name} is in the basis {result.basis}, and {request.files[0]} in "
                             f"{results[0].basis}; make them with one --basis")
    return results


def shared_parameters(results: list[Result], wanted: list[str] | None) -> list[str]:
    shared = [name for name in results[0].parameters
              if all(name in result.parameters for result in results)]
    if not shared:
        raise InputError("the files have no parameter in common")
    return [known(name, shared, "--parameters") for name in wanted or shared]


def failed_checks(results: list[Result]) -> list[str]:
    return [result.label for result in results
            if result.likelihood and result.likelihood.check_failed]


def result_notes(results: list[Result]) -> list[str]:
    """What the results assume, and any reason why they do not compare like with like."""
    notes = [f"Basis: {results[0].basis}."] if results[0].basis else []
    if failed := failed_checks(results):
        notes.insert(0, f"THE MODEL CHECK FAILED for {', '.join(failed)}: the events do not look "
                     "like the model.")
    treatments = {result.systematics for result in results}
    for treatment in sorted(treatments):
        users = ", ".join(result.label for result in results if result.systematics == treatment)
        notes.append(treatment + (f": {users}." if len(treatments) > 1 else "."))
    models = {result.model for result in results}
    for model in sorted(models - {""}):
        users = ", ".join(result.label for result in results if result.model == model)
        notes.append(f"With {model}" + (f": {users}." if len(models) > 1 else "."))
    if len({frozenset(result.parameters) for result in results}) > 1:
        counts = ", ".join(f"{result.label} {len(result.parameters)}" for result in results)
        notes.append(f"The free parameters differ: {counts}.")
    if results[0].basis == "lr" and len({result.energies for result in results}) > 1:
        notes.append("LR couplings at different energies are different quantities.")
    missed = [result.label for result in results if result.missed]
    if missed:
        notes.append(f"Missed the tolerance: {', '.join(missed)}.")
    return notes
