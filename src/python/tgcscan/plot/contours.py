"""Error ellipses."""

import numpy as np

from .arrays import Floats


def correlation_of(covariance: Floats) -> tuple[Floats, Floats]:
    """The errors and the correlation matrix."""
    errors = np.sqrt(np.diag(covariance))
    return errors, covariance / np.outer(errors, errors)


def ellipse(errors: Floats, correlation: float, chi2: float = 1) -> Floats:
    """Rows x and y of the contour Δχ² = chi2. This form holds up to |correlation| = 1."""
    angle = np.linspace(0, 2 * np.pi, 241)
    phases = np.array([angle, angle - np.arccos(np.clip(correlation, -1, 1))])
    return np.asarray(np.sqrt(chi2) * errors[:, None] * np.cos(phases))


def power_of_ten(size: float) -> int:
    """The exponent of a unit in which numbers of this size need no leading zeros."""
    return 0 if 0.1 <= size < 1000 else int(np.floor(np.log10(size)))


def unit_text(exponent: int, unit: str = "") -> str:
    """What follows the symbol on an axis."""
    parts = [f"$10^{{{exponent}}}$" if exponent else "", "TeV$^{-2}$" if unit == "TeV^-2" else ""]
    return f"  [{' '.join(filter(None, parts))}]" if any(parts) else ""
