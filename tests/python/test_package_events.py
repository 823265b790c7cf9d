"""Events as arrays: their checks, their observables, and the response of a reconstruction."""

import re
from pathlib import Path

import numpy as np
import pytest

import conftest
from conftest import json_from
from package_support import REAL, arrays, event_file, tgcscan
from plot_support import captions, draw

# At 250 GeV and with these beams the observables have short tails, so that few events do.
SOURCE, COUNT = "--beams 0.8/-0.3", 20_000
RUN = {"sqrt_s": 250, "beams": (0.8, -0.3)}


@pytest.fixture
def events():
    return arrays(COUNT, SOURCE, 250)


def smeared(momenta, resolution=0.1):
    """The jets' energies vary, and the neutrino takes the missing momentum."""
    seen = momenta.copy()
    seen[:, 2:] *= np.exp(np.random.default_rng(1).normal(0, resolution, (len(seen), 2, 1)))
    seen[:, 1, 1:] = -seen[:, [0, 2, 3], 1:].sum(axis=1)
    seen[:, 1, 0] = np.linalg.norm(seen[:, 1, 1:], axis=1)
    return seen


def changed(array, place, value):
    array = array.astype(float)
    array[place] = value
    return array


@pytest.mark.parametrize("spoil, says", [
    (lambda p, q: (p[0], q), "the shape (4, 4)"),
    (lambda p, q: (p[..., 1:], q), "the shape (200, 4, 3)"),
    (lambda p, q: (p, q[1:]), "there are 200 events"),
    (lambda p, q: ([p[0].tolist(), p[1, :3].tolist()], q[:2]), "a regular array"),
    (lambda p, q: (p.astype(complex), q), "real numbers"),
    (lambda p, q: (p.astype(np.float16), q), "float16"),
    (lambda p, q: (changed(p, (7, 1, 2), np.nan), q), "event 7 has the component nan"),
    (lambda p, q: (np.ma.masked_equal(p, p[7, 1, 2]), q), "event 7"),
    (lambda p, q: (p, 11 * q), "it must be -1 or +1"),
    (lambda p, q: (p, q > 0), "-1 and +1"),
    (lambda p, q: (p[..., [1, 2, 3, 0]], q), "the energy seems to come last"),
    (lambda p, q: (p.transpose(0, 2, 1), q), "[event, particle, component]"),
    (lambda p, q: (p[:, [0, 2, 1, 3]], q), "the mass of a W"),
    (lambda p, q: (changed(p, np.s_[:, 1], 0), q), "the neutrino's row has no energy"),
    (lambda p, q: (1000 * p, q), "are they in MeV?"),
    (lambda p, q: (p[:1] / 1000, q[:1]), "are they in GeV?"),
    (lambda p, q: (p * 250 / 240, q), "is that the right energy?"),
    (lambda p, q: (p * 240 / 250, q), "is that the right energy?"),
])
def test_arrays_that_do_not_fit_are_refused(events, spoil, says):
    momenta, charges = spoil(events[0][:200], events[1][:200])
    for call in [tgcscan.observables, tgcscan.fit,
                 lambda p, q, **run: tgcscan.response(p, p, q, **run)]:
        with pytest.raises(ValueError, match=re.escape(says)):
            call(momenta, charges, **RUN)


@pytest.mark.parametrize("spoil, says", [
    (lambda p, q: (p, -q), "100% of the events .* the other lepton charge"),
    (lambda p, q: (p, -1), "[45].% of the events .* the other lepton charge"),
    (lambda p, q: (p * [1, 1, -1, -1], q), "electron beam must move along"),
    (lambda p, q: (p[:, [1, 0, 2, 3]], q), "lepton must come before the neutrino"),
])
def test_a_wrong_order_is_named(events, spoil, says):
    momenta, charges = spoil(events[0][:2000], events[1][:2000])
    says = says.replace("100%", "(9.|100)%")
    with pytest.warns(tgcscan.TgcscanWarning, match=says):
        tgcscan.observables(momenta, charges, **RUN)
    with pytest.raises(ValueError, match=says):
        tgcscan.response(momenta, momenta, charges, **RUN)


