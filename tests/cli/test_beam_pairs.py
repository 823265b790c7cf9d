"""run --p-minus and --p-plus."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import datasets, json_from, tgcscan

MAP = ["--sqrt-s", 500, "--p-minus", "-1:1:3", "--p-plus", "-100%,0.5,1"]
PAIRS = [(minus, plus) for minus in (-1, 0, 1) for plus in (-1, 0.5, 1)]


@pytest.mark.parametrize("options", [
    ["--basis", "lep"], ["--store", "parameters"],
    ["--method", "sampling", "--tolerance", 0.1, "--store", "summary", "--basis", "lep"]])
def test_a_map_has_every_pair_and_nan_where_there_are_no_events(options):
    tgcscan("run", *MAP, *options, "--output", "a.h5")
    tgcscan("run", "--sqrt-s", 500, "--beams", "0/0.5", *options, "--output", "one.h5")
    with h5py.File("a.h5") as file, h5py.File("one.h5") as one:
        assert list(zip(file["p_minus"], file["p_plus"])) == PAIRS
        assert not file["status"][()].any()
        errors = file["parameter_errors"][0]
        assert list(errors[4]) == list(one["parameter_errors"][0, 0])
        assert np.isnan(errors[[0, 8]]).all() and (errors[1:8] > 0).all()
        assert list(file["events"][0, [0, 8]]) == list(file["cross_section"][0, [0, 8]]) == [0, 0]
    assert "no events" in tgcscan("report", "a.h5", "--beams", "1/1").stdout
    assert json_from("report", "a.h5", "--p-minus", 0, "--p-plus", 0.5)["errors"] == list(errors[4])
    at_one = json_from("report", "a.h5", "--polarisation", 1)["points"]
    assert [(point["p_minus"], point["p_plus"]) for point in at_one] == [(0, -1), (1, -1), (1, 0.5)]


def test_a_map_is_stored_as_a_list_of_beams_and_comes_back_from_shards():
    tgcscan("run", *MAP, "--output", "a.h5")
    with h5py.File("a.h5") as file:
        config = file.attrs["config"]
        assert "beams = -1/-1,-1/0.5,-1/1,0/-1," in config and "p-minus" not in config
        # Release 1.0's plotter takes an axis with NaN for damage.
        assert file.attrs["format_version"] == 1 and np.isfinite(file["P"]).all()
    Path("stored.conf").write_text(config)
    Path("typed.conf").write_text("sqrt-s = 500\np_minus = 0.3\nP plus = -1,0.5,1\n")
    assert "finished already" in tgcscan("run", *MAP, "--output", "a.h5", "--resume").stderr
    tgcscan("run", "--config", "stored.conf", "--shard", "0/2", "--output", "0.h5", ranks=2)
    tgcscan("run", "--config", "typed.conf", "--p-minus", "-1,0,1", "--shard", "1/2",
            "--output", "1.h5")
    tgcscan("merge", "0.h5", "1.h5", "--output", "b.h5")
    assert datasets("a.h5") == datasets("b.h5")


def test_the_command_line_overrides_the_beams_of_a_configuration():
    Path("a.conf").write_text("sqrt-s = 500\np-minus = -0.8\n")
    dry = ["run", "--config", "a.conf", "--dry-run"]
    assert "Beams: -0.8/0 (" in tgcscan(*dry).stdout
    assert "Beams: 0.5/-0.5 (" in tgcscan(*dry, "--polarisation", 0.5).stdout
    done = tgcscan("generate", "--config", "a.conf", "--events", 1, "--output", "a.lhe", code=2)
    assert "give --beams" in done.stderr


@pytest.mark.parametrize("options, cause", [
    ("--p-minus 1 --p-plus 1", "no events"), ("--p-plus 30", "--p-plus: the polarisation is 30"),
    ("--p-plus 0.3 --beams 0/0", "exclude"), ("--p-minus 0 --polarisation 0", "exclude"),
    ("--p-minus -1:1:1000 --p-plus -1:1:1000", "300000 pairs")])
def test_bad_pairs_are_refused(options, cause):
    assert cause in tgcscan("run", "--sqrt-s", 500, *options.split(), "--dry-run", code=2).stderr
