"""Numbers, beams and lists as users type them, spelt as for tgcscan."""

import math
import os
import re
from typing import NamedTuple

from .. import _core
from .failures import InputError


COLUMN, PAGE = 3.4, 7.0  # inches: the widths of a journal's column and of its text, 8.6 and 17.8 cm


class Label(str):
    """Text that a user typed for a figure. Unlike a file's name, it may hold $mathematics$."""


class Beams(NamedTuple):
    p_minus: float
    p_plus: float
    pt_minus: float = 0.0
    pt_plus: float = 0.0

    def parameter(self) -> float:
        """The polarisation parameter P of hep-ph/0209229, section Polarisation."""
        return _core.polarisation_parameter(self)

    def __str__(self) -> str:
        shown = self if self.pt_minus or self.pt_plus else self[:2]
        return "/".join(f"{value:.6g}" for value in shown)


def number(text: str) -> float:
    try:
        # A minus copied from a paper is U+2212 or a dash.
        value = float(text.replace("\u2212", "-").replace("\u2013", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{text!r} is not a finite number")
    return value


def energy(text: str) -> float:
    """In GeV."""
    try:
        return _core.parse_gev(os.fsencode(text))
    except _core.InputError as error:
        raise InputError(str(error)) from None


def fraction(text: str) -> float:
    text = text.strip()
    value = number(text[:-1]) / 100 if text.endswith("%") else number(text)
    if abs(value) > 1:
        raise InputError(f"{text!r} is not between -1 and 1; write 0.8 or 80%")
    return value


def probability(text: str) -> float:
    value = fraction(text)
    if not 0 < value < 1:
        raise InputError(f"{text!r} is not above 0 and below 1; write 0.95 or 95%")
    return value


def probabilities(text: str) -> list[float]:
    levels = sorted({probability(item) for item in text.split(",")})
    if len(levels) > 3:
        raise InputError(f"{text!r} has more than three levels")
    return levels


def width(text: str) -> float:
    """In inches."""
    text = text.strip().lower()
    if text in ("column", "page"):
        return COLUMN if text == "column" else PAGE
    given = re.fullmatch(r"(\d+\.?\d*) *(cm|mm|in|pt|)", text)
    per_inch = {"": 2.54, "cm": 2.54, "mm": 25.4, "in": 1, "pt": 72.27}
    inches = float(given[1]) / per_inch[given[2]] if given else 0
    if not 7 <= 2.54 * inches <= 50:
        raise InputError(f"{text!r} is not column, page, or a length from 7 to 50 cm")
    return inches


def whole_number(text: str, least: int, most: int) -> int:
    value = number(text)
    if not (value.is_integer() and least <= value <= most):
        raise InputError(f"{text!r} is not a whole number from {least} to {most}")
    return int(value)


def beams(text: str) -> Beams:
    parts = text.split("/")
    if len(parts) not in (2, 4):
        raise InputError(f"{text!r} is not of the form P-/P+ or P-/P+/PT-/PT+, as in -0.8/0.3")
    return Beams(*map(fraction, parts))


def names(text: str) -> list[str]:
    items = [item.strip() for item in text.split(",")]
    if "" in items or len(set(items)) < len(items):
        raise InputError(f"{text!r} has an empty or a repeated item")
    return items


def labels(text: str) -> list[str]:
    """Split at semicolons or else at commas, but not inside brackets or mathematics."""
    masked = re.sub(r"\$[^$]*\$|\([^()]*\)|\[[^][]*\]", lambda inner: "_" * len(inner[0]), text)
    separator = ";" if ";" in masked else ","
    cuts = [-1, *(at for at, letter in enumerate(masked) if letter == separator), len(text)]
    items = [text[start + 1:end].strip() for start, end in zip(cuts, cuts[1:])]
    if separator == ";" and not items[-1]:
        items.pop()
    if "" in items or len(set(items)) < len(items):
        raise InputError(f"{text!r} has an empty or a repeated item")
    return [Label(item) for item in items]
