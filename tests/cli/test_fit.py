"""fit: what it reads from event files, and the forms of its output."""

import bz2
import csv
import gzip
import io
import json
import lzma
import re
import subprocess
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr
from conftest import ROOT, json_from, tgcscan
from lhe_files import (MOMENTUM, SPIN, cos_production, generated, inside_madgraphs_default_cuts,
                       single_ws, write)

FORMAT_1 = ROOT / "tests/data/format_1.h5"
DECAY_CHAIN = "generate e- e+ > w- w+, w- > l- vl~, w+ > j j\n"
DEFAULT_CUTS = "20.0 = ptj\n10.0 = ptl\n5.0 = etaj\n2.5 = etal\n0.4 = drjj\n0.4 = drjl\n"


def generate(name, *options):
    tgcscan("generate", "--sqrt-s", 500, "--events", 10000, "--output", name, *options)


def test_fit_finds_what_generate_was_given():
    sample = ["--beams", "0.8/-0.3", "--seed", 2]
    generate("a.lhe.gz", *sample, "--set", "dg1Z=0.03", "lambda_gamma=-0.05")
    fit = json_from("fit", "a.lhe.gz")
    assert (fit["events"], fit["p_minus"], fit["beams_source"]) == (10000, 0.8, "header")
    pulls = (np.array(fit["estimate"]) - [0.03, 0, -0.05]) / fit["errors"]
    assert np.abs(pulls).max() < 3
    assert fit["chi2"] > 50 and fit["degrees_of_freedom"] == 3

    generate("same.lhe", *sample, "--set", "dg1Z=0.03", "--set", "lambda_gamma=-0.05")
    assert Path("same.lhe").read_bytes() == gzip.decompress(Path("a.lhe.gz").read_bytes())
    twice = json_from("fit", "a.lhe.gz", "same.lhe")
    np.testing.assert_allclose(twice["estimate"], fit["estimate"], atol=1e-8)
    assert "disagrees" in tgcscan("fit", "a.lhe.gz", "--beams", "0/0").stderr
    cut = json_from("fit", "a.lhe.gz", "--cos-theta-max", 0.9)
    assert cut["events"] + cut["rejected"]["failed_cuts"] == 10000 > cut["events"]


def test_files_that_do_not_belong_together_are_refused():
    generate("a.lhe")
    generate("b.lhe", "--beams", "0.8/0")
    assert "each polarisation" in tgcscan("fit", "a.lhe", "b.lhe", code=2).stderr
    assert "--reference" in tgcscan("fit", "a.lhe", "--reference", "b.lhe", code=2).stderr
    assert "semileptonic" in tgcscan("fit", "a.lhe", "--channel", "hadronic", code=2).stderr
    assert "exists" in tgcscan("fit", "a.lhe", "--observables", "b.lhe", code=2).stderr
    tgcscan("fit", "a.lhe", "--observables", "./a.lhe", "--overwrite", code=2)
    generate("c.lhe", "--set", "dg1Z=0.1")
    assert "anomalous" in tgcscan("fit", "a.lhe", "--reference", "c.lhe", code=2).stderr


def test_fit_voices_its_doubts():
    generate("a.lhe", "--beams", "0.8/0", "--m-w", 80)
    Path("bare.lhe").write_text(re.sub("(?s)<header>.*</header>", "", Path("a.lhe").read_text()))
    warnings = tgcscan("fit", "a.lhe", "bare.lhe", "./a.lhe").stderr
    for doubt in ["--m-w 80 ", "bare.lhe does not state its polarisation", "given twice"]:
        assert doubt in warnings


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_the_observables_have_the_scans_moments(engine):
    generate("a.lhe", "--beams", "0/0/0.8/0.6")
    tgcscan("fit", "a.lhe", "--observables", "o.h5")
    with xr.open_dataset("o.h5", engine=engine) as events, h5py.File(FORMAT_1) as scan:
        variances = np.diag(scan["information"][0, 1])
        pulls = (events.observables.mean("event") - scan["sigma1"][0, 1]) / np.sqrt(variances / 1e4)
        assert np.abs(pulls).max() < 4
        assert float(events.cos_production.mean()) > 0.5
        assert set(np.unique(events.lepton_charge)) == {-1, 1}
        assert float(events.weight[0]) == pytest.approx(scan["cross_section"][0, 1] * 8 / 27e3)


def is_sound(fit, truth=0):
    """The check has passed, and the Standard Model, or else the truth, is not excluded."""
    if not fit["model_check"]["passed"]:
        return False
    if np.any(truth):
        return np.abs((np.array(fit["estimate"]) - truth) / fit["errors"]).max() < 3.5
    return fit["p_value"] > 1e-3


