"""report on the JSON of forecast and fit, and several results side by side."""

import csv
import io
import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, json_from, tgcscan

OLD_FORECAST = ROOT / "tests/data/format_1_forecast.json"
OLD_FIT = ROOT / "tests/data/format_1_fit.json"


def plan(name="plan.csv", text="sqrt_s,luminosity,p_minus,p_plus\n500,1000,-0.8,0.3\n"):
    Path(name).write_text(text)
    return name


def events(count, name, *options):
    tgcscan("generate", "--sqrt-s", 500, "--events", count, "--output", name, *options)
    return name


def rows_from(*arguments):
    return list(csv.DictReader(io.StringIO(tgcscan(*arguments, "--format", "csv").stdout)))


@pytest.mark.parametrize("command", [
    ["forecast", "plan.csv", "--basis", "lr", "--cos-theta-max", 0.9],
    ["forecast", ROOT / "jobs/plans/clic.csv", "--optimise-sharing", "--rate-uncertainty", "free"],
    ["fit", "a.lhe", "--basis", "hisz"]])
def test_a_saved_result_prints_as_the_command_did(command):
    plan()
    events(400, "a.lhe")
    text = tgcscan(*command, "--save", "a.json").stdout
    assert tgcscan("report", "a.json").stdout == text
    assert tgcscan("report", "/dev/stdin", input=Path("a.json").read_text()).stdout == text
    for name in ["csv", "json", "latex"]:
        assert (tgcscan("report", "a.json", "--format", name).stdout
                == tgcscan(*command, "--format", name).stdout)
    assert "--overwrite" in tgcscan(*command, "--save", "a.json", code=2).stderr


def test_an_input_is_never_saved_over():
    done = tgcscan("forecast", plan(), "--save", "plan.csv", "--overwrite", code=2)
    assert "input files" in done.stderr and Path("plan.csv").read_text().startswith("sqrt_s")


def test_the_measurement_is_that_of_the_runs():
    plan(text="sqrt_s,luminosity,efficiency,channel\n250,1,0.5,hadronic\n500,1,0.25,hadronic\n")
    options = ["forecast", "plan.csv", "--cos-theta-max", 0.9, "--tolerance", "5%"]
    measurement = json_from(*options)["measurement"]
    assert [measurement[key] for key in ["channel", "efficiency", "cos_theta_max"]] == [
        "hadronic", None, 0.9]
    assert "efficiency 50% or 25% by run, |cos Theta| < 0.9" in tgcscan(*options).stdout
    row = rows_from(*options)[0]
    assert (row["channel_hadronic"], row["cos_theta_max"]) == ("1", "0.9")
    assert list(rows_from("forecast", plan())[0])[-1] == "correlation_lambda_gamma"


def test_a_split_sample_has_its_luminosity_once():
    for channel, total in [("semileptonic-tagged", 100), ("semileptonic", 200)]:
        plan(text="sqrt_s,luminosity,efficiency,channel\n500,100,0.3,semileptonic\n"
                  f"500,100,0.5,{channel}\n")
        latex = tgcscan("forecast", "plan.csv", "--tolerance", "5%", "--format", "latex").stdout
        assert f"Forecast for ${total}$~fb" in latex


def test_a_caption_says_what_ran_at_each_energy():
    plan(text="collider,sqrt_s,luminosity,beams\nILC,250,1500,-0.8/0.3\nILC,250,500,0.8/-0.3\n"
              "ILC,500,4000,0.8/-0.3\nFCC-ee,240,900,0/0\nFCC-ee,365,100,0/0\n")
    text = tgcscan("forecast", "plan.csv", "--table", "errors", "--alpha", 0.008,
                   "--polarisation-uncertainty", 0.0025, "--save", "a.json").stdout
    assert ("900/fb at 240 GeV, 100/fb at 365 GeV, each with unpolarised beams; 2000/fb at 250 GeV "
            "with beams -0.8/0.3 (75%), 0.8/-0.3 (25%); 4000/fb at 500 GeV with beams 0.8/-0.3; "
            "ILC + FCC-ee added together") in text
    latex = tgcscan("report", "a.json", "--table", "errors", "--format", "latex").stdout
    caption = re.search(r"\\caption.*", latex)[0]
    for words in [r"at $250$~GeV with $P^-/P^+=$~$-0.8/0.3$~($75$\%)", "FCC-ee added together",
                  r"\alpha=1/125", r"polarisation known to $0.25$\%", "one standard deviation"]:
        assert words in caption
    assert not re.search(r"(?m)^%.*allowbreak", latex)


@pytest.mark.parametrize("words, says", [
    ("forecast plan.csv --isr on", "write --isr or --isr=off"),
    ("forecast plan.csv plan.csv --labels ILC FCC", "--labels A,B"),
    ("report plan.csv --labels ILC FCC", "--labels A,B"),
    ("forecast plan.csv --beams -0.8/0.3", "columns of its plan")])
def test_a_likely_slip_is_named(words, says):
    plan()
    assert says in tgcscan(*words.split(), code=2).stderr


