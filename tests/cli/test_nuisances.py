"""forecast: nuisance parameters and the error budget."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, json_from, tgcscan

ILC = ROOT / "jobs/plans/ilc.csv"
NAMES = ["dg1Z", "dkappa_gamma", "lambda_gamma"]
REFERENCE = list(csv.DictReader((ROOT / "tests/data/reference/nuisances.csv").open()))


def plan(*rows):
    Path("plan.csv").write_text("\n".join(["sqrt_s,luminosity,p_minus,p_plus", *rows]))
    return "plan.csv"


def rows_of(name, *energies):
    lines = (ROOT / "jobs/plans" / name).read_text().splitlines()
    return [line + ",0,0" * (line.count(",") == 1) for line in lines if line.startswith(energies)]


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["plan"] + case["options"])
def test_the_separate_implementation(case):
    rows = {"ilc_250": rows_of("ilc.csv", "250"),
            "fcc_240_365": rows_of("fcc-ee.csv", "240", "365")}[case["plan"]]
    result = json_from("forecast", plan(*rows), *case["options"].split())
    np.testing.assert_allclose(result["errors"], [float(case[name]) for name in NAMES], rtol=3e-4)


def test_all_kinds_together_against_one_dense_matrix():
    """In four LR couplings, with the rates' slopes in P from the cross sections of other beams."""
    beams = [(-0.8, 0.3), (0.8, -0.3), (0.8, 0.3), (0, 0)]
    channels = ["semileptonic", "hadronic"]
    kept = ["re_g1_L", "re_kappa_L", "re_g1_R", "re_kappa_R"]
    options = ["--basis", "lr", "--parameters", ",".join(kept), "--tolerance", 1e-5]
    standard_right = 4 * (1 - (80.42 / 91.19)**2) / (1 - (250 / 91.19)**2)
    left, right = (json_from("forecast", plan(f"250,1,{p},{-p}"))["runs"][0]["cross_section"]
                   for p in (-1, 1))

    result = json_from("forecast", plan(*(f"250,500,{a},{b}" for a, b in beams)), *options,
                       "--channel", ",".join(channels), "--polarisation-uncertainty", "0.5%",
                       "--luminosity-uncertainty", "free", "--efficiency-uncertainty", 0.002,
                       "--rate-uncertainty", 0.001)
    names = kept + [entry["name"].removesuffix(" at 250 GeV") for entry in result["nuisances"]]
    priors = {"luminosity": np.inf} | {f"efficiency of {name}": 0.002 for name in channels}
    unit = dict(zip(names, np.eye(len(names))))
    information = np.zeros((len(names), len(names)))
    for a, b in beams:
        priors |= {f"rate of {a}/{b}": 0.001, f"p_minus of {a}": 0.005 * (abs(a) or 1),
                   f"p_plus of {b}": 0.005 * (abs(b) or 1)}
        minus, plus = unit[f"p_minus of {a}"], unit[f"p_plus of {b}"]
        weights = np.array([(1 - a) * (1 + b), (1 + a) * (1 - b)])
        slopes = np.array([plus * (1 - a) - minus * (1 + b), minus * (1 - b) - plus * (1 + a)])
        shift = (slopes[1] / weights[1] - slopes[0] / weights[0]) / 2 * standard_right
        couplings = np.eye(4, len(names)) + np.outer([0, 0, 1, 1], shift)
        for channel in channels:
            alone = json_from("forecast", plan(f"250,500,{a},{b}"), *options, "--channel", channel)
            rate = (alone["runs"][0]["rate_slopes"] @ np.eye(4, len(names))
                    + [left, right] @ slopes / ([left, right] @ weights) + unit["luminosity"]
                    + unit[f"efficiency of {channel}"] + unit[f"rate of {a}/{b}"])
            information += couplings.T @ alone["information"] @ couplings
            information += alone["runs"][0]["events"] * np.outer(rate, rate)
    assert sorted(priors) == sorted(names[4:])
    information += np.diag([priors.get(name, np.inf)**-2 for name in names])

    found = result["errors"] + [nuisance["error"] for nuisance in result["nuisances"]]
    np.testing.assert_allclose(found, np.sqrt(np.diag(np.linalg.inv(information))), rtol=5e-5)
    assert [n["prior"] or np.inf for n in result["nuisances"]] == [priors[n] for n in names[4:]]
    np.testing.assert_allclose(np.sum([run["variance_shares"] for run in result["runs"]], 0), 1)