@pytest.mark.filterwarnings("ignore::tgcscan.TgcscanWarning")
def test_a_failed_model_check_is_loud(events):
    with pytest.warns(tgcscan.ModelCheckWarning, match="(?s)CHECK FAILED.*other lepton charge"):
        result = tgcscan.fit(events[0][:1000], -events[1][:1000], **RUN)
    assert not result.model_check.passed and repr(result).startswith("Warning: THE MODEL CHECK")


def test_any_layout_in_memory_gives_the_same_observables(events):
    momenta, charges = events[0][:5000], events[1][:5000]
    expected = tgcscan.observables(momenta, charges, **RUN, threads=1)
    for layout in [np.asfortranarray(momenta), momenta.tolist(), momenta.astype(">f8"),
                   np.repeat(momenta, 2, axis=0)[::2]]:
        assert np.array_equal(tgcscan.observables(layout, list(charges), **RUN), expected)
    single = tgcscan.observables(momenta.astype(np.float32), charges.astype(np.int8), **RUN)
    assert single == pytest.approx(expected, abs=1e-3)
    assert tgcscan.observables(momenta[:0], [], **RUN).shape == (0, 3)
    with pytest.warns(tgcscan.TgcscanWarning, match="1 of the 5000 events .* get NaN"):
        padded = tgcscan.observables(changed(momenta, 3, 0), charges, **RUN)
    assert np.isnan(padded).any(axis=1).nonzero()[0].tolist() == [3]


def test_observables_follow_each_events_own_energy():
    momenta, charges = arrays(3000, "--beams -0.8/0.3 " + REAL)
    lr, gz = (tgcscan.observables(momenta, charges, 500, beams=(-0.8, 0.3), basis=name)
              for name in ("lr", "gz"))
    total = momenta.sum(axis=1)
    s = total[:, 0]**2 - (total[:, 1:]**2).sum(axis=1)
    xi, four_sin2 = s / (s - 91.19**2), 4 * (1 - (80.42 / 91.19)**2)
    # Re Δκ_Z, by Eq. (17) of hep-ph/0209229.
    assert gz[:, 5] == pytest.approx(xi * ((2 - four_sin2) * lr[:, 1] - four_sin2 * lr[:, 5]))


def test_mean_observables_are_the_slopes_of_the_rate(events):
    values = tgcscan.observables(*events, **RUN, basis="warsaw")
    run = tgcscan.forecast([RUN | {"luminosity": 1}], basis="warsaw").runs[0]
    assert np.all(abs(values.mean(axis=0) - run.rate_slopes) < 4 * values.std(axis=0) / COUNT**0.5)


def test_a_reference_allows_for_a_hidden_cut(events):
    hard = events[0][:, 0, 0] > 40
    momenta, charges = events[0][hard], events[1][hard]
    result = tgcscan.fit(momenta[:3000], charges[:3000], **RUN,
                         reference=(momenta[3000:9000], charges[3000:9000]))
    assert result.reference_events == 6000 and result.model_check.passed
    assert np.all(abs(result.estimate) < 3 * result.errors)


@pytest.mark.parametrize("options", [{}, {"lepton_cos_max": 0.8}, {"basis": "lr"}])
def test_a_perfect_reconstruction_gives_the_forecast(events, options):
    everything = tgcscan.sensitivity(**RUN).events
    expected = tgcscan.sensitivity(**RUN, **{"basis": "lep", **options}).errors
    result = tgcscan.response(events[0], *events, **RUN, events=everything, **options)
    finite = np.isfinite(expected)
    assert np.array_equal(np.isfinite(result.errors), finite) and finite.sum() in (3, 26)
    assert np.array_equal(result.errors, result.ideal_errors)
    uncertainties = result.error_uncertainties[finite]
    assert np.mean(((result.errors[finite] - expected[finite]) / uncertainties)**2) < 3
    assert np.median(uncertainties / expected[finite]) < 0.05