def deviations(fit):
    assert not fit["model_check"]["passed"]
    return " ".join(fit["model_check"]["deviations"])


def test_the_process_line_and_the_spins_tell_the_polarisation():
    events = generated(400, "--beams", "1/-1")
    clean = json_from("fit", write("clean.lhe", events, "100 = polbeam1\n-100 = polbeam2"))
    assert is_sound(clean)
    unset = "0.0 = polbeam1\n0.0 = polbeam2\n"
    write("process_line", events, unset + DECAY_CHAIN.replace("e- e+", "e-{R} e+{L}"))
    events[:, :2, SPIN] = [1, -1]
    write("spin_column", events, unset)
    for origin in ["process_line", "spin_column"]:
        fit = json_from("fit", origin)
        assert (fit["beams_source"], fit["beams_origin"], fit["p_plus"]) == ("header", origin, -1)
        assert fit["linear_estimate"] == clean["linear_estimate"]
    assert "in the spin column" in tgcscan("fit", "spin_column", "--beams", "0/0").stderr


def test_left_handed_spins_tell_only_once_right_handed_ones_are_missed():
    # Unpolarised beams make under 1% of the pairs from right-handed electrons.
    events = generated(8000, "--beams", "-1/1")
    events[:, :2, SPIN] = [-1, 1]
    parts = [write(f"{i}.lhe", part) for i, part in enumerate(np.split(events, 8))]
    assert json_from("fit", parts[0])["beams_origin"] == "assumed"
    assert json_from("fit", *parts)["p_minus"] == -1
    events[0, :2, SPIN] = [1, -1]
    assert json_from("fit", write("mixed.lhe", events))["p_minus"] == 0


def test_polarisation_that_no_file_states_fails_the_check():
    fit = json_from("fit", write("a.lhe", generated(4000, "--beams", "0.9/-0.6")))
    (found,) = re.findall(r"P = (\S+),", deviations(fit))
    right, left = np.sqrt([1.9 * 1.6, 0.1 * 0.4])
    assert float(found) == pytest.approx((right - left) / (right + left), abs=0.05)


def test_the_mass_window_removes_single_ws_and_the_rest_fail_the_check():
    events = np.concatenate([generated(3000, "--w-width", 2.09), single_ws(2000, seed=1)])
    options = ["fit", write("a.lhe", events), "--lepton-cos-max", 0.95, "--w-mass-window"]
    masses = np.sqrt(events[:, 2:4, MOMENTUM]**2 @ [-1, -1, -1, 1])
    narrow, wide = json_from(*options, 3), json_from(*options, "inf")
    assert narrow["rejected"]["outside_mass_window"] == (abs(masses - 80.42) > 3).any(axis=1).sum()
    assert narrow["p_value"] > 1e-3 and narrow["measurement"]["w_mass_window"] == 3
    assert wide["rejected"]["outside_mass_window"] == 0 and deviations(wide)


def test_a_few_single_ws_inside_the_default_window_fail_the_check():
    events = np.concatenate([generated(1200, "--w-width", 2.09), single_ws(300, seed=1)])
    fit = json_from("fit", write("a.lhe", events), "--lepton-cos-max", 0.95)
    assert "a leptonic W far from its mass lie where" in deviations(fit)


def test_the_generators_cuts_are_allowed_for():
    events = generated(4000)
    inside = events[inside_madgraphs_default_cuts(events)]
    fit = json_from("fit", write("a.lhe", inside, "generate e- e+ > l- vl~ j j\n" + DEFAULT_CUTS))
    assert is_sound(fit) and fit["events"] == len(inside) < 3000
    assert fit["measurement"]["jet_pt_min"] == fit["generator_cuts"]["jet_pt_min"] == 20
    assert not is_sound(json_from("fit", write("silent.lhe", inside)))

    chain = DECAY_CHAIN + DEFAULT_CUTS
    spared = json_from("fit", write("b.lhe", events, chain + "False = cut_decays"))
    assert spared["events"] == 4000 and spared["generator_cuts"] == {}
    text = tgcscan("fit", write("c.lhe", events, chain + "True = cut_decays"),
                   "--lepton-pt-min", 10.5, "--jet-pt-min", 5).stdout
    assert "lepton-pt-min = 10.5, jet-pt-min = 20 from the run card" in text
    other = write("other.lhe", generated(4000, "--seed", 2))
    assert json_from("fit", "b.lhe", "--reference", "a.lhe")["events"] == len(inside)
    assert json_from("fit", "a.lhe", "--reference", other)["reference_events"] < 3000


