"""Radiation, beamstrahlung and the width, through the commands."""

from pathlib import Path

import numpy as np
import pytest
from conftest import datasets, json_from, tgcscan

SCAN = ["run", "--sqrt-s", "480,520", "--polarisation", "-1,0.5", "--isr", "--beamstrahlung",
        "ilc500"]


def plan(*rows):
    Path("plan.csv").write_text("\n".join(["sqrt_s,luminosity,beamstrahlung", *rows]))
    return "plan.csv"


def test_a_scan_is_the_same_on_any_ranks_from_a_file_and_in_shards():
    tgcscan(*SCAN, "--output", "one.h5")
    Path("real.conf").write_text("isr = on\nbeamstrahlung = ilc500\n")
    tgcscan(*SCAN[:5], "--config", "real.conf", "--output", "three.h5", ranks=3)
    for shard in (0, 1):
        tgcscan(*SCAN, "--shard", f"{shard}/2", "--output", f"{shard}.h5")
    tgcscan("merge", "0.h5", "1.h5", "--output", "merged.h5")
    assert datasets("one.h5") == datasets("three.h5") == datasets("merged.h5")
    assert "finished already" in tgcscan(*SCAN, "--output", "one.h5", "--resume").stderr
    assert "beamstrahlung" in tgcscan(*SCAN[:6], "--output", "one.h5", "--resume", code=2).stderr


def test_a_scan_with_a_spectrum_is_reported_in_lr_alone():
    tgcscan("run", "--sqrt-s", 500, "--isr", "--output", "scan.h5")
    assert "tgcscan forecast" in tgcscan("report", "scan.h5", "--basis", "lep", code=2).stderr
    chosen = ["--basis", "lr", "--parameters", "re_g1_L,re_kappa_R"]
    report = json_from("report", "scan.h5", *chosen)
    forecast = json_from("forecast", plan("500,1000,"), "--isr", *chosen)
    assert report["measurement"]["isr"] is True
    np.testing.assert_allclose(report["errors"], forecast["errors"], rtol=2e-3)


def test_a_forecast_says_what_each_run_had():
    rows = plan("250,1000,ilc250", "500,1000,0.5/8/-0.6", "1000,1000,")
    result = json_from("forecast", rows, "--isr")
    assert result["measurement"]["isr"] is True
    assert [run["beamstrahlung"] for run in result["runs"]] == ["ilc250", "0.5/8/-0.6", "none"]
    text = tgcscan("forecast", rows, "--isr").stdout
    assert "ISR on" in text and "ilc250" in text


def test_a_preset_is_refused_at_another_energy():
    message = tgcscan("forecast", plan("250,1,ilc250", "500,1,ilc250"), code=2).stderr
    assert "line 3" in message and "is for 250 GeV" in message
    assert "is for 500 GeV" in tgcscan("run", "--sqrt-s", "500:600:3", *SCAN[5:], code=2).stderr


@pytest.mark.parametrize("sqrt_s, options, warning", [
    (500, ["--isr-alpha", "1/128"], "without --isr"),
    (500, ["--w-mass-window", 10], "without --w-width"),
    (162, [], "--w-width"),
    (350, ["--w-width", 2.09, "--w-mass-window", 60, "--tolerance", 0.1], "gauge invariant")])
def test_doubtful_settings_get_a_warning(sqrt_s, options, warning):
    assert warning in tgcscan("forecast", plan(f"{sqrt_s},1000,"), *options).stderr


def test_a_width_allows_energies_below_threshold():
    options = ["--w-width", 2.09, "--tolerance", 0.02]
    assert "threshold" in tgcscan("forecast", plan("157,1000,"), code=2).stderr
    forecast = json_from("forecast", "plan.csv", *options)
    tgcscan("run", "--sqrt-s", 157, *options, "--output", "scan.h5")
    report = json_from("report", "scan.h5", "--basis", "lep")
    np.testing.assert_allclose(report["errors"], forecast["errors"], rtol=0.04)


def test_a_fit_takes_the_cuts_on_pt_and_delta_r():
    cuts = ["--lepton-pt-min", 25, "--jet-pt-min", 25, "--delta-r-min", 0.8, "--tolerance", 0.01]
    tgcscan("generate", "--sqrt-s", 500, "--events", 20000, "--output", "events.lhe")
    fit = json_from("fit", "events.lhe", *cuts)
    kept, whole = (json_from("forecast", plan("500,1,"), *options)["runs"][0]["cross_section"]
                   for options in (cuts, []))
    assert fit["events"] / 20000 == pytest.approx(kept / whole, abs=0.015)
    assert np.all(np.abs(fit["estimate"]) < 4 * np.array(fit["errors"]))
