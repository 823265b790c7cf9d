"""What a figure says of its measurement, and how its text fits the page."""

import json
from pathlib import Path

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from conftest import ROOT, json_from
from plot_support import captions, draw, forecast, load, run, scan
from tgcscan.plot import measurement


def variant(name, runs=None, **settings):
    data = load(forecast("ilc"))
    data["measurement"] |= settings
    data["runs"] = [run | changes for run, changes in zip(data["runs"], runs or [{}] * 8)]
    Path(f"{name}.json").write_text(json.dumps(data))
    return f"{name}.json"


def test_every_option_of_the_measurement_changes_the_words():
    active = {"isr": True, "w_width": 2, "jet_tag_fraction": 0.5}  # Others depend on these.
    before = measurement.phrases_of([measurement.settings_of(active)])
    for name, neutral in measurement.NEUTRAL.items():
        value = "other" if isinstance(neutral, str) else False if name == "isr" else 0.123
        assert measurement.phrases_of([measurement.settings_of(active, {name: value})]) != before


def test_forecasts_say_what_they_share_and_how_they_differ():
    files = [variant("loose", isr=True), variant("tight", isr=True, lepton_cos_max=0.9),
             variant("same", isr=True, lepton_cos_max=0.9)]
    shared, _, apart = captions(draw("bars", *files)).partition("loose: ")
    assert "2 ab$^{-1}$ at 250 GeV, 4 ab$^{-1}$ at 500 GeV" in shared and "; ISR;" in shared
    assert apart == r"no cuts. tight, same: $|\cos\theta_\ell| < 0.9$."


def test_settings_of_single_runs_are_stated():
    caption = captions(draw("bars", variant("a", [{"beamstrahlung": "ilc250"}] * 4 + [{}] * 4),
                            variant("b", [{"efficiency": 0.5}] + [{}] * 7)))
    assert "a: full efficiency; beamstrahlung ilc250 at 250 GeV." in caption
    assert "b: efficiency 50% at 250 GeV in some runs; no beamstrahlung." in caption


def test_plans_that_differ_only_in_their_sharing_say_so():
    other = variant("b", [{"luminosity": 1350}, {"luminosity": 450}] + [{}] * 6)
    caption = captions(draw("bars", variant("a"), other))
    assert "b: 100 fb" in caption and "1.35 ab$^{-1}$ with \u22120.8/0.3 at 250 GeV" in caption


def test_channels_and_parts_of_a_sample_share_their_luminosity():
    Path("plan.csv").write_text("sqrt_s,luminosity,channel,efficiency\n500,300,semileptonic,0.5\n"
                                "500,300,semileptonic-tagged,0.25\n500,300,hadronic,1\n")
    Path("a.json").write_text(json.dumps(json_from("forecast", "plan.csv", "--tolerance", "5%")))
    caption = captions(draw("bars", "a.json"))
    assert "300 fb$^{-1}$ at 500 GeV" in caption and "-tagged and hadronic events" in caption


def test_json_of_release_1_0_says_that_its_measurement_is_not_recorded():
    old = {key: value for key, value in load(forecast("ilc")).items() if key != "measurement"}
    Path("old.json").write_text(json.dumps(old))
    caption = captions(draw("ellipses", "old.json"))
    assert "is not recorded" in caption and "no cuts" not in caption
    assert "no cuts" in captions(draw("map", ROOT / "tests/data/format_1.h5"))


def test_the_title_and_the_footnote_can_be_changed_or_removed():
    figure = draw("map", scan("pairs"), options="--title 'Our $W$s'")
    assert captions(figure).startswith(r"Our $W$s $\sqrt{s}$ = 500 GeV, 1000 fb")
    assert captions(draw("bars", forecast("ilc"), options="--title= --footnote 'Mine.'")) == "Mine."
    assert not draw("model", options="--title '' --footnote ''").texts
    assert run("bars", forecast("ilc"), options="--footnote '' --output a.png --dpi 30") == 0
    assert "no cuts" in Image.open("a.png").info["Description"]


@pytest.mark.parametrize("kind, option, centimetres", [
    ("bars", "--width column", 8.6), ("ellipses", "", 17.8), ("ellipses", "--width 120mm", 12)])
def test_long_text_stays_on_the_page_and_off_the_panels(kind, option, centimetres):
    files = [variant(f"{'a long name ' * n}{'W' * 15 * n}", jet_pt_min=n) for n in range(1, 7)]
    figure = draw(kind, *files, options=option)
    assert 2.54 * figure.get_figwidth() == pytest.approx(centimetres, abs=0.05)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    boxes = [item.get_tightbbox(canvas.get_renderer())
             for item in (*figure.texts, *figure.legends, *figure.axes)]
    for place, box in enumerate(boxes):
        assert all(figure.bbox.contains(*corner) for corner in box.corners())
        assert not box.count_overlaps(boxes[:place])
