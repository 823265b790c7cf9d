"""The numbers in the figures of scans, against tgcscan report and closed forms."""

import json

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

from conftest import tgcscan
from plot_support import captions, covered, draw, edited_scan, find, legend, points, report, scan

ENERGIES, POLARISATIONS = [300, 500, 800], [-1, -0.5, 0, 0.5, 1]


def reported_errors(name, key="errors"):
    """Over the sorted energies and polarisations."""
    grid = report(scan())
    index = grid["parameters"].index(name)
    errors = {(p["sqrt_s"], p["P"]): p[key][index] or np.inf for p in grid["points"]}
    return np.array([[errors[energy, p] for p in POLARISATIONS] for energy in ENERGIES])


def cells(figure, gid):
    (mesh,) = find(figure, gid)
    return mesh.get_array().filled(np.nan).reshape(3, 5)


def test_eigenvalues_are_sorted_in_p_at_the_stated_energy():
    figure = draw("eigenvalues", scan())
    assert "500 GeV" in captions(figure)
    expected = report(scan(), "--sqrt-s 500 --polarisation 0.5")["eigenvalues"]
    for mode in range(28):
        x, y = points(figure, f"mode {mode + 1}")
        assert list(x) == POLARISATIONS
        assert y[3] == expected[mode]
    assert legend(figure.axes[1])[-1].endswith("= 0")


def test_the_five_beam_settings_are_marked():
    figure = draw("eigenvalues", scan(), options="--class c")
    assert_allclose([line.get_xdata()[0] for line in find(figure, "beams")],
                    [-5 / 7, -0.5, 0, 0.5, 5 / 7], atol=1e-15)


def test_a_log_axis_leaves_out_blind_modes():
    figure = draw("eigenvalues", scan(), options="--class a --log")
    assert figure.axes[0].get_yscale() == "log"
    assert list(np.isnan(points(figure, "mode 8")[1])) == [True, False, False, False, True]


def test_transverse_beams_stay_off_the_p_axis():
    figure = draw("eigenvalues", scan("beams"), options="--class b")
    assert_allclose(points(figure, "mode 16"), [[-5 / 7, 0.5], [0, 0]])
    assert "left out" in captions(figure)


@pytest.mark.parametrize("name, basis", [
    ("re_kappa_L", "lr"), ("re_g1_R", "lr"), ("re_kappa_gamma", "gz"), ("re_lambda_Z", "gz")])
def test_cross_section_slopes_are_those_of_a_forecast(name, basis, tmp_path):
    (tmp_path / "plan.csv").write_text("sqrt_s,luminosity,p_minus,p_plus\n300,1,0.5,-0.5\n")
    expected = json.loads(tgcscan("forecast", "plan.csv", "--basis", basis, "--parameters", name,
                                  "--format", "json").stdout)["runs"][0]
    up, down = (draw("cross-section", scan(),
                     options=f"--polarisation 0.5 --couplings {name} --value {value}")
                for value in (0.5, -0.5))
    energies, standard = points(up, "SM")
    assert list(energies) == ENERGIES
    assert standard[0] == pytest.approx(expected["cross_section"] / 1000)
    slope = (points(up, name)[1] - points(down, name)[1]) / standard
    assert slope[0] == pytest.approx(expected["rate_slopes"][0])


def test_cross_section_follows_the_rate_shell():
    point = report(scan(), "--sqrt-s 800 --polarisation 0")
    figure = draw("cross-section", scan())
    for name in ("re_kappa_L", "re_lambdatilde_L"):
        modes = 0.5 * np.array(point["inverse_transform"])[:, point["parameters"].index(name)]
        ratio = 1 - point["rate_radius_squared"] + np.sum((modes + point["rate_shifts"])**2)
        assert points(figure, name)[1][2] == pytest.approx(ratio * point["cross_section"] / 1000)


def test_a_spectrum_is_stated_and_allows_only_lr_couplings():
    assert "; ISR; beamstrahlung ilc500" in captions(draw("cross-section", scan("isr")))
    with pytest.raises(Exception, match="has a spectrum"):
        draw("cross-section", scan("isr"), options="--couplings re_g1_Z")