@pytest.mark.filterwarnings("ignore::tgcscan.TgcscanWarning")
def test_the_figure_of_a_response_says_what_the_events_were():
    momenta, charges = arrays(3000, "--beams -0.8/0.3 " + REAL)
    tgcscan.response(momenta, smeared(momenta), charges, 500, beams=(-0.8, 0.3)).save("mine.json")
    text = captions(draw("bars", "mine.json"))
    for words in ["radiation in the events", "off-shell Ws", "as in 3000 simulated events"]:
        assert words in text


@pytest.mark.filterwarnings("ignore::tgcscan.TgcscanWarning")
def test_a_saved_response_shows_its_losses_and_a_failed_check(events):
    momenta, charges = events[0][:5000], events[1][:5000]
    tgcscan.response(momenta, momenta, charges, 250, beams=(0.8, 0.3), events=1e6,
                     selected=np.arange(5000) < 4000).save("mine.json")
    text = captions(draw("bars", "mine.json"))
    for words in ["MODEL CHECK FAILED for mine", "keep 80% of the events", "1000000 events"]:
        assert words in text
    assert "no cuts" not in text
    tgcscan.sensitivity(**RUN).save("point.json")
    for file, kind in [("mine.json", "response"), ("point.json", "sensitivity")]:
        assert f"Python's {kind}" in conftest.tgcscan("report", file, code=2).stderr


def test_beams_are_never_assumed_silently(recwarn):
    momenta, charges = arrays(1000, "", 250)
    Path("a.conf").write_text("beams = 0/0\n")
    for call in [tgcscan.observables, tgcscan.fit,
                 lambda p, q, **run: tgcscan.response(p, p, q, **run)]:
        with pytest.warns(tgcscan.TgcscanWarning, match="no beams were given"):
            call(momenta, charges, sqrt_s=250)
        for given in [{"beams": (0, 0)}, {"config": "a.conf"}]:
            recwarn.clear()
            call(momenta, charges, sqrt_s=250, **given)
            assert not any("no beams" in str(warning.message) for warning in recwarn)


def test_the_response_is_its_formula_with_weights_and_losses(events):
    momenta, charges = events
    rng = np.random.default_rng(2)
    weights, seen = rng.uniform(1, 3, COUNT), smeared(momenta, 0.02)
    kept = (seen[:, 2, 0] > 30) & (rng.random(COUNT) < 0.8)
    result = tgcscan.response(momenta, changed(seen, ~kept, np.nan), charges, **RUN, events=1e6,
                              weights=weights, selected=kept)

    both = np.hstack([tgcscan.observables(seen[kept], charges[kept], **RUN),
                      tgcscan.observables(momenta[kept], charges[kept], **RUN,
                                          channel="semileptonic-tagged")])
    covariance = np.cov(both.T, aweights=weights[kept], bias=True)
    v, d, share = covariance[:3, :3], covariance[:3, 3:], weights[kept].sum() / weights.sum()
    assert result.information == pytest.approx(1e6 * share * d.T @ np.linalg.solve(v, d))
    assert result.efficiency == pytest.approx(share)
    assert result.rejected.not_selected == np.sum(~kept)
    assert np.all(result.errors > result.ideal_errors)


@pytest.mark.filterwarnings("ignore:10 events carry", "ignore:the sample gives")
def test_the_uncertainties_are_the_scatter_between_samples(events):
    results = [tgcscan.response(p, smeared(p), q, **RUN, events=1e6, parameters="lambda_gamma")
               for p, q in zip(*(np.split(array, 20) for array in events))]
    scatter = np.std([result.errors for result in results], ddof=1)
    stated = np.sqrt(np.mean([result.error_uncertainties**2 for result in results]))
    assert 0.6 < scatter / stated < 1.5  # 20 samples give a scatter to 16%


