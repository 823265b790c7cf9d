"""The numbers in the figures of fits, against their JSON."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from conftest import json_from, tgcscan
from plot_support import captions, draw, find, forecast, points, run, unit_of

PAIR = "--parameters dg1Z,lambda_gamma"


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    events = tmp_path_factory.mktemp("fit") / "events.lhe"
    tgcscan("generate", "--sqrt-s", 500, "--events", 500, "--seed", 1, "--output", events)
    return json_from("fit", events)


def saved(fit, **changes):
    Path("fit.json").write_text(json.dumps(fit | changes))
    return "fit.json"


def places(figure, gid):
    """Of each such line, in the parameters' own units."""
    return [line.get_xydata() * [unit_of(line.axes.get_xlabel()), unit_of(line.axes.get_ylabel())]
            for line in find(figure, gid)]


def test_a_fit_of_release_1_0_has_ellipses_around_its_estimate(fit):
    file = saved({key: value for key, value in fit.items()
                  if key not in ["model_check", "profiles", "intervals", "surfaces", "runs"]})
    figure, estimate = draw("ellipses", file, options=PAIR), np.array(fit["estimate"])[[0, 2]]
    inverse = np.linalg.inv(np.linalg.inv(fit["information"])[np.ix_([0, 2], [0, 2])])
    for gid, deviance in [("result 0", 2.296), ("outer 0", 5.991)]:
        h = places(figure, gid)[0] - estimate
        assert_allclose(np.einsum("ni,ij,nj->n", h, inverse, h), deviance, rtol=1e-3)
    assert_allclose(places(figure, "best 0"), [[estimate]])
    assert_allclose(draw("correlation", file).axes[0].images[0].get_array(), fit["correlation"])
    assert run("profiles", file) == 2


def test_contours_follow_the_surface_and_both_maxima_are_marked(fit):
    def deviance(x, y):
        return np.minimum((x - 1)**2 + (y - 1)**2, 1 + (x + 5)**2 + (y + 2)**2)

    i, j = np.indices((33, 33))
    surface = {"parameters": ["lambda_gamma", "dg1Z"], "origin": [-8, -7],
               "steps": [[0.375, 0.1875], [0, 0.25]],
               "deviances": deviance(-8 + 0.375 * i, -7 + 0.1875 * i + 0.25 * j).tolist()}
    file = saved(fit, surfaces=[surface], other_maximum={"estimate": [-2, 0, -5]})
    figure = draw("ellipses", file, options=PAIR)
    for gid, level in [("result 0", 2.296), ("outer 0", 5.991)]:
        contours = places(figure, gid)
        assert len(contours) == 2
        y, x = np.concatenate(contours).T
        assert_allclose(deviance(x, y), level, rtol=0.01)
    assert_allclose(places(figure, "other 0"), [[[-2, -5]]])
    beyond = draw("ellipses", file, options=PAIR + " --confidence 99%")
    assert "ellipses stand in" in captions(beyond) and len(find(beyond, "result 0")) == 1


def test_profiles_show_the_curves_and_every_piece_of_the_intervals(fit):
    figure = draw("profiles", saved(fit))
    for curve, profile in zip(places(figure, "result 0"), fit["profiles"], strict=True):
        assert_allclose(curve.T, [profile["values"], profile["deviances"]])
    for level, intervals in fit["intervals"].items():
        assert_allclose([bar[:, 0] for bar in places(figure, f"interval {level} 0")],
                        np.concatenate(intervals))
    assert_allclose([dot[0, 0] for dot in places(figure, "best 0")], fit["estimate"])

    endless = {"68": fit["intervals"]["68"], "95": [[[None, 0]]] * 3}
    figure = draw("profiles", saved(fit, intervals=endless), options="--parameters dg1Z")
    assert list(points(figure, "interval 95 0")[0]) == [figure.axes[0].get_xlim()[0], 0]
    assert run("profiles", forecast("ilc")) == run("profiles", saved(fit, profiles=[])) == 2


@pytest.mark.parametrize("kind", ["profiles", "ellipses", "bars", "correlation"])
def test_a_failed_check_is_on_the_figure(fit, kind):
    assert "FAILED" not in captions(draw(kind, saved(fit)))
    assert "MODEL CHECK FAILED" in captions(draw(kind, saved(fit, model_check={"passed": False}),
                                                 options="--title '' --footnote ''"))


def test_a_fit_states_its_events_energy_and_beams(fit):
    assert "500 events at 500 GeV; unpolarised beams" in captions(draw("bars", saved(fit)))
    run = fit["runs"][0] | {"p_minus": -0.8, "radiates": True, "generator_cuts": {"jet_pt_min": 5}}
    caption = captions(draw("bars", saved(fit, runs=[run], model_check={"cautions": ["beware"]})))
    for words in ["(\u221280%, 0)", "radiation in the events", "generated with $p_T^j > 5$ GeV",
                  "beware"]:
        assert words in caption