def test_a_free_rate_tells_nothing_and_a_faint_spectrum_changes_nothing():
    arguments = ["forecast", ILC, "--polarisation-uncertainty", "free"]
    expected = json_from(*arguments)["errors"]
    np.testing.assert_allclose(json_from(*arguments, "--rate-uncertainty", "free")["errors"],
                               expected, rtol=1e-9)
    np.testing.assert_allclose(json_from(*arguments, "--beamstrahlung", "0.9999/100/0")["errors"],
                               expected, rtol=1e-3)


def test_a_configuration_can_give_them():
    Path("a.conf").write_text("polarisation-uncertainty = 0.25%\nluminosity-uncertainty = free\n")
    result = json_from("forecast", ILC, "--config", "a.conf")
    assert result == json_from("forecast", ILC, "--polarisation-uncertainty", 0.0025,
                               "--luminosity-uncertainty", "free")
    assert result["luminosity_uncertainty"] == "free" and result["uses_rates"]
    assert result["rate_uncertainty"] is None


@pytest.mark.parametrize("value", ["-1%", "2", "unknown", "nan"])
def test_a_bad_width_is_refused(value):
    message = tgcscan("forecast", ILC, f"--efficiency-uncertainty={value}", code=2).stderr
    assert "--efficiency-uncertainty" in message and "free" in message


def test_large_plans_have_stated_limits():
    arguments = ["forecast", plan(*(f"250,10,{n / 200},0" for n in range(101)))]
    assert "100" in tgcscan(*arguments, "--polarisation-uncertainty", "free", code=2).stderr
    assert "100" in tgcscan(*arguments, "--rate-uncertainty", 0.01, "--optimise-sharing",
                            code=2).stderr
    assert len(json_from(*arguments, "--rate-uncertainty", 0.01)["nuisances"]) == 101


@pytest.mark.parametrize("options", ["", "--rate-uncertainty free", "--luminosity-uncertainty 1%"])
def test_the_best_sharing_does_not_depend_on_the_planned_one(options):
    """Settings that share a free polarisation may pay together although neither pays alone."""
    beams = [(a, b) for a in (-0.8, 0, 0.8) for b in (-0.3, 0, 0.3)]
    volumes = []
    for weights in 10**np.random.default_rng(1).uniform(-8, 0, (5, 2, len(beams))):
        rows = [f"{sqrt_s},{1000 * weight / own.sum():.12e},{a},{b}"
                for sqrt_s, own in zip((250, 500), weights) for weight, (a, b) in zip(own, beams)]
        best = json_from("forecast", plan(*rows), "--optimise-sharing", *options.split(),
                         "--polarisation-uncertainty", "free")
        volumes.append(np.linalg.slogdet(best["information"])[1])
    assert np.ptp(volumes) < 1e-5