def test_cuts_and_masses_that_the_fit_lacks_are_named():
    card = "20 = misset\n15 = bwcutoff\nBlock mass\n23 91.188 # MZ\n24 {} # MW\n"
    warnings = tgcscan("fit", write("a.lhe", generated(400), card.format(79.82))).stderr
    assert "with misset = 20, which" in warnings and "--m-w 79.82" in warnings
    write("a.lhe", generated(400), card.format(80.419))
    write("same.lhe", generated(4000, "--seed", 2), card.format(80.419))
    warnings = tgcscan("fit", "a.lhe", "--reference", "same.lhe").stderr
    assert "misset" not in warnings and "--m-w" not in warnings
    write("unlike.lhe", generated(4000, "--seed", 2), "30 = misset")
    assert "misset = 30" in tgcscan("fit", "a.lhe", "--reference", "unlike.lhe").stderr


def test_a_reference_that_is_unlike_the_data_is_named():
    write("radiating.lhe", generated(1500, "--isr"))
    write("sm.lhe", generated(4000, "--seed", 2))
    assert is_sound(json_from("fit", "radiating.lhe"))
    assert "sm.lhe does not radiate" in deviations(
        json_from("fit", "radiating.lhe", "--reference", "sm.lhe"))

    write("a.lhe", generated(400))
    card = "generate e- e+ > w- w+ NP={}\nBlock dim6\n1 -4.0e+00 # CWWWL2\n2 1e-99 # CWL2"
    write("stated.lhe", generated(4000, "--seed", 2), card.format(2))
    assert "'cwwwl2' = -4 in" in deviations(json_from("fit", "a.lhe", "--reference", "stated.lhe"))
    write("unused.lhe", generated(4000, "--seed", 2), card.format(0))
    assert is_sound(json_from("fit", "a.lhe", "--reference", "unused.lhe"))
    write("hidden.lhe", generated(4000, "--seed", 2, "--set", "lambda_gamma=0.05"))
    assert "not the Standard Model" in deviations(
        json_from("fit", "a.lhe", "--reference", "hidden.lhe"))


@pytest.mark.parametrize("strategy", [3, -4])
def test_files_that_cover_different_regions_count_by_their_cross_sections(strategy):
    events = generated(10000)
    forward = cos_production(events) > 0.8
    files = [write(f"{i}.lhe", part, cross_section=share, strategy=strategy,
                   weight=1 if strategy == 3 else share)
             for i, (part, share) in enumerate([(events[forward][:1500], forward.mean()),
                                                (events[~forward], 1 - forward.mean())])]
    fit = json_from("fit", *files, "--observables", "o.h5")
    assert is_sound(fit) and fit["weighted_by_cross_section"]
    with h5py.File("o.h5") as file:
        assert file["weight"][:1500].sum() == pytest.approx(forward.mean())


def test_a_reweighting_weight_can_be_picked():
    events = generated(400)
    weights = 2 + cos_production(events)
    write("a.lhe", events, ends=[f"<rwgt>\n<wgt id='tilt'>{w}</wgt>\n</rwgt>\n" for w in weights])
    fit = json_from("fit", "a.lhe", "--weight", "tilt")
    assert fit["effective_events"] == pytest.approx(weights.sum()**2 / (weights**2).sum())
    assert fit["weight"] == "tilt"
    assert "it has 'tilt'" in tgcscan("fit", "a.lhe", "--weight", "flat", code=2).stderr


def test_joined_files_are_refused():
    text = Path(write("a.lhe", generated(400))).read_text()
    Path("joined.lhe").write_text(text.rstrip() + text)
    assert "separate files" in tgcscan("fit", "joined.lhe", code=2).stderr


def test_repeated_events_count_once():
    whole, part = write("whole.lhe", generated(4000)), write("part.lhe", generated(400))
    done = tgcscan("fit", whole, part, "--format", "json")
    fit = json.loads(done.stdout)
    assert "part.lhe has 400 repeated events" in done.stderr
    assert fit["rejected"]["repeated"] == 400 and fit["errors"] == json_from("fit", whole)["errors"]
    write("other.lhe", generated(400), weight=1.01, cross_section=1.01)
    assert "400 events have the angles of others" in tgcscan("fit", whole, "other.lhe").stderr
    assert "shares 400 events" in tgcscan("fit", part, "--reference", whole).stderr


