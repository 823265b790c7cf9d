"""Covariances of what a scan point measures (hep-ph/0209229, Hardly Measurable Couplings)."""

import numpy as np

from .arrays import Floats
from .failures import InputError
from .names import COUPLINGS
from .scan import Scan


def no_result(scan: Scan, energy: int, beam: int) -> InputError:
    empty = scan.read("events", sqrt_s=energy, beam=beam) == 0
    cause = "it has no events" if empty else "its integration failed"
    return InputError(f"{scan.name} has no result at this point; {cause}")


class PointCovariance:
    """Of the LR couplings."""

    def __init__(self, scan: Scan, energy: int, beam: int) -> None:
        transform = scan.read("transform", sqrt_s=energy, beam=beam)
        mode_errors = scan.read("mode_errors", sqrt_s=energy, beam=beam)
        if np.isnan(mode_errors).any() or not np.isfinite(transform).all():
            raise no_result(scan, energy, beam)
        self._errors = scan.read("errors", sqrt_s=energy, beam=beam)
        blind = np.isinf(mode_errors)
        # h = A h′, and the h′ are uncorrelated.
        self._root = transform[:, ~blind] * mode_errors[~blind]
        self._blind = transform[:, blind] / np.linalg.norm(transform[:, blind], axis=0)

    def measures(self, name: str) -> bool:
        if name in COUPLINGS:
            return bool(np.isfinite(self._errors[COUPLINGS.index(name)]))
        return bool(np.all(abs(coefficients(name) @ self._blind) < 1e-9))

    def measurables(self, couplings: list[str]) -> list[str]:
        """Those with a finite error; (g₁ − κ)/√2 stands in for a blind right-handed pair."""
        names = [name if self.measures(name) else name.replace("g1_R", "g1_minus_kappa_R")
                 for name in couplings]
        return [name for name in names if self.measures(name)]

    def of(self, names: list[str]) -> Floats:
        """The covariance of measurable quantities, with all other couplings free."""
        root = np.array([coefficients(name) for name in names]) @ self._root
        return np.asarray(root @ root.T)


class ParameterCovariance:
    """Of the parameters of the scan's own basis."""

    def __init__(self, scan: Scan, energy: int, beam: int) -> None:
        root = scan.read("parameter_root", sqrt_s=energy, beam=beam)
        if not np.isfinite(root).all():
            raise no_result(scan, energy, beam)
        self._names = scan.parameters
        self._errors = scan.read("parameter_errors", sqrt_s=energy, beam=beam)
        # Any right inverse of R gives the covariance of what is measurable. Its rows differ in
        # size by many orders, so they are scaled first.
        rows = root[root.any(axis=1)]
        sizes = np.linalg.norm(rows, axis=1)
        self._root = np.linalg.pinv(rows / sizes[:, None], rcond=0) / sizes

    def measures(self, name: str) -> bool:
        return bool(np.isfinite(self._errors[self._names.index(name)]))

    def measurables(self, names: list[str]) -> list[str]:
        return [name for name in names if self.measures(name)]

    def of(self, names: list[str]) -> Floats:
        root = self._root[[self._names.index(name) for name in names]]
        return np.asarray(root @ root.T)


def coefficients(name: str) -> Floats:
    unit = np.eye(len(COUPLINGS))
    if name in COUPLINGS:
        return np.asarray(unit[COUPLINGS.index(name)])
    part = name[:2]
    return np.asarray((coefficients(f"{part}_g1_R") - coefficients(f"{part}_kappa_R")) / np.sqrt(2))