def test_a_width_is_stated_and_allows_energies_below_threshold():
    figure = draw("cross-section", scan("width"), options="--couplings re_g1_Z")
    assert np.all(points(figure, "re_g1_Z")[1] > 0)
    assert r"$\Gamma_W$ = 2.09 GeV" in captions(figure) and "on-shell" not in captions(figure)


def test_cross_section_of_a_summary_says_what_is_missing():
    figure = draw("cross-section", scan("summary"))
    assert legend(figure) == ["Standard Model"]
    assert "--store full" in captions(figure)


@pytest.mark.parametrize("row, sigma_r, v_lr, v_rr",
                         [(0, 1 / 289, 0.01, 0.0025), (1, 0.1, 0.15, 0.1)])
def test_the_model_diagonalises_both_matrices(row, sigma_r, v_lr, v_rr):
    figure = draw("model", "ignored.h5")

    def at(name, index):
        return find(figure, name)[row].get_xydata()[index]

    assert_allclose([at("c_+", 0), at("c_+", -1)], [[-1, 1], [1, v_rr / sigma_r]])
    for index in (100, 400, 750):
        p = at("c_+", index)[0]
        weights = np.diag([(1 - p)**2, (1 + p)**2])
        sigma0 = weights[0, 0] + weights[1, 1] * sigma_r
        x, a = (np.array([[at(f"{m}_{{{i}{j}}}", index)[1] for j in "12"] for i in "12"])
                for m in "xa")
        c = np.diag([at("c_-", index)[1], at("c_+", index)[1]])
        assert_allclose(a.T @ a, weights / sigma0, atol=1e-12)
        assert_allclose(a.T @ c @ a, weights @ [[1, v_lr], [v_lr, v_rr]] @ weights / sigma0**2)
        assert_allclose(x @ a, np.sqrt(weights / sigma0), atol=1e-12)


@pytest.mark.parametrize("p, unit", [(0, 1e-2), (1, 1e-4)])
def test_the_band_is_as_wide_as_the_reported_error(p, unit):
    point = report(scan(), f"--sqrt-s 500 --polarisation {p}")
    error = point["combinations"][0]["error"]
    figure = draw("blind-band", scan(), options=f"--polarisation {p}")
    assert f"10^{{{np.log10(unit):.0f}}}" in figure.axes[0].get_xlabel()
    x, y = find(figure, "band")[0].get_xy().T * unit
    assert_allclose(abs(x - y) / np.sqrt(2), error)
    assert_allclose(find(figure, "ellipse")[0].get_xy().max(axis=0) * unit,
                    [error, point["errors"][14]], rtol=1e-3)


def test_transverse_polarisation_closes_the_band():
    figure = draw("blind-band", scan("beams"), options="--beams 0/0/80%/60%")
    assert not find(figure, "band")
    assert_allclose(find(figure, "ellipse")[0].get_xy().max(axis=0) * 1e-3,
                    report(scan("beams"), "--beams 0/0/0.8/0.6")["errors"][12:14], rtol=1e-3)


@pytest.mark.parametrize("options, name, key", [
    ("", "re_kappa_R", "errors"), ("--coupling im_g1_R", "im_g1_R", "errors"),
    ("--coupling im_g1_R --alone", "im_g1_R", "errors_alone")])
def test_map_tells_finite_from_infinite(options, name, key):
    figure, expected = draw("map", scan(), options=options), reported_errors(name, key)
    assert (covered(figure, "blind", range(5), range(3)) == np.isinf(expected)).all()
    if np.isinf(expected).all():
        assert not find(figure, "errors")
    else:
        assert_allclose(cells(figure, "errors"), np.where(np.isinf(expected), np.nan, expected))
    assert "200, 500, 1000 fb" in captions(figure)


def test_map_of_a_mode():
    expected = report(scan(), "--sqrt-s 500 --polarisation 0.5")["mode_errors"][2]
    assert cells(draw("map", scan(), options="--mode 3"), "errors")[1, 3] == expected


