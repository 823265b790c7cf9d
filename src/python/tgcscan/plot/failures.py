"""The two ways to fail, each with its exit code."""

import difflib
from collections.abc import Iterable


class InputError(Exception):
    """The user's files or options are wrong: exit code 2."""


class OutputError(Exception):
    """The figure cannot be written: exit code 1."""


def known(name: str, names: Iterable[str], what: str) -> str:
    """Returns the name, or fails with the nearest known one."""
    choices = list(names)
    if name in choices:
        return name
    nearest = max(choices, key=lambda choice: difflib.SequenceMatcher(
        None, name.lower(), choice.lower()).ratio())
    listing = f" The choices are {', '.join(choices)}" if len(choices) <= 12 else ""
    raise InputError(f"{what}: {name!r} is unknown; did you mean {nearest}?{listing}")
