"""Sets LEP's measured W-pair cross sections and angles beside tgcscan's, and prints the χ².

Usage: /usr/bin/python3 tools/plot_lep.py FIGURE.png    (with tgcscan in build/bin or on PATH)
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "build" / "python"))

from tgcscan.plot import captions, output, page, style  # noqa: E402
from tgcscan.plot.request import Request  # noqa: E402

MODEL = "--isr --w-width 2.09 --w-mass-window inf --alpha gmu --m-w 80.35 --m-z 91.1875"
BRANCHING_FRACTION = 4 * 0.1083 * 0.675
LEPTON_CUT = f"--lepton-cos-max {np.cos(np.radians(20))}"
DATA = {"fmt": "o", "color": "black", "markersize": 3.5, "elinewidth": 1, "label": "LEP"}
PREDICTION = {"color": style.COLOURS[0], "linewidth": 1.5, "label": "tgcscan"}


def table(name: str) -> Any:
    return np.genfromtxt(ROOT / "tests" / "data" / "reference" / name, delimiter=",", names=True)


def predict(sqrt_s: float, options: str) -> Any:
    command = f"tgcscan distribution --sqrt-s {sqrt_s} --variable cos_w {options} {MODEL}"
    path = f"{ROOT / 'build' / 'bin'}{os.pathsep}{os.environ['PATH']}"
    return json.loads(subprocess.check_output([*command.split(), "--format", "json", "--quiet"],
                                              env=dict(os.environ, PATH=path)))


def draw_totals(axes: Axes) -> None:
    data = table("lep2_total.csv")
    energies = np.array([178, *data["sqrt_s"], 210])
    sigma = np.array([predict(energy, "--bins 1")["cross_section"] / 1000 for energy in energies])
    pulls = (data["sigma_pb"] - sigma[1:-1]) / data["error_pb"]
    correlation = [data[f"correlation_{i + 1}"] for i in range(len(data))]
    chi2 = pulls @ np.linalg.solve(correlation, pulls)
    print(f"totals: chi2 = {chi2:.2f} for {len(data)}")
    axes.plot(energies, sigma, **PREDICTION)
    axes.errorbar(data["sqrt_s"], data["sigma_pb"], data["error_pb"], **DATA)
    axes.set(xlabel=captions.ENERGY_LABEL, ylabel=r"$\sigma$ [pb]", xlim=energies[[0, -1]],
             title=rf"All W pairs: $\chi^2$ = {chi2:.1f} for {len(data)} points")
    axes.legend(loc="lower right")


def draw_angles(panels: list[Axes]) -> None:
    data = table("lep2_angular.csv")
    pulls, slopes = [], []
    for axes, energy in zip(panels, np.unique(data["sqrt_s"])):
        rows = data[data["sqrt_s"] == energy]
        result = predict(energy, f"--bins {len(rows)} {LEPTON_CUT}")
        edges, measured, errors = result["edges"], rows["dsigma_dcos_pb"], rows["error_pb"]
        density = BRANCHING_FRACTION / 1000 * np.array(result["cross_sections"]) / np.diff(edges)
        pulls.append((measured - density) / errors)
        slopes.append((density / errors)[:, None] * result["rate_slopes"])
        axes.stairs(density, edges, baseline=None, **PREDICTION)
        axes.errorbar((rows["cos_from"] + rows["cos_to"]) / 2, measured, errors, **DATA)
        axes.set(xlabel=r"$\cos\theta_W$", xlim=(-1, 1), ylim=(0, 8.2), xticks=[-1, 0, 1],
                 title=rf"{energy:g} GeV: $\chi^2$ = {pulls[-1] @ pulls[-1]:.1f}")
    panels[0].set_ylabel(r"d$\sigma$/d$\cos\theta_W$ [pb]")

    pull, slope = np.concatenate(pulls), np.concatenate(slopes)
    print(f"angles: chi2 = {pull @ pull:.2f} for {len(data)}")
    for name, column in zip(result["parameters"], slope.T):
        information = column @ column
        print(f"{name} alone: {column @ pull / information:.4f} +- {information**-0.5:.4f}")


def main() -> None:
    if len(sys.argv) != 2 or not sys.argv[1].endswith((".png", ".pdf")):
        sys.exit(__doc__)
    figure = page.new_figure(7, 4.3)
    grid = figure.add_gridspec(2, 4)
    draw_totals(figure.add_subplot(grid[0, :]))
    draw_angles([figure.add_subplot(grid[1, i]) for i in range(4)])
    page.finish(figure, Request("lep", [], sys.argv[1]), r"$e^+e^-\to W^+W^-$ at LEP", [
        "Data: the LEP experiments and their electroweak working group, arXiv 1302.3415. The angle",
        "is that of the W\u207b, in semileptonic events with e and \u03bc more than 20\u00b0 from",
        "the beam. The prediction has radiation and off-shell Ws, and nothing is fitted."])
    output.save(figure, sys.argv[1], 120)


if __name__ == "__main__":
    main()
