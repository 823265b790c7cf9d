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
