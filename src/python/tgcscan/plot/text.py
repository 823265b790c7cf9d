"""Text on a figure: what users typed, lists of symbols, and lines of a given width."""

import functools
import re
from collections.abc import Iterable

from matplotlib import cbook
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.textpath import text_to_path

from .names import plain, typeset
from .values import Label

# Mathematics stays in one piece, and a number keeps its unit, its = and its partner.
WORD = re.compile(r"(?:\\\$|\$[^$]*\$| (?==|GeV|[af]b\$)|= |%, (?=\S+\))|[^ ])+")


def shown(typed: str) -> str:
    """A Label's mathematics is typeset if it can be. All else appears as it was typed."""
    if isinstance(typed, Label) and typed.isprintable() and cbook.is_math_text(typed):
        try:
            MathTextParser("path").parse(typed)
        except ValueError:
            return plain(typed)
        return str(typed)
    return plain(typed)


def symbols(names: Iterable[str]) -> str:
    return ", ".join(map(typeset, names))


@functools.cache
def width_of(line: str, size: float) -> float:
    """In inches, for a font size in points."""
    font = FontProperties(size=size)
    return float(text_to_path.get_text_width_height_descent(
        line, font, cbook.is_math_text(line))[0]) / 72


def pieces_of(word: str, width: float, size: float) -> list[str]:
    """A word longer than a line, such as a path, is cut."""
    if "$" in word or len(word) < 2 or width_of(word, size) <= width:
        return [word]
    half = len(word) // 2
    return pieces_of(word[:half], width, size) + pieces_of(word[half:], width, size)


def wrapped(text: str, width: float, size: float) -> str:
    if "\n" in text:
        return "\n".join(wrapped(part, width, size) for part in text.strip().split("\n"))
    gap = 0.3 * size / 72  # a space, and the bearings of the letters beside it
    lines: list[str] = []
    room = 0.0
    for word in WORD.findall(text):
        for piece in pieces_of(word, width, size):
            needed = width_of(piece, size) + gap
            if needed > room:
                lines.append(piece)
                room = width + gap
            else:
                lines[-1] += " " + piece
            room -= needed
    return "\n".join(lines)