def test_map_of_a_shard_leaves_its_gaps_empty():
    figure = draw("map", scan("shard"))
    shown = np.isfinite(cells(figure, "errors")) | covered(figure, "blind", range(5), range(3))
    drawn = shown.sum()
    assert (covered(figure, "absent", range(5), range(3)) != shown).all()
    assert drawn == len(report(scan("shard"))["points"]) < 15
    assert "not computed" in legend(figure)
    assert f"{15 - drawn} of 15" in captions(figure)


@pytest.mark.parametrize("option, key", [("", "errors"), ("--alone", "errors_alone")])
def test_errors_against_energy(option, key):
    figure = draw("errors", scan(), options=f"--polarization -50% {option}")
    for name in report(scan())["parameters"]:
        expected = reported_errors(name, key)[:, 1]
        assert_allclose(points(figure, name),
                        [ENERGIES, np.where(np.isinf(expected), np.nan, expected)])
    assert sum("infty" in label for label in legend(figure.axes[1])) == (0 if option else 2)


def test_errors_against_polarisation():
    figure = draw("errors", scan(), options="--sqrt-s 800 --couplings re_lambda_L")
    expected = reported_errors("re_lambda_L")[2]
    assert_allclose(points(figure, "re_lambda_L"),
                    [POLARISATIONS, np.where(np.isinf(expected), np.nan, expected)])


def test_points_that_missed_the_tolerance_are_marked():
    with edited_scan() as file:
        file["status"][2, 2] = 1  # 500 GeV, P = 0
    figure = draw("errors", "edited.h5", options="--couplings re_g1_L")
    assert_allclose(points(figure, "missed").ravel(), [500, reported_errors("re_g1_L")[1, 2]])
    figure = draw("map", "edited.h5")
    assert np.argwhere(covered(figure, "missed", range(5), range(3))).tolist() == [[1, 2]]
    assert np.isnan(cells(figure, "errors")[1, 2])
    for kind in ("eigenvalues", "cross-section", "blind-band", "correlation"):
        assert "missed the tolerance" in captions(draw(kind, "edited.h5"))


def test_correlations_of_class_b_are_reduced_as_in_the_paper():
    point = report(scan(), "--sqrt-s 500 --polarisation 0")
    a, b = (axes.images[0].get_array() for axes in draw("correlation", scan()).axes[:2])
    assert_allclose(a, np.array(point["correlation"], dtype=float)[:8, :8], atol=1e-9)
    rotation = np.eye(8)
    rotation[4:6, 4:6] = np.array([[1, -1], [1, 1]]) / np.sqrt(2)
    kept = np.delete(rotation, 5, axis=0)
    covariance = np.linalg.inv(kept @ np.array(point["information"])[8:16, 8:16] @ kept.T)
    errors = np.sqrt(np.diag(covariance))
    assert_allclose(b, covariance / np.outer(errors, errors), atol=1e-9)


@pytest.mark.parametrize("p, sizes", [(-1, [4, 4, 3, 3]), (1, [3, 3, 3, 3])])
def test_correlations_with_one_handedness(p, sizes):
    figure = draw("correlation", scan(), options=f"--polarisation {p}")
    assert [len(axes.images[0].get_array()) for axes in figure.axes[:4]] == sizes


@pytest.mark.parametrize("kind", ["eigenvalues", "cross-section", "blind-band", "map", "errors",
                                  "correlation"])
def test_no_kind_reads_a_whole_result(kind, monkeypatch):
    path, whole, read = scan(), {}, h5py.Dataset.__getitem__

    def spy(dataset, *arguments, **options):
        values = read(dataset, *arguments, **options)
        if dataset.ndim > 2:
            whole[dataset.name] = np.size(values) == dataset.size
        return values

    pytest.importorskip("h5netcdf")
    monkeypatch.setattr(h5py.Dataset, "__getitem__", spy)
    draw(kind, path)
    assert whole and not any(whole.values())
