"""Figures of scans that store the parameters of a basis."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from conftest import ROOT
from plot_support import captions, draw, find, points, report, run, scan
from tgcscan.plot.text import symbols

WARSAW = ROOT / "tests/data/format_2.h5"  # a summary, with radiation


def reported(path, name, options="", key="errors"):
    grid = report(path, options)
    return [point[key][grid["parameters"].index(name)] or np.nan for point in grid["points"]]


def test_errors_are_those_of_the_basis_unless_lr_is_asked_for():
    figure = draw("errors", WARSAW, options="--alone")
    assert "Basis: warsaw" in captions(figure) and "TeV" in figure.axes[0].get_ylabel()
    assert list(points(figure, "phiWB")[1]) == reported(WARSAW, "phiWB", "--beams 0/0",
                                                        "errors_alone")
    for options in ["--basis lr", "--couplings re_g1_L"]:
        figure = draw("errors", WARSAW, options=options)
        assert "Basis" not in captions(figure)
        assert list(points(figure, "re_g1_L")[1]) == reported(WARSAW, "re_g1_L",
                                                              "--beams 0/0 --basis lr")


@pytest.mark.parametrize("basis, name, option, key", [
    ("lep", "dg1Z", "", "errors"), ("gz", "im_lambda_Z", "", "errors"),
    ("warsaw", "W", "", "errors"), ("warsaw", "phie_11", "--alone", "errors_alone")])
def test_a_full_scan_is_mapped_in_any_basis(basis, name, option, key):
    grid = report(scan(), f"--basis {basis}")
    ordered = sorted(grid["points"], key=lambda point: (point["sqrt_s"], point["P"]))
    expected = [point[key][grid["parameters"].index(name)] or np.nan for point in ordered]
    figure = draw("map", scan(), options=f"--coupling {name} {option}")
    assert_allclose(find(figure, "errors")[0].get_array().filled(np.nan).ravel(), expected, 1e-9)
    assert f"Basis: {basis}" in captions(figure)
    assert ("TeV" in figure.axes[1].get_ylabel()) == bool(grid["unit"])


def test_curves_and_correlations_of_a_full_scan_come_in_any_basis():
    expected = report(scan(), "--sqrt-s 500 --polarisation 0 --basis hisz")
    assert_allclose(points(draw("errors", scan(), options="--basis hisz"), "cB")[1][1],
                    expected["errors"][2], 1e-9)
    figure = draw("correlation", scan(), options="--basis hisz")
    assert_allclose(figure.axes[0].images[0].get_array(), expected["correlation"], 1e-9)
    assert run("errors", scan("isr"), options="--basis hisz --output figure.png") == 2


def test_a_map_says_which_parameters_are_free():
    figure = draw("map", scan("parameters"), options="--coupling re_g1_Z")
    (mesh,) = find(figure, "errors")
    assert_allclose(mesh.get_array().filled(np.nan).ravel(),
                    reported(scan("parameters"), "re_g1_Z"))
    free = symbols(["re_g1_Z", "re_g1_gamma", "re_lambda_Z", "im_g4_Z"])
    assert f"Free: {free}; the rest are zero" in captions(figure)
    assert find(draw("map", WARSAW, options="--alone"), "errors")


@pytest.mark.parametrize("beams", ["0/0", "1/0"])
def test_correlations_are_those_of_the_report(beams):
    for path in [WARSAW, scan("parameters")]:
        point = f"--sqrt-s 500 --beams {beams}"
        result = report(path, point)
        kept = [i for i, error in enumerate(result["errors"])
                if error and result["parameters"][i] != "im_g4_Z"]
        matrix = draw("correlation", path, options=point).axes[0].images[0].get_array()
        assert_allclose(matrix, np.array(result["correlation"], float)[np.ix_(kept, kept)],
                        atol=1e-6)


@pytest.mark.parametrize("kind, options, says", [
    ("eigenvalues", "", "--store summary or full"),
    ("map", "--mode 1", "--store summary or full"),
    ("map", "--coupling re_g1_L", "--store summary or full"),
    ("errors", "--basis lr", "--store summary or full"),
    ("errors", "--basis lep", "scan again with --basis lep"),
    ("errors", "--couplings re_kappa_Z", "unknown"),
    ("errors", "--class b", "no parameter in it"),
    ("blind-band", "", "--store full"),
    ("cross-section", "--couplings re_g1_Z", "--store full")])
def test_what_the_file_lacks_is_named(kind, options, says, capsys):
    assert run(kind, scan("parameters"), options=f"{options} --output figure.png") == 2
    assert says in capsys.readouterr().err


def test_the_rates_are_drawn_from_any_store():
    assert list(points(draw("cross-section", scan("parameters")), "SM")[0]) == [300, 500]
