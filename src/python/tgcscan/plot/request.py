"""What the command line asks for. None stands for the kind's own default."""

from dataclasses import dataclass

from .values import Beams


@dataclass(frozen=True)
class Request:
    kind: str
    files: list[str]
    output: str
    dpi: int = 300
    width: float | None = None  # inches
    title: str | None = None
    footnote: str | None = None
    over: str | None = None
    sqrt_s: float | None = None
    polarisation: float | None = None
    beams: Beams | None = None
    basis: str | None = None
    symmetry_class: str | None = None
    log: bool = False
    coupling: str | None = None
    couplings: list[str] | None = None
    mode: int | None = None
    alone: bool = False
    value: float = 0.5
    parameters: list[str] | None = None
    labels: list[str] | None = None
    confidence: list[float] | None = None
    no_ideal: bool = False
