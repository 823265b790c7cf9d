"""What the command line asks for. None stands for the kind's own default."""

from dataclasses import dataclass

from .values import Beams


@dataclass(frozen=True)
class Request:
    kind: str
    files: list[str]
    output: str
    dpi: int = 200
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
    confidence: float | None = None
