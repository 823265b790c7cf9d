"""Covariances of what a scan point measures, as tgcscan report has them."""

import numpy as np

from .. import _core
from .arrays import Floats
from .failures import InputError
from .names import COUPLINGS
from .scan import Scan


class PointCovariance:
    """Of the LR couplings, or of the parameters of the scan's `own` basis."""

    def __init__(self, scan: Scan, energy: int, beam: int, own: bool = False) -> None:
        needed = (["parameter_root"] if own
                  else ["events", "eigenvalues", "transform", "inverse_transform"])
        datasets = {name: scan.read(name, sqrt_s=energy, beam=beam).ravel() for name in needed}
        if not all(np.isfinite(values).all() for values in datasets.values()):
            empty = scan.read("events", sqrt_s=energy, beam=beam) == 0
            cause = "it has no events" if empty else "its integration failed"
            raise InputError(f"{scan.name} has no result at this point; {cause}")
        constraints = _core.stored_constraints(
            scan.config_text, scan.sqrt_s[energy], scan.beams(beam),
            {name: values.tolist() for name, values in datasets.items()})
        measurables, parameters = constraints.measurables, scan.parameters if own else COUPLINGS
        self._standing_for = {parameters[item.parameter]: item.name for item in measurables}
        errors = [item.error for item in measurables]
        self._covariance = np.outer(errors, errors) * [item.correlations for item in measurables]
        # Each quantity in terms of the measurables.
        self._rows = {item.name: np.array([item.coefficients[m.parameter] for m in measurables])
                      for item in constraints.combinations if np.isfinite(item.error)}
        self._rows.update(zip((item.name for item in measurables), np.eye(len(measurables))))

    def measures(self, name: str) -> bool:
        return name in self._rows

    def measurables(self, names: list[str]) -> list[str]:
        """Those with a finite error; (g₁ − κ)/√2 stands in for a blind right-handed pair."""
        return [self._standing_for[name] for name in names if name in self._standing_for]

    def of(self, names: list[str]) -> Floats:
        """The covariance of measurable quantities, with all others free."""
        rows = np.array([self._rows[name] for name in names])
        return np.asarray(rows @ self._covariance @ rows.T)
