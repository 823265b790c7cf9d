"""distribution, as a user calls it."""

import csv
import io
import re
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import json_from, tgcscan
from numpy.testing import assert_allclose

ANGLE = ["distribution", "--sqrt-s", 250, "--variable", "cos_w"]


def test_the_json_agrees_with_forecast_and_run_and_with_itself():
    Path("detector.conf").write_text("lepton-cos-max = 0.9\nefficiency = 0.8\n")
    common = ["--config", "detector.conf"]
    run = ["--sqrt-s", 250, "--beams", "-0.8/0.3", "--luminosity", 900]
    result = json_from("distribution", *run, "--variable", "cos_w", "--bins", 8, *common)
    Path("plan.csv").write_text("sqrt_s,luminosity,p_minus,p_plus\n250,900,-0.8,0.3\n")
    forecast = json_from("forecast", "plan.csv", *common)
    tgcscan("run", *run, *common, "--output", "scan.h5")

    assert result["edges"] == list(np.linspace(-1, 1, 9))
    assert result["measurement"] == forecast["measurement"]
    assert result["optimal_errors"] == forecast["errors"]
    assert result["status"] == 0 and 0 < result["integration_error"] <= result["tolerance"] == 1e-3
    sigma, slopes = np.array(result["cross_sections"]), np.array(result["rate_slopes"])
    with h5py.File("scan.h5") as scan:
        assert_allclose(sigma.sum(), scan["cross_section"][0, 0], rtol=1e-3)
    mean = sigma @ slopes / sigma.sum()
    assert_allclose(mean, forecast["runs"][0]["rate_slopes"], atol=1e-3)
    assert_allclose(sum(result["information_shares"]), 1)

    events = sigma * 900 * 8 / 27 * 0.8
    assert_allclose(result["events"], events.sum())
    information = np.einsum("b,bi,bj->ij", events, slopes - mean, slopes - mean)
    assert_allclose(result["errors"], np.sqrt(np.diag(np.linalg.inv(information))), rtol=1e-6)
    assert np.all(np.greater(result["errors"], result["optimal_errors"]))


def test_any_number_of_threads_gives_the_same_bits():
    options = [*ANGLE, "--isr", "--w-width", 2.09, "--tolerance", "1%", "--format", "json"]
    assert tgcscan(*options, "--threads", 1).stdout == tgcscan(*options, "--threads", 3).stdout


def test_empty_bins_and_a_range():
    result = json_from(*ANGLE, "--cos-theta-max", 0.5, "--range", "0:1", "--bins", 4)
    assert result["cross_sections"][2:] == result["information_shares"][2:] == [0, 0]
    assert result["rate_slopes"][3] == result["errors"] == [None] * 3
    assert result["rank"] == 1 and None not in result["errors_alone"]
    assert_allclose(sum(result["cross_sections"]) + result["outside"]["cross_section"],
                    result["cross_section"])


def test_unequal_beams_boost_the_w_of_either_charge():
    # Every pair has about 240 GeV, and moves along the electrons with the velocity 5/13.
    Path("lumi.ee.out").write_text("180 80\n180.02 80\n" * 1000)
    run = ["distribution", "--sqrt-s", 240, "--bins", 1, "--tolerance", 2e-3]
    boosted = json_from(*run, "--beamstrahlung", "lumi.ee.out", "--variable", "cos_w",
                        "--range", "0:1")
    beta = np.sqrt(1 - (2 * 80.42 / 240)**2)
    at_rest = json_from(*run, "--variable", "cos_theta", "--range", f"{-5 / 13 / beta}:1")
    assert_allclose(boosted["outside"]["cross_section"], at_rest["outside"]["cross_section"],
                    rtol=0.01)
    assert_allclose(boosted["cross_sections"], at_rest["cross_sections"], rtol=2e-3)


def test_a_parameter_that_nothing_measures():
    result = json_from(*ANGLE, "--basis", "lr", "--parameters", "re_g1_R", "--beams", "-1/1")
    assert result["errors"] == result["optimal_errors"] == [None]
    assert result["information_shares"] == [None] * 20


def test_the_formats_hold_the_same_bins():
    result = json_from(*ANGLE, "--bins", 3)
    rows = list(csv.DictReader(io.StringIO(tgcscan(*ANGLE, "--bins", 3, "--format", "csv").stdout)))
    assert [float(row["cross_section"]) for row in rows] == result["cross_sections"]
    assert float(rows[1]["rate_slope_lambda_gamma"]) == result["rate_slopes"][1][2]
    assert float(rows[1]["rate_slope_error_dg1Z"]) == result["rate_slope_errors"][1][0] > 0
    assert [float(row["cross_section_error"]) for row in rows] == result["cross_section_errors"]
    assert "sees 2 of 3 measurable directions" in tgcscan(*ANGLE, "--bins", 3).stdout
    assert tgcscan(*ANGLE, "--format", "latex").stdout.count(r"\begin{tabular}") == 2


def test_slopes_in_rare_bins_have_their_errors_or_are_withheld():
    # Lines at 240, 230, 220 and 210 GeV, each far rarer than the one before.
    Path("lumi.out").write_text("120 120\n" * 300000 + "115 115\n" * 3000 + "110 110\n" * 100
                                + "105 105\n" * 5)
    options = ["distribution", "--sqrt-s", 240, "--beamstrahlung", "lumi.out", "--variable",
               "sqrt_s_prime", "--range", "205:245", "--bins", 4, "--tolerance", "1%"]
    result = json_from(*options)
    Path("plan.csv").write_text("sqrt_s,luminosity\n210,1\n220,1\n230,1\n240,1\n")
    exact = np.array([run["rate_slopes"] for run in json_from("forecast", "plan.csv")["runs"]])
    slopes, errors = (np.array(result[key], dtype=float)
                      for key in ["rate_slopes", "rate_slope_errors"])
    assert np.isfinite(slopes).all() and np.isnan(errors[0]).all()
    assert np.all(abs(slopes - exact)[1:] < 2 * errors[1:]) and np.all(errors[3] < 0.01)

    text = tgcscan(*options).stdout
    rows = [line.split() for line in text.splitlines() if re.match(r" +2\d5 ", line)]
    shown = np.array([row[4:] for row in rows]) != "?"
    assert np.array_equal(shown, errors <= abs(slopes) / 2) and shown[3].all()
    assert "? is a slope" in text
    assert r"\textbf{? is" in tgcscan(*options, "--format", "latex").stdout


def test_degrees_in_a_range_get_a_warning_and_no_finite_error_no_accuracy():
    done = tgcscan(*ANGLE, "--range", "0:180")
    assert "cos_w lies between -1 and 1" in done.stderr and "good to" not in done.stdout
    done = tgcscan(*ANGLE, "--range", "-2:2")
    assert "warning" not in done.stderr and "good to" in done.stdout


@pytest.mark.parametrize("options, cause", [
    ("--variable cos_x", "did you mean cos_w"), ("", "--variable"),
    ("--variable cos_w --bins 0", "--bins"), ("--variable cos_w --bins 1001", "--bins"),
    ("--variable cos_w --range 0.5", "FROM:TO"), ("--variable cos_w --luminosity 0", "luminosity"),
    ("--variable cos_w --channel leptonic", "two solutions"),
    ("--variable lepton_energy --lepton-energy-min 200", "no events")])
def test_bad_input_is_refused(options, cause):
    assert cause in tgcscan("distribution", "--sqrt-s", 250, *options.split(), code=2).stderr