def test_other_kinds_of_file_are_named():
    text = Path(write("a.lhe", generated(400))).read_bytes()
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.write("a.lhe")
    for content, cause in [(lzma.compress(text, preset=0), "<(xz -dc FILE)"),
                           (bz2.compress(text), "bzip2"), (Path("a.zip").read_bytes(), "zip"),
                           (b"\x28\xb5\x2f\xfd\r<", "zstd"), (FORMAT_1.read_bytes(), "HDF5"),
                           (b"root\0\0\xf4\x28", "ROOT"), (b"\0\0\0\x24\xab\xad\xca\xfe", "LCIO"),
                           (gzip.compress(b"\nHepMC::Version 2.06.09\n"), "HepMC"),
                           (text.decode().encode("utf-16"), "UTF-16")]:
        Path("other").write_bytes(content)
        assert cause in tgcscan("fit", "other", code=2).stderr
    Path("runs.csv").write_text("file,p_minus,p_plus\na.lhe,0,0\n")
    assert "with --runs" in tgcscan("fit", "runs.csv", code=2).stderr
    piped = subprocess.run(["bash", "-c", "tgcscan fit <(cat a.lhe)"], capture_output=True)
    assert b"400 events used" in piped.stdout


def test_generate_refuses_couplings_that_overflow():
    tgcscan("generate", "--sqrt-s", 500, "--events", 1, "--set", "lambda_gamma=1e80",
            "--output", "a.lhe", code=2)


def test_fit_sees_radiation_and_width_and_needs_no_option_for_them():
    write("a.lhe", generated(3000, "--isr", "--w-width", 2.09, "--w-mass-window", 50))
    cuts = ["--lepton-cos-max", 0.98, "--jet-cos-max", 0.98, "--lepton-energy-min", 10]
    fit = json_from("fit", "a.lhe", *cuts, "--alpha", "gmu", "--threads", 1)
    assert is_sound(fit) and fit["radiates"] and fit["off_shell"]
    assert fit["rejected"]["outside_mass_window"] > 0 and fit["measurement"]["w_width"] is None
    done = tgcscan("fit", "a.lhe", "--config", ROOT / "jobs/realistic.conf", "--format", "json",
                   "--beamstrahlung", "ilc250")
    assert json.loads(done.stdout) == fit
    assert "radiate, and have off-shell Ws" in done.stderr and "window of 30 GeV" in done.stderr


def test_off_shell_ws_can_be_fitted_below_threshold():
    tgcscan("generate", "--sqrt-s", 158, "--events", 2000, "--w-width", 2.09, "--output", "a.lhe")
    done = tgcscan("fit", "a.lhe", "--parameters", "lambda_gamma", "--format", "json")
    assert is_sound(json.loads(done.stdout)) and "threshold" not in done.stderr


def test_the_observables_use_each_events_own_energy():
    events = generated(1500, "--isr")
    tgcscan("fit", write("a.lhe", events), "--observables", "a.h5")
    energies = np.sqrt(events[:, 4:, MOMENTUM].sum(axis=1)**2 @ [-1, -1, -1, 1])
    # The softest event by itself is a sharp collision of unequal beams.
    i = energies.argmin()
    text = Path(write("one.lhe", [events[i]])).read_text()
    Path("one.lhe").write_text(text.replace("250 250 0 0 0 0", "%.9g %.9g 0 0 0 0" % (
        events[i, 0, 9], events[i, 1, 9]), 1))
    tgcscan("fit", "one.lhe", "--observables", "one.h5")
    with h5py.File("a.h5") as file, h5py.File("one.h5") as one:
        np.testing.assert_allclose(file["sqrt_s_prime"], energies, rtol=1e-7)
        np.testing.assert_allclose(file["m_plus"], 80.42, rtol=1e-5)
        np.testing.assert_allclose(file["observables"][i], one["observables"][0], atol=1e-4)
        assert energies[i] < 250 and "run" not in file


