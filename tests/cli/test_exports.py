"""forecast: the matrices for SMEFiT and HEPfit."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, json_from, tgcscan

ILC = ROOT / "jobs/plans/ilc.csv"
THEIRS = list(csv.reader((ROOT / "tests/data/reference/hepfit_matrices.csv").open()))
NUISANCES = ["--polarisation-uncertainty", "0.25%", "--luminosity-uncertainty", "0.3%"]


def hepfit_blocks(*arguments):
    """By name, read as strictly as HEPfit does: no comment or empty line within a block."""
    lines = iter(tgcscan("forecast", *arguments, "--format", "hepfit").stdout.splitlines())
    blocks = {}
    for line in lines:
        if line.startswith("#"):
            continue
        keyword, name, size = line.split()
        assert keyword == "ObservablesWithCovarianceInverse" and name not in blocks
        observables = [next(lines).split() for _ in range(int(size))]
        assert [words[2] for words in observables] == THEIRS[0][2:]
        assert {" ".join(words[:1] + words[4:]) for words in observables} == {
            "Observable 1. -1. MCMC weight 0. 1. 0."}
        blocks[name] = np.array([next(lines).split() for _ in observables], dtype=float)
        assert np.array_equal(blocks[name], blocks[name].T)
    return blocks


def normalised(matrix):
    return matrix / np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))


def test_the_hepfit_matrices_have_their_signs():
    for name, ours in zip(["ILC250", "ILC500"], hepfit_blocks(ILC).values(), strict=True):
        theirs = normalised(np.array([row[2:] for row in THEIRS if row[0] == name], dtype=float))
        np.testing.assert_allclose(normalised(ours), theirs, atol=0.03)
        assert np.all((ours * theirs > 0) | (abs(theirs) < 0.002))


def test_the_hepfit_matrices_add_up_to_the_forecast():
    blocks = hepfit_blocks(ILC, *NUISANCES)
    assert list(blocks) == ["WW_ilc_250", "WW_ilc_500"]
    np.testing.assert_allclose(sum(blocks.values())[:3, :3],
                               json_from("forecast", ILC, *NUISANCES)["information"], rtol=1e-9)


def test_a_plans_name_cannot_break_a_hepfit_block():
    Path("my plan\n#é.csv").write_text("sqrt_s,luminosity\n240.5,1000\n")
    assert list(hepfit_blocks("my plan\n#é.csv")) == ["WW_my_plan_____240_5"]


def test_smefit_gets_a_file_for_each_energy():
    arguments = ["forecast", ILC, "--format", "smefit", *NUISANCES]
    done = tgcscan(*arguments, "--output", "new/invcov")
    assert done.stdout.split() == ["new/invcov_250.dat", "new/invcov_500.dat"]
    assert "total rates" in done.stderr and "sums" not in done.stderr
    total = sum(np.loadtxt(name) for name in done.stdout.split())
    signs = np.array([1, 1, -1, 1, 1, 1])
    expected = json_from("forecast", ILC, "--basis", "warsaw", *NUISANCES)["information"]
    np.testing.assert_allclose(total, np.outer(signs, signs) * expected, rtol=1e-9)
    assert "# Blind" in Path("new/invcov_250.dat").read_text()

    assert "--overwrite" in tgcscan(*arguments, "--output", "new/invcov", code=2).stderr
    summed = tgcscan(*arguments)
    assert "sums 2 energies" in summed.stderr
    np.testing.assert_allclose(np.loadtxt(io.StringIO(summed.stdout)), total, rtol=1e-9)


@pytest.mark.parametrize("options", ["hepfit --basis lep", "hepfit --parameters dg1Z",
                                     "smefit --basis hisz", "json --output a"])
def test_what_does_not_suit_an_export_is_refused(options):
    message = tgcscan("forecast", ILC, "--format", *options.split(), code=2).stderr
    assert options.split()[1] in message