def test_each_step_of_the_budget_is_a_forecast_of_its_own():
    steps = {"ideal": [], "isr": ["--isr"], "cuts": ["--cos-theta-max", 0.9],
             "efficiency": ["--efficiency", 0.5], "rates": ["--luminosity-uncertainty", 0],
             "polarisation_uncertainty": ["--polarisation-uncertainty", 0.01],
             "efficiency_uncertainty": ["--efficiency-uncertainty", 0.01]}
    arguments = ["forecast", plan("250,900,-0.8,0.3", "250,900,0.8,-0.3")]
    whole = [*arguments, *sum(steps.values(), [])]
    budget = json_from(*whole, "--budget", "all")["budget"]
    assert [step["step"] for step in budget] == list(steps)
    for step in budget:
        arguments += steps[step["step"]]
        np.testing.assert_allclose(step["errors"], json_from(*arguments)["errors"], rtol=2e-3)
    added = np.array([step["added"] for step in budget])
    np.testing.assert_allclose(np.sum(added * abs(added), 0), np.square(budget[-1]["errors"]))
    assert np.all(added[4] < 0)

    brief = json_from(*whole)
    assert [step["step"] for step in brief["budget"]] == ["statistical", *list(steps)[4:]]
    assert brief["budget"][-1]["errors"] == pytest.approx(brief["errors"], rel=1e-12)
    table = list(csv.DictReader(io.StringIO(tgcscan(*whole, "--format", "csv").stdout)))
    assert [float(row["added_by_rates"]) for row in table] == brief["budget"][1]["added"]
    for name in ["text", "latex"]:
        text = tgcscan(*whole, "--format", name).stdout
        assert "Error budget" in text and "efficiency of semileptonic at 250 GeV" in text


def test_a_detector_brings_the_ideal_errors():
    perfect = ["forecast", plan("3000,1000,-0.8,0"), "--polarisation-uncertainty", 0.01]
    smeared = [*perfect, "--jet-energy-resolution", 0.1, "--jet-angle-resolution", 0.03,
               "--tolerance", "5%"]
    result, expected = json_from(*smeared), json_from(*perfect)
    assert "ideal_errors" not in expected
    np.testing.assert_allclose(result["ideal_errors"], expected["errors"], rtol=1e-3)
    assert np.all(np.array(result["errors"]) > result["ideal_errors"])
    first, second, _ = result["budget"]
    assert (first["step"], second["step"]) == ("statistical", "detector")
    np.testing.assert_allclose(first["errors"], expected["budget"][0]["errors"], rtol=1e-3)
    assert "ideal_error" in tgcscan(*smeared).stdout


def test_runs_below_threshold_enter_the_budget_with_the_width():
    options = ["--w-width", 2.09, "--budget", "all", "--tolerance", "5%"]
    ideal, width = json_from("forecast", plan("157,1000,0,0"), *options)["budget"]
    assert ideal["errors"] == [None] * 3 and ideal["runs_left_out"] == 1
    assert all(width["errors"]) and width["runs_left_out"] == 0


def test_the_parts_of_a_sample_are_the_same_collisions():
    def arguments(*rows):
        header = "sqrt_s,luminosity,p_minus,efficiency,channel"
        Path("parts.csv").write_text("\n".join([header, "250,1000,-0.8,0.8,", *rows]))
        return "forecast", "parts.csv", "--optimise-sharing", "--budget", "all", "--tolerance", 0.01

    # A few tagged events change next to nothing, unless they count as a run of their own.
    whole = json_from(*arguments("250,1000,0.8,0.8,"))
    split = json_from(*arguments("250,1000,0.8,0.7999,", "250,1000,0.8,1e-4,semileptonic-tagged"))
    assert [step["step"] for step in split["budget"]] == ["ideal", "efficiency"]
    for ours, theirs in zip(split["budget"], whole["budget"]):
        np.testing.assert_allclose(ours["errors"], theirs["errors"], rtol=1e-3)
    assert "separate runs" in tgcscan(*arguments("250,1000,0.8,0.5,", "250,1000,0.8,0.3,")).stderr


def test_tagging_that_no_row_can_use_is_named():
    tags = ["--jet-tag-fraction", 0.4, "--tolerance", "5%"]
    Path("jets.csv").write_text("sqrt_s,luminosity,channel\n250,1000,hadronic")
    assert "jet tagging" in tgcscan("forecast", "jets.csv", *tags).stderr
    both = tgcscan("forecast", plan("250,1000,0,0"), "--channel", "hadronic,semileptonic", *tags)
    assert "jet tagging" not in both.stderr


def test_a_forgotten_per_cent_sign_is_named():
    one = plan("250,1000,-0.8,0.3")
    assert "25%" in tgcscan("forecast", one, "--polarisation-uncertainty", 0.25).stderr
    assert tgcscan("forecast", one, "--polarisation-uncertainty", "0.25%").stderr == ""
