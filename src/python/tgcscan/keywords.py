"""From Python values to the text that the commands read, so that both are checked alike."""

import csv
import io
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _core
from ._core import InputError


def text_of(value: Any, name: str, separator: str | None = None) -> str:
    """Only with a separator may the value be a list."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if separator and isinstance(value, (list, tuple)):
        return separator.join(text_of(item, name) for item in value)
    if isinstance(value, (bool, np.bool_)):
        return "on" if value else "off"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    raise InputError(f"{name} takes one number or text here, not {value!r:.60}")


def separator_of(option: _core.Option) -> str | None:
    """That between the items of its value, if it has several: the help says P-/P+, A,B or LIST."""
    form = option.value.replace("LIST", "A,B")
    return next((mark for mark in "/:," if mark in form), None)


def keyword_texts(task: str, options: Mapping[str, Any]) -> dict[str, bytes]:
    """None leaves an option at its default."""
    texts = {}
    for name, value in options.items():
        separator = separator_of(_core.option_for(task, name))
        if value is not None:
            texts[name] = os.fsencode(text_of(value, name, separator))
    return texts


def keyword_help(task: str) -> str:
    lines = [f"{option.name.replace('-', '_'):<25} {option.help}" for option in _core.options(task)]
    return re.sub(r"--([a-z-]+)", lambda match: match[1].replace("-", "_"), "\n".join(lines))


def plan_cells(row: Any, where: str) -> dict[str, str]:
    if not isinstance(row, Mapping):
        raise InputError(f"{where} is not a dict, such as {{'sqrt_s': 250, 'luminosity': 2000}}")
    cells = {str(key): text_of(value, f"{where}: {key}", "/" if key == "beams" else None)
             for key, value in row.items() if value is not None}
    for text in [*cells, *cells.values()]:
        if re.search(r'^\s*#|["\r\n]', text):
            raise InputError(f"{where}: {text!r} has a quote or a line break, or starts with #")
    if not any(cells.values()):
        raise InputError(f"{where} is empty")
    return cells


def plan_text(rows: Iterable[Any]) -> bytes:
    """As a CSV file, in which row i is on line i + 2."""
    table = [plan_cells(row, f"plan[{i}]") for i, row in enumerate(rows)]
    if not table:
        raise InputError("the plan has no run")
    columns = dict.fromkeys(key for row in table for key in row)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(columns), quoting=csv.QUOTE_ALL, lineterminator="\n")
    writer.writeheader()
    writer.writerows(table)
    return os.fsencode(text.getvalue())


def in_terms_of_rows(message: str) -> str:
    return re.sub(r"\bplan, line (\d+)",
                  lambda line: "plan" if line[1] == "1" else f"plan[{int(line[1]) - 2}]", message)
