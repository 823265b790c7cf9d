"""The examples in docs/python.md."""

import re
from pathlib import Path

import pytest

import conftest
import package_support  # noqa: F401

PAGE = conftest.ROOT / "docs" / "python.md"


@pytest.mark.filterwarnings("error::tgcscan.TgcscanWarning")
def test_the_examples_are_short_and_print_what_the_page_shows(capsys, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    Path("jobs").symlink_to(conftest.ROOT / "jobs")
    commands, examples, outputs = (re.findall(f"(?s)```{language}\n(.*?)```", PAGE.read_text())
                                   for language in ("sh", "python", "text"))
    for command in commands:
        conftest.tgcscan(*command.split()[1:])
    variables = {}
    assert examples
    for example, output in zip(examples, outputs, strict=True):
        exec(example, variables)
        assert capsys.readouterr().out == output and len(example.splitlines()) <= 10
    assert Path("outputs/cuts.png").exists()
