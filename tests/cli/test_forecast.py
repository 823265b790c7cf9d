"""forecast: its accuracy, its lists of channels and its threads."""

import json
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, json_from, tgcscan

ILC = ROOT / "jobs/plans/ilc.csv"
CUTS = ["--lepton-cos-max", 0.95, "--jet-cos-max", 0.95, "--lepton-energy-min", 10]
ALL = ["semileptonic", "hadronic", "leptonic"]


def plan(*rows):
    Path("plan.csv").write_text("\n".join(["sqrt_s,luminosity,channel", *rows]))
    return "plan.csv"


@pytest.mark.parametrize("options, tolerance", [([], 1e-4), (["--channel", "all", *CUTS], 1e-3),
                                                (["--channel", "all", "--tolerance", "1%"], 0.01)])
def test_the_accuracy_is_stated(options, tolerance):
    result = json_from("forecast", ILC, *options)
    assert result["tolerance"] == tolerance
    assert result["integration_error"] <= max(run["integration_error"] for run in result["runs"])
    for part in [result, *result["runs"]]:
        assert 0 < part["integration_error"] <= tolerance and part["status"] == 0


def test_a_missed_tolerance_is_exit_code_3():
    arguments = ["forecast", plan("500,1000,"), "--tolerance", 1e-11]
    done = tgcscan(*arguments, "--format", "json", code=3)
    result = json.loads(done.stdout)
    assert "missed the tolerance" in done.stderr
    assert result["status"] == result["runs"][0]["status"] == 1
    assert result["integration_error"] > 1e-11
    assert "MISSES" in tgcscan(*arguments, code=3).stdout


def test_a_list_repeats_the_rows_without_a_channel():
    rows = [f"240,1000,{channel}" for channel in ALL]
    by_hand = json_from("forecast", plan(*rows, "365,500,hadronic"))
    file = plan("240,1000,", "365,500,hadronic")
    Path("a.conf").write_text("channel = Semileptonic, hadronic, leptonic\n")
    assert json_from("forecast", file, "--channel", "all") == by_hand
    assert json_from("forecast", file, "--config", "a.conf") == by_hand
    assert " + ".join(ALL) in tgcscan("forecast", file, "--channel", "all").stdout


@pytest.mark.parametrize("options, cause", [
    (["--channel", "hadronic,hadronic"], "named twice"),
    (["--channel", "all,leptonic"], "named twice"),
    (["--channel", "semileptonic-tagged,semileptonic"], "the same events"),
    (["--channel", "hadronic,leptonc"], "did you mean leptonic"),
    (["--channel", "all", "--method", "cubature"], "--method: the method cubature covers only"),
    (["--threads", 0], "--threads")])
def test_bad_options_are_refused(options, cause):
    assert cause in tgcscan("forecast", ILC, *options, code=2).stderr


@pytest.mark.parametrize("command", [["run", "--sqrt-s", 500], ["fit", "events.lhe"]])
@pytest.mark.parametrize("channels", ["all", "semileptonic,hadronic"])
def test_other_commands_take_one_channel(command, channels):
    assert "forecast --channel" in tgcscan(*command, "--channel", channels, code=2).stderr


def test_the_channels_of_a_run_share_its_rate_uncertainty():
    arguments = ["forecast", plan("240,10800,", "365,3120,"), "--channel", "all", *CUTS,
                 "--basis", "warsaw"]
    result = json_from(*arguments, "--rate-uncertainty", "1%")
    runs = result["runs"]
    slopes = np.array([run["rate_slopes"] for run in runs])
    covariance = np.diag([1 / run["events"] for run in runs])
    covariance += [[0.01**2 * (a["sqrt_s"] == b["sqrt_s"]) for a in runs] for b in runs]
    information = json_from(*arguments)["information"] + slopes.T @ np.linalg.solve(covariance,
                                                                                    slopes)
    np.testing.assert_allclose(result["errors"], np.sqrt(np.diag(np.linalg.inv(information))),
                               rtol=2e-3)
    np.testing.assert_allclose(np.sum([run["variance_shares"] for run in runs], axis=0), 1)


def test_the_best_sharing_knows_the_shared_rate():
    arguments = ["forecast", ILC, "--channel", "semileptonic,hadronic", "--jet-cos-max", 0.9,
                 "--basis", "warsaw", "--rate-uncertainty", "0.1%"]
    planned, best = json_from(*arguments), json_from(*arguments, "--optimise-sharing")
    gain = np.sqrt(np.linalg.det(best["information"]) / np.linalg.det(planned["information"]))
    assert best["sharing"]["volume_gain"] == pytest.approx(gain, rel=6e-3)
    np.testing.assert_allclose(best["sharing"]["planned_errors"], planned["errors"], rtol=2e-3)


def test_threads_change_nothing():
    arguments = ["forecast", ILC, "--channel", "all", "--format", "json", "--quiet"]
    one, many = tgcscan(*arguments, "--threads", 1), tgcscan(*arguments)
    assert one.stdout == many.stdout and one.stderr == many.stderr == ""
