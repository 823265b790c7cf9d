"""What the functions return: the JSON of the commands, with attributes and numpy arrays."""

import json
import math
import os
import textwrap
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from . import _core
from .arrays import Floats


class TgcscanWarning(UserWarning):
    """What a command would print as a warning."""


class ModelCheckWarning(TgcscanWarning):
    """The events do not look like the model, so that the numbers cannot be trusted."""


# Python shows a warning only once for each line of a script. The user's own filters come first.
warnings.filterwarnings("always", category=ModelCheckWarning, append=True)


class Record:
    """A JSON object. Its keys are attributes, and work as in a dict too."""

    def __init__(self, data: dict[str, Any]) -> None:
        vars(self).update({key: converted(value) for key, value in data.items()})

    def keys(self) -> list[str]:
        return [key for key in vars(self) if not key.startswith("_")]

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __getitem__(self, key: str) -> Any:
        return vars(self)[key]

    def __repr__(self) -> str:
        return f"Record({', '.join(f'{key}={self[key]!r}' for key in self)})"

    if TYPE_CHECKING:
        def __getattr__(self, key: str) -> Any: ...


def is_row(value: Any) -> bool:
    return isinstance(value, list) and {type(x) for x in value} in [{float}, {int}, {float, int}]


def converted(value: Any) -> Any:
    """Lists of numbers become arrays, and so do lists of such lists if they have one length."""
    if isinstance(value, dict):
        return Record(value)
    if not isinstance(value, list):
        return value
    if is_row(value) or (all(map(is_row, value)) and len(set(map(len, value))) == 1):
        return np.array(value)
    return [converted(item) for item in value]


def with_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: with_nulls(item) for key, item in value.items()}
    if isinstance(value, list):
        return [with_nulls(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Result(Record):
    """It has every key of the command's JSON. An error is inf where that has null."""

    _columns: ClassVar[tuple[str, ...]] = ("errors", "errors_alone")

    basis: str
    unit: str
    parameters: list[str]
    errors: Floats
    errors_alone: Floats
    measurement: Record
    warnings: list[str]

    def __init__(self, answer: _core.Answer) -> None:
        self._json = answer.json
        super().__init__(json.loads(self._json))
        vars(self).update(answer.arrays)
        self.warnings = [*answer.failure, *answer.warnings]

    def to_json(self) -> str:
        """What the command prints with --format json."""
        return json.dumps(with_nulls(json.loads(self._json)), indent=2) + "\n"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes that JSON, for tgcscan-plot."""
        Path(path).write_text(self.to_json())

    def _subject(self) -> str:
        beams = [self.p_minus, self.p_plus, self.pt_minus, self.pt_plus]
        return (f"{self.events:.6g} events at {self.sqrt_s:g} GeV, with the beams "
                + "/".join(f"{p:g}" for p in (beams if any(beams[2:]) else beams[:2])))

    def __repr__(self) -> str:
        unit = f", in {self.unit}" if self.unit else ""
        width = max(map(len, self.parameters))
        columns = {key: max(len(key), 10) for key in self._columns if key in self}
        lines = [textwrap.fill(f"Warning: {warning}", 100, subsequent_indent="  ")
                 for warning in self.warnings]
        lines += [f"{type(self).__name__} of {self._subject()}; basis {self.basis}{unit}",
                  "  ".join([" " * width, *(key.rjust(size) for key, size in columns.items())])]
        for p, name in enumerate(self.parameters):
            cells = (f"{self[key][p]:{size}.3e}" for key, size in columns.items())
            lines.append("  ".join([name.ljust(width), *cells]))
        return "\n".join(lines)


class Sensitivity(Result):
    """The JSON of tgcscan report for one point, and the datasets of tgcscan run.

    `errors` belong to `parameters`, and `parameter_information` is their inverse covariance. Only
    the 28 LR couplings also have the eigenmodes and the moments, with `information` per event.
    """

    sqrt_s: float
    cross_section: float
    events: float
    status: int
    correlation: Floats
    parameter_errors: Floats
    parameter_information: Floats
    eigenvalues: Floats
    information: Floats

    def __init__(self, answer: _core.Answer) -> None:
        super().__init__(answer)
        if "information" not in answer.arrays:  # the JSON's is another matrix than the dataset
            vars(self).pop("information", None)


class Forecast(Result):
    """The JSON of tgcscan forecast."""

    correlation: Floats
    information: Floats
    runs: list[Record]
    status: int

    def _subject(self) -> str:
        return f"{self.plan}, with {sum(run.events for run in self.runs):.4g} events"


class Distribution(Result):
    """The JSON of tgcscan distribution."""

    _columns = ("errors", "errors_alone", "optimal_errors")

    edges: Floats
    cross_sections: Floats
    rate_slopes: Floats
    optimal_errors: Floats
    status: int

    def _subject(self) -> str:
        return f"{self.variable} in {len(self.cross_sections)} bins, for {super()._subject()}"


class Fit(Result):
    """The JSON of tgcscan fit."""

    _columns = ("estimate", "errors", "errors_alone")

    estimate: Floats
    correlation: Floats
    information: Floats
    intervals: Record
    chi2: float
    p_value: float
    model_check: Record
    rejected: Record


class Response(Result):
    """The errors that a reconstruction attains, and those with the true momenta in its place."""

    _columns = ("errors", "error_uncertainties", "ideal_errors", "errors_alone")

    error_uncertainties: Floats
    ideal_errors: Floats
    ideal_error_uncertainties: Floats
    correlation: Floats
    information: Floats
    efficiency: float
    outlier_share: float
    model_check: Record
    rejected: Record

    def _subject(self) -> str:
        return f"{super()._subject()}, of which {self.efficiency:.1%} are kept"
