"""The numbers in the figure of a histogram, against its JSON."""

import json
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

from conftest import json_from
from plot_support import captions, draw, find, forecast, legend, run
from tgcscan.plot.scales import number_text


def histogram(*options):
    data = json_from("distribution", "--sqrt-s", 250, "--tolerance", "1%", *options)
    Path("histogram.json").write_text(json.dumps(data))
    return data


def test_the_panels_show_the_bins():
    data = histogram("--variable", "cos_w", "--bins", 3, "--range", "-1:0.5", "--isr")
    figure = draw("distribution", "histogram.json", options="--parameters lambda_gamma")
    for gid, values in [("cross_sections", data["cross_sections"]),
                        ("lambda_gamma", [slopes[2] for slopes in data["rate_slopes"]]),
                        ("information_shares", [100 * x for x in data["information_shares"]])]:
        (steps,) = find(figure, gid)
        assert_allclose(steps.get_data().values, values)
        assert_allclose(steps.get_data().edges, data["edges"])
    (label,) = legend(figure)
    assert r"\infty" in label and f"({number_text(data['optimal_errors'][2])})" in label
    assert "; ISR;" in captions(figure) and "outside the range" in captions(figure)


def test_slopes_have_bands_and_those_of_unknown_error_are_left_out():
    data = histogram("--variable", "cos_w", "--bins", 2)
    data["rate_slope_errors"] = [[None] * 3, [0.1, 0.2, 0.3]]
    Path("histogram.json").write_text(json.dumps(data))
    figure = draw("distribution", "histogram.json")
    slope = data["rate_slopes"][1][2]
    assert_allclose(find(figure, "lambda_gamma")[0].get_data().values, [float("nan"), slope])
    assert_allclose(find(figure, "lambda_gamma_error")[1].get_bbox().extents,
                    [0, slope - 0.3, 1, slope + 0.3], atol=1e-12)
    assert "too few sampled events" in captions(figure)
    assert "miss a direction" in captions(figure)


def test_of_many_parameters_those_with_slopes_come_first():
    histogram("--variable", "cos_theta", "--basis", "gz", "--cos-theta-max", 0.5)
    assert run("distribution", "histogram.json") == 0
    figure = draw("distribution", "histogram.json")
    assert find(figure, "re_g5_Z") and not find(figure, "im_g1_Z")
    assert "8 of 28 parameters" in captions(figure)


@pytest.mark.parametrize("damage", [{"edges": [0, 0, 1]}, {"rate_slopes": [1, 2]},
                                    {"cross_sections": [None, 1]}, {"measurement": 3}])
def test_other_json_is_refused(damage, capsys):
    data = histogram("--variable", "cos_w", "--bins", 2)
    Path("damaged.json").write_text(json.dumps(data | damage))
    for file in ["damaged.json", forecast("ilc")]:
        assert run("distribution", file) == 2
        assert "is not the output of tgcscan distribution" in capsys.readouterr().err
