"""A figure names a spectrum's file, and does not print its table."""

import re
from pathlib import Path

from conftest import tgcscan
from plot_support import captions, draw


def test_the_caption_has_the_name_and_the_checksum():
    Path("lumi.out").write_text("250 250\n240 250\n")
    tgcscan("run", "--sqrt-s", 500, "--polarisation", "0,0.5", "--beamstrahlung", "lumi.out",
            "--output", "a.h5")
    caption = captions(draw("eigenvalues", "a.h5"))
    assert re.search(r"beamstrahlung lumi\.out \[[0-9a-f]{8}\];", caption)
