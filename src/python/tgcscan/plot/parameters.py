"""Whose errors a figure of a scan shows: the parameters of its own basis, or the LR couplings."""

from typing import NamedTuple

from .arrays import Floats
from .failures import InputError, known
from .names import BASIS_OF, CLASS_OF, COUPLINGS, chosen_classes, class_title
from .other_basis import ConvertedScan, can_convert
from .request import Request
from .scan import Scan
from .text import symbols


class Parameters(NamedTuple):
    scan: Scan
    own: bool  # whether they are those of the datasets parameter_errors and so on

    @property
    def names(self) -> list[str]:
        return self.scan.parameters if self.own else COUPLINGS

    @property
    def unit(self) -> str:
        return self.scan.unit if self.own else ""

    def errors(self, alone: bool, **indices: int) -> Floats:
        """The parameters are the last axis; the index `parameter` picks one."""
        if not self.own and "parameter" in indices:
            indices["coupling"] = indices.pop("parameter")
        dataset = "errors_alone" if alone else "errors"
        return self.scan.read(f"parameter_{dataset}" if self.own else dataset, **indices)

    def groups(self, symmetry_class: str | None) -> dict[str, list[str]]:
        """By the title of each class that has any. The small bases lie within class (a)."""
        groups = {class_title(name): [p for p in self.names if CLASS_OF.get(p) == name]
                  for name in chosen_classes(symmetry_class)}
        if not any(groups.values()):
            raise InputError(f"--class: {self.scan.name} has no parameter in it")
        return {title: names for title, names in groups.items() if names}

    def notes(self, alone: bool) -> list[str]:
        basis = [f"Basis: {self.scan.basis}."] if self.own else []
        noun = "parameters" if self.own else "couplings"
        if alone:
            return [*basis, f"The other {noun} are zero."]
        if self.own and "parameters" in self.scan.config:
            return [*basis, f"Free: {symbols(self.names)}; the rest are zero."]
        return [*basis, f"All {len(self.names)} {noun} are free."]

    def known(self, names: list[str], option: str) -> list[str]:
        """A slip may aim at any basis that the scan can give, but a figure has only one."""
        choices = list(BASIS_OF) if can_convert(self.scan) else self.names
        return [known(known(name, choices, option), self.names, option) for name in names]


def shown_parameters(scan: Scan, request: Request, named: list[str] | None) -> Parameters:
    """The scan's own, unless --basis or the names ask for others."""
    others = [BASIS_OF.get(name) for name in named or [] if name not in scan.parameters]
    basis = request.basis or next(iter(others), None)
    if basis and basis not in ("lr", scan.basis) and can_convert(scan):
        return Parameters(ConvertedScan(scan, basis), own=True)
    if request.basis is None:
        beyond = set(named or []) - set(scan.parameters)
        wants_lr = scan.parameters in ([], COUPLINGS) or bool(beyond & set(COUPLINGS))
    else:
        wants_lr = request.basis == "lr"
    if wants_lr and scan.has_couplings:
        return Parameters(scan, own=False)
    if request.basis in (None, scan.basis) and (scan.basis == "lr" or not wants_lr):
        return Parameters(scan, own=True)
    if wants_lr:
        scan.need_couplings("the basis lr")
    stored = dict.fromkeys(filter(None, [scan.basis, "lr" if scan.has_couplings else ""]))
    raise InputError(f"{scan.name} holds errors in {' and '.join(stored)} only; to draw them in "
                     f"{request.basis}, scan again with --basis {request.basis}")