def test_a_few_events_that_dominate_are_reported(events):
    momenta, charges = events[0][:5000], events[1][:5000]
    assert tgcscan.response(momenta, momenta, charges, **RUN).warnings == []
    values = tgcscan.observables(momenta, charges, **RUN, parameters="dg1Z")[:, 0]
    weights = np.where(abs(values) > np.sort(abs(values))[-4], 200, 1)
    with pytest.warns(tgcscan.TgcscanWarning, match="10 events carry"):
        result = tgcscan.response(momenta, momenta, charges, **RUN, parameters="dg1Z",
                                  weights=weights)
    parts = np.sort(weights * (values - np.average(values, weights=weights))**2)
    assert result.outlier_share == pytest.approx(parts[-10:].sum() / parts.sum())


@pytest.mark.filterwarnings("ignore::tgcscan.TgcscanWarning")
def test_what_is_no_pair_of_standard_model_events(events):
    momenta, charges = events[0][:5000], events[1][:5000]
    for truth, seen, options, says in [
            (momenta, momenta[::-1], {}, "the same event in both arrays"),
            (momenta, momenta[1:], {}, "give a lost event a row too"),
            (momenta, 1000 * momenta, {}, "reconstructed_momenta: .* MeV"),
            (changed(momenta, np.s_[::4], momenta[::4, [0, 1, 3, 2]]), momenta, {},
             "the quark must come before the antiquark"),
            (momenta, momenta, {"selected": np.arange(5000) < 20}, "too few events"),
            (momenta, momenta, {"selected": False}, "too few events"),
            (momenta, momenta, {"selected": np.arange(5000)}, "booleans"),
            (momenta, momenta, {"weights": 0}, "too few events"),
            (momenta, momenta, {"events": 0}, "events: it must be above 0"),
            (momenta, momenta, {"jet_energy_resolution": 0.03}, "do not smear")]:
        with pytest.raises(ValueError, match=says):
            tgcscan.response(truth, seen, charges, **RUN, **options)
    with pytest.raises(ValueError, match="not fit the beams 0/0. Other beams .* jets exchanged"):
        tgcscan.response(momenta, momenta, charges, 250)
    hard = momenta[:, 0, 0] > 40
    with pytest.warns(tgcscan.ModelCheckWarning, match="unless the only cause is a cut"):
        tgcscan.response(momenta[hard], momenta[hard], charges[hard], **RUN)


def test_with_resolutions_the_lepton_and_the_jets_give_the_forecast_of_that_detector(events):
    momenta, charges = events
    seen = changed(smeared(momenta, 0.15), np.s_[:, 1], np.nan)
    run = RUN | {"jet_energy_resolution": 0.15}
    forecast, ideal = (tgcscan.sensitivity(**options, basis="lep", tolerance=0.01)
                       for options in (run, RUN))
    result = tgcscan.response(momenta, seen, charges, **run)
    assert result.errors / result.ideal_errors == pytest.approx(forecast.errors / ideal.errors,
                                                                abs=0.02)
    sharp = tgcscan.observables(momenta[:500], charges[:500], **RUN)
    rebuilt = tgcscan.observables(momenta[:500], charges[:500], **RUN, jet_energy_resolution=1e-4)
    assert np.median(abs(rebuilt - sharp)) < 1e-3 * sharp.std()


def test_a_fit_with_resolutions_is_that_of_the_file():
    source = "--jet-energy-resolution 0.04"
    command = json_from("fit", event_file(1000, source, 250), "--tolerance", 0.2)
    result = tgcscan.fit(*arrays(1000, source, 250), 250, beams=(0, 0), jet_energy_resolution=0.04,
                         tolerance=0.2)
    assert result.estimate == pytest.approx(command["estimate"], rel=1e-6)
    assert result.errors == pytest.approx(command["errors"], rel=1e-6)
    with pytest.raises(ValueError, match="no detector has smeared them"):
        tgcscan.fit(*arrays(COUNT, SOURCE, 250), **RUN, jet_energy_resolution=0.04)
