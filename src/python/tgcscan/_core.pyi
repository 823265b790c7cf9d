"""The compiled part, src/python/module.cpp. It is no promise to users."""

from typing import Any

from numpy.typing import NDArray

version: str
format_version: int
on_shell_sqrt_s: float
symmetry_classes: list[SymmetryClass]
bases: dict[str, list[Parameter]]
neutral_options: dict[str, str]

class InputError(ValueError): ...

class Option:
    name: str
    value: str
    help: str

class Answer:
    json: str
    arrays: dict[str, NDArray[Any]]
    failure: list[str]
    warnings: list[str]

class Sample:
    def __init__(self, name: str, components: NDArray[Any], lepton_charges: NDArray[Any],
                 weights: NDArray[Any], selected: NDArray[Any]) -> None: ...

class SymmetryClass:
    letter: str
    cp_even: bool
    real: bool

class Parameter:
    name: str
    symmetry_class: int
    def couplings(self, sqrt_s: float, m_w: float, m_z: float) -> list[float]: ...

class Measurable:
    name: str
    parameter: int
    coefficients: list[float]
    error: float
    correlations: list[float]

class Constraints:
    measurables: list[Measurable]
    combinations: list[Measurable]

def options(task: str) -> list[Option]: ...
def option_for(task: str, keyword: str) -> Option: ...
def sensitivity(keywords: dict[str, bytes]) -> Answer: ...
def forecast(source: bytes, text: bytes | None, keywords: dict[str, bytes]) -> Answer: ...
def distribution(keywords: dict[str, bytes]) -> Answer: ...
def observables(sample: Sample, keywords: dict[str, bytes]) -> Answer: ...
def fit(sample: Sample, reference: Sample | None, keywords: dict[str, bytes]) -> Answer: ...
def response(truth: Sample, reconstructed: Sample, keywords: dict[str, bytes]) -> Answer: ...
def polarisation_parameter(beams: tuple[float, ...]) -> float: ...
def parse_gev(text: bytes) -> float: ...
def stored_constraints(config: str, sqrt_s: float, beams: tuple[float, ...],
                       datasets: dict[str, list[float]]) -> Constraints: ...
