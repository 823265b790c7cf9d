"""generate and fit with a detector: each way of using them ends in a number or a clear message."""

import xml.etree.ElementTree as ElementTree
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import json_from, tgcscan
from lhe_files import CODE, MOMENTUM, write

JETS = ["--jet-energy-resolution", 0.04, "--jet-angle-resolution", 0.01]
BEAMS = ["--beams", "-0.8/0.3"]
REAL = ["--isr", "--w-width", 2.09]


def generate(name, *options, sqrt_s=500):
    tgcscan("generate", "--sqrt-s", sqrt_s, "--events", 3000, *BEAMS, *options, "--output", name)
    return name


def particles(name):
    return np.array([[line.split() for line in event.text.splitlines()[2:]]
                     for event in ElementTree.parse(name).getroot().iter("event")], dtype=float)


def test_generate_smears_the_events_that_the_seed_gives_without_a_detector():
    truth = particles(generate("true.lhe", "--isr"))[:, 4:]
    file = particles(generate("seen.lhe", "--isr", *JETS, "--lepton-energy-resolution", 0.02))
    assert file.shape[1] == 6 and (file[:, :2, 9] == 250).all()
    assert (file[:, 2:, 2:4] == [1, 2]).all()
    seen = file[:, 2:]
    assert (seen[..., CODE] == truth[..., CODE]).all()
    assert np.abs(seen[..., 6:9].sum(axis=1)).max() < 1e-8
    assert seen[..., 9] == pytest.approx(np.linalg.norm(seen[..., 6:9], axis=2))

    codes = np.abs(seen[..., CODE])
    jets, leptons = codes < 6, np.isin(codes, [11, 13])
    changes = np.log(seen[..., 9] / truth[..., 9])
    turns = np.linalg.norm(seen[..., 6:9] / seen[..., 9:10] - truth[..., 6:9] / truth[..., 9:10],
                           axis=2)
    assert changes[jets].std() == pytest.approx(0.04, rel=0.04)
    assert changes[leptons].std() == pytest.approx(0.02, rel=0.05)
    assert np.mean(turns[jets] ** 2) == pytest.approx(2 * 0.01**2, rel=0.05)
    assert turns[leptons].max() < 1e-9


def test_the_header_gives_the_detector_and_options_override_it():
    generate("a.lhe", *REAL, *JETS, "--set", "lambda_gamma=0.05")
    fit = json_from("fit", "a.lhe")
    assert fit["model_check"]["passed"] and fit["p_value"] < 1e-6 and fit["events"] == 3000
    assert np.abs((np.array(fit["estimate"]) - [0, 0, 0.05]) / fit["errors"]).max() < 3.5
    assert [fit["measurement"][key] for key in ["isr", "w_width", "jet_energy_resolution"]] == [
        True, 2.09, 0.04]

    wrong = tgcscan("fit", "a.lhe", "--jet-energy-resolution", "8%")
    assert "generated with --jet-energy-resolution 0.04, but the fit uses 0.08" in wrong.stderr
    assert "CHECK FAILED" in wrong.stdout and "the mass of the jets" in wrong.stdout
    assert "takes no reference" in tgcscan("fit", "a.lhe", "--reference", "a.lhe", code=2).stderr


def test_another_generators_file_needs_the_options_and_no_neutrino():
    events = particles(generate("own.lhe", *REAL, *JETS))
    own = json_from("fit", "own.lhe")
    write("plain.lhe", events)
    assert not json_from("fit", "plain.lhe", *BEAMS)["model_check"]["passed"]
    assert not json_from("fit", "plain.lhe", *BEAMS, *JETS)["model_check"]["passed"]

    bare = events[~np.isin(np.abs(events[..., CODE]), [12, 14])].reshape(-1, 5, 13)
    jets = np.abs(bare[..., CODE]) < 6
    bare[jets, 6:9] *= 0.98  # which gives them a mass
    bare[jets, CODE] = 21
    write("bare.lhe", bare)
    assert "needs no neutrino" in tgcscan("fit", "bare.lhe", *BEAMS, code=2).stderr
    fit = json_from("fit", "bare.lhe", *BEAMS, *JETS, *REAL)
    assert fit["model_check"]["passed"]
    # The two fits differ in the noise of their simulations, which is at most 0.17 errors in each.
    assert np.abs((np.array(fit["estimate"]) - own["estimate"]) / own["errors"]).max() < 0.7


def test_fit_does_not_smear():
    events = particles(generate("a.lhe"))
    assert "does not smear" in tgcscan("fit", "a.lhe", *JETS, code=2).stderr
    events[:, 4:, MOMENTUM] *= 1.0001
    fit = json_from("fit", write("b.lhe", events), *BEAMS, *JETS)
    assert "does not smear" in " ".join(fit["model_check"]["deviations"])


def test_runs_add_and_each_has_its_own_detector():
    generate("a.lhe", *JETS)
    generate("b.lhe", "--jet-energy-resolution", 0.1, "--seed", 2)
    generate("c.lhe", "--seed", 3)
    assert "differ in their detector" in tgcscan("fit", "a.lhe", "b.lhe", code=2).stderr
    assert "has a detector" in tgcscan("fit", "c.lhe", "--reference", "a.lhe", code=2).stderr
    Path("runs.csv").write_text("file\na.lhe\nb.lhe\n")
    both = json_from("fit", "--runs", "runs.csv")
    alone = [json_from("fit", f"{n}.lhe") for n in "ab"]
    assert both["model_check"]["passed"] and len(both["runs"]) == 2
    information = sum(1 / np.square(fit["linear_errors"]) for fit in alone)
    assert both["linear_errors"] == pytest.approx(information**-0.5, rel=0.02)
    Path("runs.csv").write_text("file\na.lhe\nc.lhe\n")
    assert "two kinds apart" in tgcscan("fit", "--runs", "runs.csv", code=2).stderr


def test_a_spectrum_from_a_file_is_kept_in_the_header():
    energies = 250 * (1 - 0.02 * np.random.default_rng(1).exponential(size=(2000, 2)))
    np.savetxt("lumi.out", np.vstack([energies, energies[:, ::-1]]))
    generate("a.lhe", *JETS, "--beamstrahlung", "lumi.out")
    Path("lumi.out").unlink()
    fit = json_from("fit", "a.lhe")
    assert fit["model_check"]["passed"]
    assert fit["measurement"]["beamstrahlung"].startswith("lumi.out")


def test_a_sharp_detector_gives_the_true_observables():
    for name, options in [("true", []), ("seen", ["--jet-energy-resolution", 1e-5])]:
        tgcscan("fit", generate(f"{name}.lhe", *options), "--observables", f"{name}.h5")
    with h5py.File("true.h5") as truth, h5py.File("seen.h5") as seen:
        expected, found = truth["observables"][()], seen["observables"][()]
    assert (np.median(np.abs(found - expected), axis=0) <= 0.01 * expected.std(axis=0)).all()
