"""The package as it was built, and events as arrays."""

import functools
import re
import sys
import tempfile
from pathlib import Path

import numpy as np

import conftest

sys.path.insert(0, str(conftest.BIN.parent / "python"))

import tgcscan  # noqa: E402

__all__ = ["tgcscan", "event_file", "arrays"]

FOLDER = tempfile.TemporaryDirectory(prefix="tgcscan-python-")
REAL = "--isr --beamstrahlung ilc500 --w-width 2.09"


@functools.cache
def event_file(count, options="", sqrt_s=500):
    path = Path(tempfile.mkdtemp(dir=FOLDER.name), "events.lhe")
    conftest.tgcscan("generate", "--sqrt-s", sqrt_s, "--events", count, *options.split(),
                     "--output", path)
    return path


@functools.cache
def arrays(count, options="", sqrt_s=500):
    """The momenta and the lepton charges in that file."""
    lines = re.findall(r"(?m)^ *-?\d+  1 .*", event_file(count, options, sqrt_s).read_text())
    rows = np.loadtxt(lines, usecols=(0, 9, 6, 7, 8)).reshape(count, 4, 5)
    negative = rows[:, 0, 0] > 10
    momenta = np.where(negative[:, None, None], rows, rows[:, [3, 2, 0, 1]])[..., 1:].copy()
    momenta.flags.writeable = False
    return momenta, np.where(negative, -1, 1)