def test_release_1_is_read_and_says_what_it_lacks():
    for file in [OLD_FORECAST, OLD_FIT]:
        old = json.loads(file.read_text())
        assert [float(row["error"]) for row in rows_from("report", file)] == old["errors"]
        assert json_from("report", file) == old
        assert "not recorded" in tgcscan("report", file).stdout
    assert "no model check" in tgcscan("report", OLD_FORECAST, OLD_FIT).stdout.splitlines()[0]


def test_side_by_side_says_what_differs():
    a = json_from("forecast", plan(), "--save", "a.json")
    b = json_from("forecast", plan(), "--cos-theta-max", 0.5, "--parameters", "lambda_gamma,dg1Z",
                  "--save", "b.json")
    both = ["report", "a.json", "b.json", "--labels", "all (a, b), cut"]
    text = tgcscan(*both).stdout
    assert text.startswith("The free parameters differ") and "differ in their cuts" in text
    assert "\ncut: 1000/fb at 500 GeV with beams -0.8/0.3; |cos Theta| < 0.5" in text
    shown = re.search(r"dg1Z +(.*)", text)[1].split()
    assert np.array(shown, float) == pytest.approx([a["errors"][0], b["errors"][1]], rel=1e-3)
    assert re.search(r"dkappa_gamma +\S+ +fixed", text)
    assert json_from(*both) == {"forecasts": [a | {"label": "all (a, b)"}, b | {"label": "cut"}]}
    assert [row["label"] for row in rows_from(*both[:-1], "=x, y; z")] == ["'=x, y"] * 3 + ["z"] * 2
    assert "2, not 3" in tgcscan(*both[:-1], "x,y,z", code=2).stderr
    tgcscan("forecast", plan(), "--basis", "hisz", "--save", "c.json")
    assert "one --basis" in tgcscan("report", "a.json", "c.json", code=2).stderr


def test_a_failed_check_stays_in_front():
    tgcscan("fit", events(400, "a.lhe", "--isr"), "--reference", events(4000, "b.lhe", "--seed", 2),
            "--save", "bad.json")
    for files in [["bad.json"], [OLD_FORECAST, "bad.json"]]:
        for name in ["text", "latex"]:
            done = tgcscan("report", *files, "--format", name, "--table", "errors")
            assert "CHECK FAILED" in done.stdout.splitlines()[0] and "CHECK FAILED" in done.stderr
        assert "model check failed" in re.search(r"\\caption.*", done.stdout)[0]


def test_damaged_and_foreign_json_is_refused():
    good = json_from("forecast", plan())
    text = json.dumps(good)
    cases = {"": "empty", text[:500]: "truncated", text + text: "line 1", "[1]": "not the JSON",
             "[" * 9999: "nested", '{"forecasts": []}': "empty", '{"a": 1e999}': "too large",
             json.dumps(json_from("report", ROOT / "tests/data/format_1.h5")): "of a scan"}
    for key, value in [("errors", [1, 2]), ("errors", [1, -1, 1]), ("errors_alone", [1, "1", 1]),
                       ("unit", "GeV"), ("runs", []), ("runs", [{}]), ("parameters", ["x"]),
                       ("correlation", [[2] * 3] * 3), ("measurement", 3),
                       ("errors", [1, None, 1])]:
        cases[json.dumps(good | {key: value})] = key
    for content, cause in cases.items():
        Path("a.json").write_text(content)
        done = tgcscan("report", "a.json", code=2)
        assert cause in done.stderr and "a.json" in done.stderr and done.stdout == ""


def test_one_table_alone():
    text = tgcscan("forecast", plan(), "--table", "errors").stdout
    assert "Errors in" in text and "Runs" not in text and "Correlations" not in text
    assert rows_from("forecast", plan(), "--table", "runs")[0]["luminosity"] == "1000"
    assert tgcscan("forecast", plan(), "--table", "eror", code=2).stdout == ""
    assert "Errors in" in tgcscan("forecast", plan(), "--table", "sharing", code=2).stdout


def test_two_colliders_take_two_commands():
    Path("jobs").symlink_to(ROOT / "jobs")
    page = (ROOT / "docs/comparisons.md").read_text()
    commands = re.findall(r"```sh\n(.*?)```", page, re.S)[0].replace("\\\n", "")
    assert len(commands.splitlines()) == 2
    subprocess.run(["bash", "-ec", commands], check=True)
    forecasts = json.loads(Path("colliders.json").read_text())["forecasts"]
    assert [forecast["label"] for forecast in forecasts] == ["ILC", "FCC-ee"]
    table = Path("colliders.tex").read_text()
    assert table.count(r"\begin{tabular}") == 1 and r"|\cos\theta_\ell|<0.98" in table
    power = int(re.search(r"\[10\^\{(-\d)\}\]", table)[1])
    shown = re.findall(r"& \$([\d.]+)\$", re.search(r"\$\\Delta g_1\^Z\$ &.*", table)[0])
    assert np.array(shown, float) * 10.0**power == pytest.approx(
        [forecast["errors"][0] for forecast in forecasts], rel=2e-3)
    assert Path("colliders.pdf").read_bytes().startswith(b"%PDF")
