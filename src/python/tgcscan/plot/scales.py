"""Round numbers for ticks and contours, and the powers of ten in which axes are labelled."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from .arrays import Floats
from .names import plain

LADDERS = [(1, 1.5, 2, 3, 4, 5, 7), (1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)]
PLAIN_SPAN = 1000  # Up to this ratio of its ends, an axis has plain numbers and one power of ten.


def power_of_ten(size: float) -> int:
    """The exponent of a unit in which numbers of this size need no leading zeros."""
    return 0 if 0.1 <= size < 1000 else int(np.floor(np.log10(size)))


def unit_text(exponent: int, unit: str = "") -> str:
    """What follows the symbol on an axis."""
    parts = [f"$10^{{{exponent}}}$" if exponent else "", plain(unit).replace("^-2", "$^{-2}$")]
    return f"  [{' '.join(filter(None, parts))}]" if any(parts) else ""


def number_text(value: float, digits: int = 2) -> str:
    """Such as 0.012, or 3.6 × 10⁻⁴."""
    if not np.isfinite(value):
        return r"$\infty$"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -2 <= int(exponent) <= 3:
        return f"{float(f'{mantissa}e{exponent}'):g}"
    factor = "" if float(mantissa) == 1 else rf"{float(mantissa):g}{{\times}}"
    return f"${factor}10^{{{int(exponent)}}}$"


def round_values(low: float, high: float, most: int) -> Floats:
    """Between two positive numbers, about evenly spaced in the logarithm."""
    if high < 3 * low:
        values = ticker.MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
        return np.asarray(values[(low <= values) & (values <= high)])
    decades = 10.0**np.arange(np.floor(np.log10(low)), np.log10(high))
    for ladder in LADDERS:
        values = np.outer(decades, ladder).ravel()
        values = values[(low <= values) & (values <= high)]
        if len(values) <= most:
            break
    return np.asarray(values[::-(-len(values) // most)])


def exponent_for(low: float, high: float) -> int | None:
    """Of the unit for this range, or None if each number needs its own."""
    return power_of_ten(np.sqrt(low * high)) if high < PLAIN_SPAN * low else None


def in_unit(value: float, exponent: int | None, digits: int = 6) -> str:
    if exponent is None:
        return number_text(value)
    return f"{float(f'{value / 10.0**exponent:.{digits}g}'):g}"


def label_log_axis(axis: Any, low: float, high: float) -> int:
    """Sets the ticks for these limits, and returns the exponent for the axis's label."""
    exponent = exponent_for(low, high)
    if exponent is not None:
        axis.set_major_locator(ticker.FixedLocator(round_values(low, high, 7)))
        axis.set_major_formatter(lambda value, _: in_unit(value, exponent))
    axis.set_minor_formatter(ticker.NullFormatter())
    return exponent or 0


def positive_scale(axes: Axes, low: float, high: float) -> int:
    """Makes the y axis logarithmic over these limits, and returns the exponent for its label."""
    axes.set(yscale="log", ylim=(low, high))
    return label_log_axis(axes.yaxis, low, high)


def fitting_scale(axes: Axes, values: Floats) -> int:
    """The same, for limits around those of these values that it can show."""
    shown = values[np.isfinite(values) & (values > 0)]
    if not shown.size:
        return 0
    margin = max((shown.max() / shown.min())**0.05, 1.05)
    return positive_scale(axes, shown.min() / margin, shown.max() * margin)


def energy_scale(axes: Axes, energies: Floats) -> None:
    """For energies in rising order."""
    if energies[-1] > 4 * energies[0]:
        axes.set_xscale("log")
        plain_log_ticks(axes.xaxis, energies[0], energies[-1])
    if len(energies) <= 4 and np.all(np.diff(energies) > 0.1 * energies[1:]):
        axes.set_xticks(energies, [f"{energy:.6g}" for energy in energies])
        axes.set_xticks([], minor=True)


def plain_log_ticks(axis: Any, low: float, high: float) -> None:
    axis.set_major_locator(ticker.FixedLocator(round_values(low, high, 6)))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())