def test_runs_of_different_energies_and_beams_make_one_likelihood():
    Path("data").mkdir()
    truth = ["--set", "lambda_gamma=0.03"]
    tgcscan("generate", "--sqrt-s", 250, "--beams", "-0.8/0.3", "--events", 4000, *truth,
            "--output", "data/low.lhe")
    high = generated(4000, "--beams", "0.8/-0.3", "--seed", 2, *truth)
    write("data/high 1.lhe", high[:1000])
    write("data/high 2.lhe", high[1000:])
    Path("data/runs.csv").write_text("Our runs\nFile; P minus; p_plus\nhigh 1.lhe;80%;-0,3\n"
                                     "low.lhe;;\nhigh 2.lhe;0,8;-0,3\n", "utf-16")
    fit = json_from("fit", "--runs", "data/runs.csv", "--observables", "o.h5")
    assert is_sound(fit, [0, 0, 0.03])
    assert [(run["sqrt_s"], run["p_minus"], run["beams_source"], len(run["files"]))
            for run in fit["runs"]] == [(500, 0.8, "option", 2), (250, -0.8, "header", 1)]
    assert (fit["events"], fit["sqrt_s"], fit["pt_minus"]) == (8000, None, 0)
    alone = [json_from("fit", "data/low.lhe"),
             json_from("fit", "data/high 1.lhe", "data/high 2.lhe", "--beams", "0.8/-0.3")]
    assert np.all(np.array(fit["linear_errors"]) < [part["linear_errors"] for part in alone])
    with h5py.File("o.h5") as file:
        assert list(file["run"]) == [0] * 4000 + [1] * 4000


def test_faults_in_a_table_of_runs_are_named():
    write("a.lhe", generated(400))
    for table, cause in [("file,p_minus\na.lhe,80\n", "line 2: p_minus"),
                         ("file,referense\na.lhe,\n", "did you mean reference"),
                         ("file\na.lhe\nb.lhe\n", "line 3: file: there is no file b.lhe"),
                         ("file,p_minus\n,0.8\n", "file is empty"), ("file\n", "no event file"),
                         ("a.lhe\nfile\na.lhe\n", "above the header"), ("a.lhe\n", "no header")]:
        Path("runs.csv").write_text(table)
        assert cause in tgcscan("fit", "--runs", "runs.csv", code=2).stderr
    Path("runs.csv").write_text("file,p_minus\na.lhe,0\na.lhe,-0.1\n")
    assert "runs 1 and 2 share 400 events" in tgcscan("fit", "--runs", "runs.csv").stderr
    for extra in [["a.lhe"], ["--beams", "0/0"], ["--observables", "a.lhe", "--overwrite"]]:
        tgcscan("fit", "--runs", "runs.csv", *extra, code=2)
    assert "--runs is missing" in tgcscan("fit", code=2).stderr


def test_a_failed_check_comes_first_in_every_format():
    write("a_$.lhe", generated(400, "--isr"))
    write("b_$.lhe", generated(4000, "--seed", 2))
    done = {name: tgcscan("fit", "a_$.lhe", "--reference", "b_$.lhe", "--format", name)
            for name in ["text", "latex", "csv", "json"]}
    assert all(run.stderr.startswith("tgcscan: warning: THE MODEL CHECK FAILED")
               for run in done.values())
    assert done["text"].stdout.startswith("THE MODEL CHECK FAILED")
    assert done["latex"].stdout.startswith(r"\noindent\textbf{THE MODEL CHECK FAILED")
    assert r"\textbf{the reference b\_\$.lhe" in done["latex"].stdout
    assert next(iter(json.loads(done["json"].stdout))) == "model_check"
    rows = list(csv.DictReader(io.StringIO(done["csv"].stdout)))
    assert [row["model_check"] for row in rows] == ["failed"] * 3
    assert list(rows[0])[:7] == ["parameter", "linear_estimate", "linear_error", "estimate",
                                 "error", "error_alone", "correlation_dg1Z"]


def test_every_format_has_the_intervals():
    write("a.lhe", generated(400))
    fit, text = json_from("fit", "a.lhe"), tgcscan("fit", "a.lhe").stdout
    rows = list(csv.DictReader(io.StringIO(tgcscan("fit", "a.lhe", "--format", "csv").stdout)))
    assert text.count("model check passed") == 1
    table = text.split("Profile-likelihood intervals")[1]
    for p, (row, profile) in enumerate(zip(rows, fit["profiles"], strict=True)):
        inner, outer = (np.array(fit["intervals"][level][p]) for level in ["68", "95"])
        assert outer.min() < inner.min() < inner.max() < outer.max()
        assert [float(row["lower_95"]), float(row["upper_95"])] == [outer.min(), outer.max()]
        assert row["intervals_68"].count("[") == len(inner)
        shown = re.search(rf"\n +{row['parameter']} +(.*)", table)[1].split()
        assert np.array(shown, float) == pytest.approx([*inner[0], *outer[0]], rel=1e-3)
        assert len(profile["values"]) == len(profile["deviances"]) > 10
    assert "Profile-likelihood intervals" in tgcscan("fit", "a.lhe", "--format", "latex").stdout
