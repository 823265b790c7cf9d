"""One error over energy and P, as one cell for each point of the scan."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .. import captions, style
from ..arrays import Floats
from ..contours import unit_text
from ..names import typeset
from ..parameters import shown_parameters
from ..request import Request
from ..scan import MISSED, NOT_COMPUTED, Scan
from ..selection import energy_axis, need_computed, polarisation_axis

BLIND_COLOUR = "0.7"


def read_errors(scan: Scan, request: Request, notes: list[str]) -> tuple[Floats, str, str]:
    """The errors over (energy, beam), what they are, and their unit."""
    if request.mode is not None:
        scan.need_couplings("an eigenmode")
        return (scan.read("mode_errors", mode=request.mode - 1),
                rf"Error on $h^{{\prime}}_{{{request.mode}}}$", "")
    shown = shown_parameters(scan, request, [request.coupling] if request.coupling else None)
    fallback = "re_kappa_R" if "re_kappa_R" in shown.names else shown.names[0]
    (name,) = shown.known([request.coupling or fallback], "--coupling")
    notes.extend(shown.notes())
    return (shown.errors(request.alone, parameter=shown.names.index(name)),
            f"Error on {typeset(name)}, {shown.others_text(request.alone)}", shown.unit)


def cells(axis: Any, points: Floats, log: bool = False) -> tuple[Floats, Floats]:
    """Centres and edges. A few points get labelled cells, which claim nothing in between."""
    if len(points) <= style.FEW:
        centres = np.arange(len(points), dtype=float)
        axis.set_ticks(centres, [f"{point:.4g}".replace("-", "\u2212") for point in points])
        return centres, np.arange(len(points) + 1) - 0.5
    place = np.log(points) if log else points
    padded = np.pad(place, 1, mode="reflect", reflect_type="odd")
    edges = (padded[1:] + padded[:-1]) / 2
    return points, np.exp(edges) if log else edges


def paint(figure: Figure, axes: Axes, x: Floats, y: Floats, errors: Floats, unit: str) -> None:
    finite = errors[np.isfinite(errors)]
    keys = []
    if finite.size:
        low, high = finite.min(), finite.max()
        norm = LogNorm(low, high) if high > 1.001 * low else LogNorm(low / 1.1, high * 1.1)
        mesh = axes.pcolormesh(x, y, errors, norm=norm, cmap="viridis",
                               rasterized=True, gid="errors")
        bar = figure.colorbar(mesh, ax=axes, label="error" + unit_text(0, unit))
        bar.ax.tick_params(which="both", direction="out")
    if np.isinf(errors).any():
        axes.pcolormesh(x, y, np.where(np.isinf(errors), 1, np.nan),
                        cmap=ListedColormap([BLIND_COLOUR]), rasterized=True, gid="blind")
        keys.append(Patch(facecolor=BLIND_COLOUR, label="infinite: not measurable"))
    if np.isnan(errors).any():
        keys.append(Patch(facecolor="white", edgecolor="black", label="not computed"))
    if keys:
        axes.legend(handles=keys, loc="lower left", bbox_to_anchor=(0, 1), ncol=2, borderpad=0)


def draw(request: Request) -> Figure:
    notes: list[str] = []
    with Scan(request.files[0]) as scan:
        energies, beams = energy_axis(scan, notes), polarisation_axis(scan, notes)
        errors, title, unit = read_errors(scan, request, notes)
        grid = np.ix_(energies, beams)
        errors, status = errors[grid], scan.read("status")[grid]
    need_computed(scan, status != NOT_COMPUTED)
    if np.allclose(scan.polarisations[beams, 0], -scan.polarisations[beams, 1]):
        notes.append("P stands for the beams (P, \u2212P).")
    else:
        notes.append("Beams as in the file; their event rates depend on more than P.")

    figure, (axes,) = style.panels(1)
    sqrt_s = scan.sqrt_s[energies]
    log = len(sqrt_s) > style.FEW and sqrt_s[-1] > 4 * sqrt_s[0]
    if log:
        axes.set_yscale("log")
        style.plain_log_ticks(axes.yaxis)
    x, x_edges = cells(axes.xaxis, scan.P[beams])
    y, y_edges = cells(axes.yaxis, sqrt_s, log)
    paint(figure, axes, x_edges, y_edges, errors, unit)
    rows, columns = np.nonzero(status == MISSED)
    for colour, width in (("white", 2), ("black", 0.8)):
        axes.plot(x[columns], y[rows], "x", color=colour, markeredgewidth=width, markersize=4,
                  gid="missed")
    axes.set(xlabel="$P$", ylabel=captions.ENERGY_LABEL, xlim=x_edges[[0, -1]],
             ylim=y_edges[[0, -1]])
    axes.tick_params(which="both", direction="out", top=False, right=False)
    # The frame would hide the thin cells at P = ±1.
    axes.spines[["left", "bottom"]].set_position(("outward", 3))
    axes.spines[["top", "right"]].set_visible(False)
    style.caption(figure, f"{title}; {captions.luminosity_text(scan.luminosity[energies])}",
                  captions.scan_notes(scan, sqrt_s[0], status) + notes)
    return figure
