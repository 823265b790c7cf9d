"""The numbers in the figures of forecasts and fits, against their JSON."""

import io
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from plot_support import captions, draw, find, forecast, legend, load, points, run, unit_of


def changed(name, **changes):
    Path(f"{name}.json").write_text(json.dumps(load(forecast("ilc")) | changes))
    return f"{name}.json"


@pytest.mark.parametrize("options, gid, chi2", [
    ("", "result", 2.2957), ("", "outer", 5.9915), ("--confidence 95%", "result", 5.9915),
    ("--confidence 99%,90%", "outer", 9.2103)])
def test_ellipses_are_contours_of_the_marginal_chi2(options, gid, chi2):
    files = [forecast("ilc"), forecast("clic")]
    figure = draw("ellipses", *files, options=options)
    for rank, file in enumerate(files):
        covariance = np.linalg.inv(load(file)["information"])
        lines = find(figure, f"{gid} {rank}")
        for line, pair in zip(lines, [(0, 1), (0, 2), (1, 2)], strict=True):
            units = [unit_of(line.axes.get_xlabel()), unit_of(line.axes.get_ylabel())]
            h = line.get_xydata() * units
            inverse = np.linalg.inv(covariance[np.ix_(pair, pair)])
            assert_allclose(np.einsum("ni,ij,nj->n", h, inverse, h), chi2, rtol=1e-4)


def test_ellipses_prefer_finite_errors_and_name_infinite_ones():
    file = forecast("ilc", "warsaw")
    assert len(find(draw("ellipses", file), "result 0")) == 3
    figure = draw("ellipses", file, options="--parameters phiD,W")
    assert not find(figure, "result 0")
    assert r"no ellipse with $C_{\varphi D}$" in captions(figure)
    assert r"Not shown, but free: $C_{\varphi WB}$, $[" in captions(figure)


def test_like_errors_have_one_scale_and_unlike_ones_their_own():
    def widths(basis):
        return {round(np.ptp(limits) * unit_of(label), 12)
                for axes in draw("ellipses", forecast("ilc", basis)).axes for limits, label in
                [(axes.get_xlim(), axes.get_xlabel()), (axes.get_ylim(), axes.get_ylabel())]}

    assert (len(widths("lep")), len(widths("warsaw"))) == (1, 2)


def test_bars_show_both_errors_and_mark_infinite_ones():
    file = forecast("ilc", "warsaw")
    figure, expected = draw("bars", file), load(file)
    finite = [error for error in expected["errors"] if error]
    assert [bar.get_height() for bar in find(figure, "free 0")] == finite
    assert list(points(figure, "alone 0")[1]) == expected["errors_alone"]
    assert len(find(figure, "blind 0")) == 6 - len(finite) > 0
    assert "TeV" in figure.axes[0].get_ylabel()


def test_bars_match_parameters_by_name_and_note_unlike_assumptions():
    other = forecast("ilc", "lep", "--parameters", "lambda_gamma", "--rate-uncertainty", "0.01")
    figure = draw("bars", forecast("ilc"), other, options="--labels A,B")
    assert [bar.get_height() for bar in find(figure, "free 0")] == [
        load(forecast("ilc"))["errors"][2]]
    caption = captions(figure)
    assert "A: normalised distributions only; no nuisance parameters." in caption
    assert r"B: with total rates; rate known to 1%; all but $\lambda_\gamma$ fixed" in caption


@pytest.mark.parametrize("basis", ["lep", "hisz"])
def test_the_ticks_of_bars_say_where_they_are(basis):
    figure = draw("bars", forecast("ilc", basis), forecast("clic", basis))
    figure.draw_without_rendering()
    (axes,) = figure.axes
    low, high = axes.get_ylim()
    ticks = [tick for tick in axes.get_yticklabels() if low <= tick.get_position()[1] <= high]
    assert len(ticks) >= 4
    assert_allclose([float(tick.get_text()) * unit_of(axes.get_ylabel()) for tick in ticks],
                    [tick.get_position()[1] for tick in ticks])


def test_bars_show_a_perfect_detector_beside_the_real_one():
    file = changed("detector", ideal_errors=[1e-5, 2e-5, None])
    figure = draw("bars", file, forecast("clic"))
    assert [bar.get_height() for bar in find(figure, "ideal 0")] == [1e-5, 2e-5]
    assert "perfect detector" in legend(figure) and not find(figure, "ideal 1")
    assert not find(draw("bars", file, options="--no-ideal"), "ideal 0")


def test_one_file_may_hold_several_forecasts(capsys):
    members = [load(forecast(plan)) | {"label": plan.upper()} for plan in ["ilc", "fcc-ee"]]
    Path("both.json").write_text(json.dumps({"forecasts": members}))
    figure = draw("bars", "both.json", forecast("clic"))
    assert legend(figure)[:3] == ["ILC", "FCC-EE", "clic-lep"]
    assert [bar.get_height() for bar in find(figure, "free 1")] == members[1]["errors"]
    assert legend(draw("ellipses", "both.json", options="--labels A,B"))[:2] == ["A", "B"]
    for axes, member in zip(draw("correlation", "both.json").axes, members):
        assert axes.get_title() == member["label"]
        assert_allclose(axes.images[0].get_array(), member["correlation"])
    assert run("bars", "both.json", options="--labels A --output figure.png") == 2
    assert "one name for each forecast: 2" in capsys.readouterr().err


def test_correlation_leaves_out_blind_parameters():
    file = forecast("ilc", "warsaw")
    figure, expected = draw("correlation", file), load(file)
    kept = [i for i, error in enumerate(expected["errors"]) if error]
    assert_allclose(figure.axes[0].images[0].get_array(),
                    np.array(expected["correlation"], dtype=float)[np.ix_(kept, kept)])
    assert r"infinite errors: $C_{\varphi D}$" in captions(figure)


@pytest.mark.parametrize("kind", ["ellipses", "bars", "correlation"])
def test_file_names_stay_text(kind):
    name = r"_a $\nonsense^$"
    figure = draw(kind, shutil.copy(forecast("ilc"), name + ".json"))
    figure.savefig(io.BytesIO(), dpi=30)  # fails if the name is taken for mathematics
    shown = [captions(figure)] + legend(figure)
    assert any(text.count(name.replace("$", r"\$")) for text in shown)


@pytest.mark.parametrize("labels, shown", [
    ("ILC (-80%,+30%),FCC", ["ILC (-80%,+30%)", "FCC"]),
    (r"ILC, 250 GeV; $\oops$", ["ILC, 250 GeV", r"\$\oops\$"]),
    (r"ILC at $\sqrt{s} = 250,\; 500$ GeV,5 $", [r"ILC at $\sqrt{s} = 250,\; 500$ GeV", r"5 \$"])])
def test_labels_can_hold_commas_and_mathematics(labels, shown):
    figure = draw("bars", forecast("ilc"), forecast("clic"), options=f"--labels '{labels}'")
    figure.savefig(io.BytesIO(), dpi=30)
    assert legend(figure)[:2] == shown


def test_a_run_that_missed_the_tolerance_is_noted():
    result = load(forecast("ilc"))
    result["runs"][1]["status"] = 1
    Path("rough.json").write_text(json.dumps(result))
    assert "Missed the tolerance: rough" in captions(draw("bars", "rough.json"))
