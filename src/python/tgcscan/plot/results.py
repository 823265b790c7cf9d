"""The JSON of one forecast or several, of a fit, or of tgcscan report for one point."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .arrays import Floats
from .failures import InputError, known
from .files import read_bytes
from .likelihood import Likelihood, likelihood_from
from .names import plain
from .request import Request
from .statement import Statement, compared, statement_of
from .text import shown, symbols

MOST_NAMED = 14  # of the parameters that a figure leaves out
LARGEST = 1 << 27  # bytes; a scan given by mistake is not read whole
ORIGIN = "the output of tgcscan forecast or fit with --format json"


@dataclass(frozen=True)
class Result:
    label: str  # ready for matplotlib
    basis: str
    unit: str
    parameters: list[str]
    errors: Floats
    errors_alone: Floats
    ideal_errors: Floats | None  # with a perfect detector
    correlation: Floats
    centre: Floats  # a fit's estimate, or zero
    statement: Statement
    energies: frozenset[float]
    missed: bool
    check_failed: bool  # of a fit or a response
    likelihood: Likelihood | None  # of a fit

    def indices(self, names: list[str]) -> list[int]:
        return [self.parameters.index(name) for name in names]

    def maxima(self, names: list[str]) -> list[tuple[Floats, bool]]:
        """Where those of a fit lie in these parameters, and whether each is the best."""
        if self.likelihood is None:
            return []
        places = [(self.likelihood.other_maximum, False), (self.centre, True)]
        return [(place[self.indices(names)], best) for place, best in places if place is not None]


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

    def errors_in(key: str) -> Floats:
        errors = np.nan_to_num(numbers(key, size), nan=np.inf, posinf=np.inf)
        if errors.min() <= 0:
            raise ValueError("an error is out of range")
        return errors

    errors = errors_in("errors")
    ideal = errors_in("ideal_errors") if data.get("ideal_errors") else None
    correlation = numbers("correlation", size, size)
    finite = np.isfinite(errors)
    if not np.all(abs(correlation[finite][:, finite]) <= 1 + 1e-9):
        raise ValueError("a correlation is out of range")
    centre = np.nan_to_num(numbers("estimate", size)) if "estimate" in data else np.zeros(size)
    runs = data.get("runs", [data])
    if not runs:
        raise ValueError("it has no runs")
    return Result(label, str(data.get("basis", "")), str(data.get("unit", "")), parameters, errors,
                  errors_in("errors_alone"), ideal, correlation, centre, statement_of(data),
                  frozenset(float(run["sqrt_s"]) for run in runs if "sqrt_s" in run),
                  any(part.get("status") == 1 for part in [data, *runs]),
                  not data.get("model_check", {}).get("passed", True), likelihood_from(data))


def read_file(name: str, label: str) -> list[Result]:
    try:
        data = json.loads(read_bytes(name, LARGEST))
    except (ValueError, RecursionError):
        raise InputError(f"{name} is not valid JSON; this kind needs {ORIGIN}") from None
    try:
        members = data.get("forecasts", [data])
        if not members:
            raise ValueError("it holds no forecast")
        return [from_json(one, plain(one.get("label") or label)) for one in members]
    except KeyError as error:
        raise InputError(f"{name} is not {ORIGIN}: it lacks {error}") from None
    except (TypeError, ValueError, AttributeError, IndexError, ArithmeticError) as error:
        raise InputError(f"{name} is not {ORIGIN}: {error}") from None


def read_results(request: Request) -> list[Result]:
    stems = [Path(name).stem for name in request.files]
    names = stems if len(set(stems)) == len(stems) else request.files
    found = [(file, plain(name), result) for file, name in zip(request.files, names)
             for result in read_file(file, name)]
    basis = found[0][2].basis
    for file, _, result in found:
        if result.basis != basis:
            raise InputError(f"{file} is in the basis {result.basis}, and {request.files[0]} in "
                             f"{basis}; make them with one --basis")
    own = [result.label for _, _, result in found]
    labels = list(map(shown, request.labels or [])) or [
        label if own.count(label) == 1 or label == name else f"{label} ({name})"
        for label, (_, name, _) in zip(own, found)]
    if len(labels) != len(found):
        each = "file" if len(found) == len(request.files) else "forecast"
        raise InputError(f"--labels needs one name for each {each}: {len(found)}, "
                         f"not {len(labels)}; end each with a semicolon if names have commas")
    return [replace(result, label=label) for label, (_, _, result) in zip(labels, found)]


def shared_parameters(results: list[Result], wanted: list[str] | None) -> list[str]:
    shared = [name for name in results[0].parameters
              if all(name in result.parameters for result in results)]
    if not shared:
        raise InputError("the files have no parameter in common")
    return [known(name, shared, "--parameters") for name in wanted or shared]


def titled(title: str, results: list[Result]) -> str:
    """One result is named in the title, and several in a legend."""
    return f"{title}: {results[0].label}" if len(results) == 1 else title


def alert_of(results: list[Result]) -> str:
    failed = [result for result in results if result.check_failed]
    if not failed:
        return ""
    verdict = ("this is no measurement" if any(result.likelihood for result in failed)
               else "these errors may be wrong")
    return f"THE MODEL CHECK FAILED for {', '.join(result.label for result in failed)}: {verdict}"


def result_notes(results: list[Result], drawn: list[str]) -> list[str]:
    """What the results assume, how they differ, and which parameters are not among the drawn."""
    notes = compared([result.label for result in results], [result.statement for result in results])
    if results[0].basis:
        notes.append(f"Basis: {plain(results[0].basis)}.")
    hidden = dict.fromkeys(name for result in results for name in result.parameters
                           if name not in drawn)
    if hidden:
        listed = symbols(hidden) if len(hidden) <= MOST_NAMED else f"{len(hidden)} more parameters"
        notes.append(f"Not shown, but free: {listed}.")
    if results[0].basis == "lr" and len({result.energies for result in results}) > 1:
        notes.append("LR couplings at different energies are different quantities.")
    missed = [result.label for result in results if result.missed]
    if missed:
        notes.append(f"Missed the tolerance: {', '.join(missed)}.")
    return notes
