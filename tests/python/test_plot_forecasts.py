"""The numbers in the figures of forecasts and fits, against their JSON."""

import io
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from plot_support import arguments, captions, cli, draw, find, forecast, legend, load


@pytest.mark.parametrize("options, chi2", [("", 2.2789), ("--confidence 95%", 5.9915)])
def test_ellipses_are_contours_of_the_marginal_chi2(options, chi2):
    files = [forecast("ilc"), forecast("clic")]
    figure = draw("ellipses", *files, options=options)
    for rank, file in enumerate(files):
        covariance = np.linalg.inv(load(file)["information"])
        lines = find(figure, f"result {rank}")
        for line, pair in zip(lines, [(0, 1), (0, 2), (1, 2)], strict=True):
            units = [10.0**int(label.rpartition("10^{")[2].partition("}")[0])
                     for label in (line.axes.get_xlabel(), line.axes.get_ylabel())]
            h = line.get_xydata() * units
            inverse = np.linalg.inv(covariance[np.ix_(pair, pair)])
            assert_allclose(np.einsum("ni,ij,nj->n", h, inverse, h), chi2, rtol=1e-4)


def test_ellipses_prefer_finite_errors_and_name_infinite_ones():
    file = forecast("ilc", "warsaw")
    assert len(find(draw("ellipses", file), "result 0")) == 3
    figure = draw("ellipses", file, options="--parameters phiD,W")
    assert not find(figure, "result 0")
    assert "no ellipse with phiD" in captions(figure)


def test_bars_show_both_errors_and_mark_infinite_ones():
    file = forecast("ilc", "warsaw")
    figure, expected = draw("bars", file), load(file)
    finite = [error for error in expected["errors"] if error]
    assert [bar.get_height() for bar in find(figure, "free 0")] == finite
    assert [bar.get_height() for bar in find(figure, "alone 0")] == expected["errors_alone"]
    assert len(find(figure, "blind 0")) == 6 - len(finite) > 0
    assert "TeV" in figure.axes[0].get_ylabel()


def test_bars_match_parameters_by_name_and_note_unlike_assumptions():
    other = forecast("ilc", "lep", "--parameters", "lambda_gamma", "--rate-uncertainty", "0.01")
    figure = draw("bars", forecast("ilc"), other, options="--labels A,B")
    assert [bar.get_height() for bar in find(figure, "free 0")] == [
        load(forecast("ilc"))["errors"][2]]
    assert "free parameters differ: A 3, B 1" in captions(figure)
    assert "1%: B" in captions(figure)


def test_correlation_leaves_out_blind_parameters():
    file = forecast("ilc", "warsaw")
    figure, expected = draw("correlation", file), load(file)
    kept = [i for i, error in enumerate(expected["errors"]) if error]
    assert_allclose(figure.axes[0].images[0].get_array(),
                    np.array(expected["correlation"], dtype=float)[np.ix_(kept, kept)])
    assert "phiD" in captions(figure)


@pytest.mark.parametrize("kind", ["ellipses", "bars", "correlation"])
def test_file_names_stay_text(kind):
    name = r"_a $\nonsense^$"
    figure = draw(kind, shutil.copy(forecast("ilc"), name + ".json"))
    figure.savefig(io.BytesIO(), dpi=30)  # fails if the name is taken for mathematics
    shown = [captions(figure)] + [legend(axes)[0] for axes in figure.axes if axes.get_legend()]
    assert any(text.count(name.replace("$", r"\$")) for text in shown)


@pytest.mark.parametrize("labels, shown", [
    ("ILC (-80%,+30%),FCC", ["ILC (-80%,+30%)", "FCC"]),
    (r"ILC, 250 GeV; $\oops$", ["ILC, 250 GeV", r"\$\oops\$"]),
    (r"ILC at $\sqrt{s} = 250,\; 500$ GeV,5 $", [r"ILC at $\sqrt{s} = 250,\; 500$ GeV", r"5 \$"])])
def test_labels_can_hold_commas_and_mathematics(labels, shown):
    files = [str(forecast("ilc"))] * 2
    figure = cli.draw(arguments.parse(["bars", *files, "--labels", labels, "--output", "a.png"]))
    figure.savefig(io.BytesIO(), dpi=30)
    assert legend(figure.axes[0])[:2] == shown


def test_a_run_that_missed_the_tolerance_is_noted():
    result = load(forecast("ilc"))
    result["runs"][1]["status"] = 1
    Path("rough.json").write_text(json.dumps(result))
    assert "Missed the tolerance: rough" in captions(draw("bars", "rough.json"))
