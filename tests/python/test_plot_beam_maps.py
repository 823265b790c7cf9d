"""Maps over the polarisations of both beams, against tgcscan report."""

import re
import subprocess
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

from conftest import ROOT
from plot_support import covered, draw, edited_scan, find, legend, report, scan, unit_of

MINUS, PLUS = np.linspace(-1, 1, 9), np.linspace(-1, 1, 7)


def reported(parameter):
    """In rows of P⁺: infinite where blind, and NaN where there are no events."""
    errors = np.full((len(PLUS), len(MINUS)), np.nan)
    for point in report(scan("pairs"))["points"]:
        if point["events"]:
            cell = abs(PLUS - point["p_plus"]).argmin(), abs(MINUS - point["p_minus"]).argmin()
            errors[cell] = point["errors"][parameter] or np.inf
    return errors


def colours(mesh):
    return mesh.get_array().filled(np.nan).reshape(len(PLUS), len(MINUS))


def test_each_cell_has_its_error_or_the_reason_why_not():
    with edited_scan("pairs") as file:
        file["status"][0, [10, 11]] = [1, 2]  # P⁻ = 0.75, with P⁺ = 0 and 1/3
    figure, expected = draw("map", "edited.h5"), reported(0)
    gaps = {gid: covered(figure, gid, MINUS, PLUS)
            for gid in ["blind", "empty", "missed", "absent"]}
    assert (gaps["blind"] == np.isinf(expected)).all() and gaps["blind"].any()
    assert np.argwhere(gaps["empty"]).tolist() == [[0, 0], [6, 8]]
    assert np.argwhere(gaps["missed"]).tolist() == [[3, 7]]
    assert np.argwhere(gaps["absent"]).tolist() == [[4, 7]]
    assert_allclose(colours(find(figure, "errors")[0]),
                    np.where(sum(gaps.values()), np.nan, expected))
    assert len(legend(figure)) == 4
    assert "P^-" in figure.axes[0].get_xlabel() and "P^+" in figure.axes[0].get_ylabel()


def test_a_contour_lies_between_cells_above_and_below_its_label():
    figure, expected = draw("map", scan("pairs")), reported(0)
    labels = find(figure, "contour")
    assert len({label.get_text() for label in labels}) >= 3
    for label in labels:
        x, y = label.get_position()
        around = expected[np.ix_(abs(PLUS - y) < 0.34, abs(MINUS - x) < 0.26)]
        level = float(label.get_text()) * unit_of(figure.axes[1].get_ylabel())
        assert np.nanmin(around) < level < np.nanmax(around)


def test_errors_maps_every_parameter_on_one_scale():
    meshes = find(draw("errors", scan("pairs")), "errors")
    assert len(meshes) == 3 and len({mesh.get_clim() for mesh in meshes}) == 1
    for parameter, mesh in enumerate(meshes):
        expected = reported(parameter)
        assert_allclose(colours(mesh), np.where(np.isinf(expected), np.nan, expected))
    assert not find(draw("errors", scan("pairs"), options="--beams 0/0"), "errors")


def test_the_cells_of_a_coarse_map_hold_their_numbers():
    figure = draw("map", scan(), options="--coupling re_g1_L")
    errors = find(figure, "errors")[0].get_array().compressed()
    assert_allclose([float(text.get_text()) * unit_of(figure.axes[1].get_ylabel())
                     for text in find(figure, "number")], errors, rtol=0.05)


def test_the_manual_makes_a_map_in_two_commands():
    section = (ROOT / "docs" / "plots.md").read_text().partition("## Maps")[2]
    commands = re.search(r"```sh\n(.*?)```", section, re.S)[1].replace("\\\n", "")
    assert len(commands.splitlines()) == 2
    done = subprocess.run(["bash", "-ec", commands], capture_output=True, text=True)
    assert done.returncode == 0 and "warning" not in done.stderr, done.stderr
    assert Path("outputs/dg1Z.pdf").read_bytes().startswith(b"%PDF")
