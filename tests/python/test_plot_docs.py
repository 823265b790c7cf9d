"""The commands in jobs/paper.sh."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from conftest import BIN, ROOT
from plot_support import arguments, cli


def test_the_paper_script_writes_the_tables_and_asks_for_every_kind():
    # Drawing takes most of the script's time, so a stand-in records the plot commands.
    shutil.copytree(ROOT / "jobs", "jobs")
    programs = Path("build/bin")
    programs.mkdir(parents=True)
    (programs / "tgcscan").symlink_to(BIN / "tgcscan")
    (programs / "tgcscan-plot").write_text("#!/bin/sh\nprintf '%s|' \"$@\"; echo\n")
    (programs / "tgcscan-plot").chmod(0o755)
    Path("my paper/data").mkdir(parents=True)
    Path("my paper/data/beams.h5").write_text("left by an earlier run")

    done = subprocess.run(["jobs/paper.sh", "my paper"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    requests = [arguments.parse(line.split("|")[:-1]) for line in done.stdout.splitlines()]
    assert {request.kind for request in requests} == set(cli.KINDS)
    assert all(cli.draw(request).axes for request in requests)
    assert len(os.listdir("my paper/tables")) == 2 * (1 + 3 * 5 + 18)
    assert "A^-1 for class (b)" in Path("my paper/tables/table-11.txt").read_text()
    assert re.search(r"re_g1_L +0\.00262", Path("my paper/tables/500GeV_0_0.txt").read_text())
    assert r"\begin{tabular}" in Path("my paper/tables/3000GeV_-0.8_0.6.tex").read_text()
