"""The two ways to fail, each with its exit code."""

import difflib
from collections.abc import Iterable


class InputError(Exception):
    """The user's files or options are wrong: exit code 2."""


class OutputError(Exception):
    """The figure cannot be written: exit code 1."""


def known(name: str, names: Iterable[str], what: str) -> str:
    """Returns the name, or fails with a guess if one is close."""
    choices = list(names)
    if name in choices:
        return name
    by_lower_case = {choice.lower().lstrip("-"): choice for choice in choices}
    close = difflib.get_close_matches(name.lower().lstrip("-"), by_lower_case, n=1, cutoff=0.75)
    guess = f"; did you mean {by_lower_case[close[0]]}?" if close else "."
    listing = f" The choices are {', '.join(choices)}" if len(choices) <= 12 else ""
    raise InputError(f"{what}: {name!r} is unknown{guess}{listing}")
