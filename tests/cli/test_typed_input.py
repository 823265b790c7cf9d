"""Options and plans as people type them, through the commands."""

from pathlib import Path

import pytest
from conftest import ROOT, datasets, json_from, tgcscan

ILC = ROOT / "jobs/plans/ilc.csv"


def plan(text):
    Path("plan.csv").write_text(text)
    return "plan.csv"


def test_units_give_the_same_file_as_plain_numbers():
    tgcscan("run", "--sqrt-s", 3000, "--luminosity", 900, "--output", "a.h5")
    Path("b.conf").write_text("luminosity = 0.9 ab^-1\nm-w = 80420 MeV\n")
    tgcscan("run", "--sqrt-s", 3, "TeV", "--config", "b.conf", "--output", "b.h5")
    assert datasets("a.h5") == datasets("b.h5")
    assert json_from("report", "b.h5", "--sqrt-s", "3TeV")["sqrt_s"] == 3000


def test_the_range_of_a_histogram_has_the_unit_of_its_variable():
    histogram = ["distribution", "--sqrt-s", "0.5TeV", "--variable", "lepton_energy", "--bins", 1,
                 "--tolerance", "10%", "--range"]
    assert json_from(*histogram, "50:100GeV")["edges"] == [50, 100]
    assert "ambiguous" in tgcscan(*histogram, "0.05:0.1TeV", code=2).stderr
    assert "wrong unit" in tgcscan(*histogram, "0:90deg", code=2).stderr


def test_a_label_stays_text():
    label = r'=H & "Z", 5% \x'
    file = plan('name,sqrt_s,luminosity\n"=H & ""Z"", 5% \\x",250,2000\n2030,500,100\n')
    assert [run["label"] for run in json_from("forecast", file)["runs"]] == [label, "2030"]
    assert label in tgcscan("forecast", file).stdout
    assert r"5\% \textbackslash{}x" in tgcscan("forecast", file, "--format", "latex").stdout


def test_events_that_count_twice_are_refused_and_equal_halves_still_add_up():
    head = "sqrt_s,luminosity,channel\n"
    twice = plan(head + "240,10800,semileptonic\n240,10800,semileptonic-tagged\n")
    assert "lines 2 and 3" in tgcscan("forecast", twice, code=2).stderr
    whole = json_from("forecast", plan(head + "240,10800,\n"))
    halves = plan(head + "240,5400,\n240,5400,\n")
    assert "count twice" in tgcscan("forecast", halves).stderr
    assert json_from("forecast", halves)["errors"] == pytest.approx(whole["errors"], rel=2e-4)


def test_run_states_the_beams():
    scan = ["run", "--sqrt-s", 500, "--polarisation", "-80%"]
    assert "-0.8/0.8" in tgcscan(*scan, "--dry-run").stdout
    assert "-0.8/0.8" in tgcscan(*scan, "--output", "a.h5").stderr


@pytest.mark.parametrize("arguments, advice", [
    (["forecast", ILC, "--basis", "lr", "--parameters", "dg1Z"], "--basis lep"),
    (["forecast", ILC, "--basis", "SMEFT"], "warsaw"),
    (["run", "--energy", 500], "--help")])
def test_there_is_no_wild_guess(arguments, advice):
    message = tgcscan(*arguments, code=2).stderr
    assert advice in message and "did you mean" not in message


def test_report_names_the_true_cause_of_a_failed_point():
    tgcscan("run", "--sqrt-s", 500, "--beams", "0/0/1e-100/1e-100", "--output", "a.h5", code=3)
    text = tgcscan("report", "a.h5").stdout
    assert "transverse polarisation is so small" in text
    assert "--store full" not in text and "cuts" not in text
