"""From the words of the command line to a Request.

Not argparse, which takes the value in `--beams -0.8/0.6` for an option.
"""

from pathlib import Path
from typing import Any

from .catalogue import KINDS, OPTIONS
from .failures import InputError, known
from .request import Request

EXCLUSIVE = [("--beams", "--polarisation"), ("--coupling", "--mode"), ("--alone", "--mode"),
             ("--basis", "--mode"), ("--class", "--couplings"), ("--class", "--parameters")]


def split(kind: str, words: list[str]) -> tuple[list[str], dict[str, str]]:
    """The files, and the text of each option."""
    files: list[str] = []
    given: dict[str, str] = {}
    rest = iter(words)
    for word in rest:
        if word == "--":
            files.extend(rest)
        elif not word.startswith("-"):
            files.append(word)
        else:
            name, equals, text = word.partition("=")
            name = name.replace("polarization", "polarisation")
            option = OPTIONS[known(name, KINDS[kind].options, f"option of {kind}")]
            if name in given:
                raise InputError(f"{name} is given twice")
            if not option.placeholder:
                if equals:
                    raise InputError(f"{name} takes no value")
                text = "yes"
            elif not equals:
                text = next(rest, "--")
            if (not text and option.placeholder != "TEXT") or (text[:2] == "--" and not equals):
                raise InputError(f"{name} needs a value: {name} {option.placeholder}")
            given[name] = text
    return files, given


def parse(words: list[str]) -> Request:
    if not words or words[0].startswith("-"):
        raise InputError(f"the kind of figure comes first; the choices are {', '.join(KINDS)}")
    kind = known(words[0], KINDS, "kind")
    files, given = split(kind, words[1:])

    expected = KINDS[kind].files
    if not files and not expected.startswith("["):
        raise InputError(f"{kind} needs a file: {expected}")
    if len(files) > 1 and not expected.endswith("..."):
        raise InputError(f"{kind} takes one file, not {len(files)}")
    if Path(given.get("--output", "")).suffix.lower() not in (".png", ".pdf"):
        raise InputError("--output must name the figure, as FIGURE.png or FIGURE.pdf")
    for first, second in EXCLUSIVE:
        if first in given and second in given:
            raise InputError(f"{first} and {second} exclude each other; give one")

    fields: dict[str, Any] = {}
    for name, text in given.items():
        try:
            fields[OPTIONS[name].field] = OPTIONS[name].parse(text)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return Request(kind, files, **fields)
