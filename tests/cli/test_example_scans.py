"""The configurations and plans in jobs/ are accepted, and are what their comments say."""

import re
from pathlib import Path

import h5py
import pytest

from conftest import ROOT, json_from, tgcscan

PLANS = ROOT / "jobs" / "plans"
REALISTIC = ("--config", ROOT / "jobs" / "realistic.conf", "--tolerance", "10%", "--quiet")


@pytest.mark.parametrize("config", sorted((ROOT / "jobs" / "scans").glob("*.conf")),
                         ids=lambda path: path.stem)
def test_example_has_the_size_that_it_states(config):
    stated = re.search(r"(\d+) points", config.read_text()).group(1)
    assert f"Grid: {stated} points" in tgcscan("run", "--config", config, "--dry-run").stdout


@pytest.mark.parametrize("plan", sorted(PLANS.glob("*.csv")), ids=lambda path: path.stem)
def test_the_realistic_configuration_serves_every_plan_without_a_warning(plan: Path) -> None:
    done = tgcscan("forecast", plan, *REALISTIC)
    assert done.stderr == ""
    assert "ISR on" in done.stdout and "W width 2.09 GeV" in done.stdout


def test_the_realistic_configuration_serves_a_scan_without_a_warning() -> None:
    assert tgcscan("run", *REALISTIC, "--sqrt-s", "157,240", "--output", "a.h5").stderr == ""
    with h5py.File("a.h5") as file:
        assert {"isr = on", "w-width = 2.09"} <= set(file.attrs["config"].splitlines())


@pytest.mark.parametrize("collider, presets", [
    ("ilc", {250: "ilc250", 500: "ilc500"}),
    ("clic", {380: "none", 1500: "none", 3000: "mg-clic3000"})])
def test_a_plan_with_beamstrahlung_has_the_runs_of_the_plain_one(
        collider: str, presets: dict[int, str]) -> None:
    plain, real = (json_from("forecast", PLANS / f"{name}.csv", "--tolerance", "10%")["runs"]
                   for name in (collider, f"{collider}-beamstrahlung"))
    for key in ("sqrt_s", "luminosity", "p_minus", "p_plus"):
        assert [run[key] for run in real] == [run[key] for run in plain]
    assert [run["beamstrahlung"] for run in real] == [presets[run["sqrt_s"]] for run in real]
