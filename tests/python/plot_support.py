"""Input files for the plot tests, each made once, and ways to look into a figure."""

import functools
import json
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

from conftest import BIN, ROOT, tgcscan

sys.path.insert(0, str(BIN.parent / "python"))

from tgcscan.plot import arguments, cli  # noqa: E402

FOLDER = tempfile.TemporaryDirectory(prefix="tgcscan-plot-")

# Neither axis is sorted.
GRID = "--sqrt-s 800,300,500 --luminosity 1000,200,500 --polarisation 0.5,-1,0,1,-0.5"
SCANS = {
    "full": GRID,
    "shard": GRID + " --shard 0/2",
    "summary": "--sqrt-s 500 --store summary",
    "isr": "--sqrt-s 480,520 --isr --beamstrahlung ilc500",
    "width": "--sqrt-s 157,163 --w-width 2.09 --tolerance 0.05",
    "parameters": "--sqrt-s 300,500 --beams 0/0,1/0 --store parameters --basis gz "
                  "--parameters re_g1_Z,re_g1_gamma,re_lambda_Z,im_g4_Z",
    "pairs": "--sqrt-s 500 --p-minus 1:-1:9 --p-plus -1:1:7 --store parameters",
    "beams": "--sqrt-s 500 --beams -0.8/0.6,0/0/0.8/0.6,0.8/0",
}


@functools.cache
def scan(name="full"):
    path = Path(FOLDER.name) / f"{name}.h5"
    tgcscan("run", *SCANS[name].split(), "--output", path, "--quiet")
    return path


def edited_scan(*name):
    """An open copy of a scan, named edited.h5."""
    return h5py.File(shutil.copy(scan(*name), "edited.h5"), "r+")


@functools.cache
def forecast(plan, basis="lep", *options):
    path = Path(FOLDER.name) / f"{plan}-{basis}{len(options) or ''}.json"
    path.write_text(tgcscan("forecast", ROOT / "jobs" / "plans" / f"{plan}.csv", "--basis", basis,
                            *options, "--format", "json").stdout)
    return path


def load(path):
    return json.loads(path.read_text())


@functools.cache
def report(path, options=""):
    return json.loads(tgcscan("report", path, *options.split(), "--format", "json").stdout)


def words(kind, files, options):
    return [kind, *map(str, files), *shlex.split(options)]


def draw(kind, *files, options=""):
    return cli.draw(arguments.parse(words(kind, files, options + " --output unused.png")))


def run(kind, *files, options="--output figure.png --dpi 30"):
    """The command's exit code, without the cost of starting Python."""
    return cli.main(words(kind, files, options))


def find(figure, gid):
    return figure.findobj(lambda artist: artist.get_gid() == gid)


def points(figure, gid):
    (line,) = find(figure, gid)
    return line.get_xydata().T


def captions(figure):
    return " ".join(text.get_text().replace("\n", " ") for text in figure.texts)


def legend(holder):
    """Of a panel, or those above a figure's panels."""
    legends = holder.legends if hasattr(holder, "legends") else [holder.get_legend()]
    return [text.get_text() for one in legends for text in one.get_texts()]


def unit_of(label):
    return 10.0**int(label.partition("[$10^{")[2].partition("}")[0] or 0)


def covered(figure, gid, x, y):
    """Whether a map's patch of this name lies over each of these places, in rows of y."""
    return np.array([[any(patch.get_path().contains_point((i, j)) for patch in find(figure, gid))
                      for i in x] for j in y])
