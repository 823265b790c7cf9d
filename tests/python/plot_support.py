"""Input files for the plot tests, each made once, and ways to look into a figure."""

import functools
import json
import shutil
import sys
import tempfile
from pathlib import Path

import h5py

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
    "beams": "--sqrt-s 500 --beams -0.8/0.6,0/0/0.8/0.6,0.8/0",
}


@functools.cache
def scan(name="full"):
    path = Path(FOLDER.name) / f"{name}.h5"
    tgcscan("run", *SCANS[name].split(), "--output", path, "--quiet")
    return path


def edited_scan():
    """An open copy of the full scan, named edited.h5."""
    return h5py.File(shutil.copy(scan(), "edited.h5"), "r+")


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
    return [kind, *map(str, files), *options.split()]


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


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]
