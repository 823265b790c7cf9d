"""Errors over a plane: a coloured cell for each point that has one, and contours or numbers."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from . import scales, style
from .arrays import Flags, Floats
from .page import Entry
from .planes import Plane
from .scan import MISSED, NOT_COMPUTED

# Darker with the error, also in grey, and light enough throughout for black contours.
COLOURS = ListedColormap(colormaps["viridis"](np.linspace(0.97, 0.38, 256)))
GAPS = {"blind": ("/////", "infinite error"), "missed": ("xxxxx", "missed the tolerance"),
        "absent": ("....", "not computed"), "empty": ("", "no events")}
LEAST_FOR_CONTOURS = 7  # evenly spaced points
STEEPEST = 2.5  # the ratio of two neighbouring errors between which a contour can be placed
NUMBER_WIDTH = 0.25  # inches


class Cells(NamedTuple):
    """Along one axis."""
    centres: Floats
    edges: Floats
    to_scale: bool

    def strips(self) -> list[tuple[Any, Floats]]:
        """The cells between which a contour may run, and their places."""
        if self.to_scale:
            return [(np.arange(len(self.centres)), self.centres)]
        return [([cell, cell], self.edges[cell:cell + 2]) for cell in range(len(self.centres))]


def is_even(points: Floats) -> bool:
    return len(points) >= LEAST_FOR_CONTOURS and bool(
        np.allclose(np.diff(points), points[1] - points[0], rtol=1e-3))


def lay_out(axes: Axes, name: str, points: Floats) -> Cells:
    """A few uneven points get labelled cells, which claim nothing in between."""
    axis = getattr(axes, f"{name}axis")
    log = points[0] > 0 and points[-1] > 4 * points[0] and points[-1] > 1 and not is_even(points)
    places = np.log(points) if log else points
    to_scale = len(points) > style.FEW or is_even(places)
    if not to_scale:
        log, places = False, np.arange(len(points), dtype=float)
        axis.set_ticks(places, [f"{point:.4g}".replace("-", "\u2212") for point in points],
                       rotation=90 if name == "x" and len(points) > 6 else 0)
    elif log:
        axes.set(**{f"{name}scale": "log"})
        scales.plain_log_ticks(axis, points[0], points[-1])
    else:
        axes.locator_params(axis=name, nbins=5, steps=[1, 2, 4, 5, 10])
    padded = np.pad(places, 1, mode="reflect", reflect_type="odd")
    edges = (padded[1:] + padded[:-1]) / 2 if len(points) > 1 else np.array([-0.5, 0.5])
    cells = Cells(points, np.exp(edges), True) if log else Cells(places, edges, to_scale)
    axes.set(**{f"{name}lim": cells.edges[[0, -1]]})
    return cells


def gaps_of(plane: Plane, errors: Floats) -> dict[str, Flags]:
    """The cells that get no colour, by their reason."""
    computed = plane.has_events & (plane.status != NOT_COMPUTED)
    missed = computed & ((plane.status == MISSED) | np.isnan(errors))
    return {"blind": computed & ~missed & np.isinf(errors), "missed": missed,
            "absent": plane.has_events & ~computed, "empty": ~plane.has_events}


def coloured(plane: Plane, errors: Floats) -> Floats:
    return np.where(np.any(list(gaps_of(plane, errors).values()), axis=0), np.nan, errors)


def gap_style(reason: str) -> dict[str, Any]:
    return {"facecolor": "white", "edgecolor": "0.25", "hatch": GAPS[reason][0]}


def outline(cells: Flags, x: Floats, y: Floats) -> Path:
    """One rectangle for each run of cells in a row."""
    rows, columns = np.nonzero(np.diff(np.pad(cells, [(0, 0), (1, 1)]), axis=1))
    left, right, low, high = x[columns[::2]], x[columns[1::2]], y[rows[::2]], y[rows[::2] + 1]
    corners = np.array([[left, low], [right, low], [right, high], [left, high]])
    return Path.make_compound_path_from_polys(corners.transpose(2, 0, 1))


def without_cliffs(errors: Floats, x: Cells, y: Cells) -> Floats:
    """Errors diverge or jump towards full polarisation, where no interpolation holds."""
    around = np.pad(errors, 1, mode="edge")
    neighbours = [errors, *[around[1:-1, :-2], around[1:-1, 2:]] * x.to_scale,
                  *[around[:-2, 1:-1], around[2:, 1:-1]] * y.to_scale]
    return np.where(errors > STEEPEST * np.fmin.reduce(neighbours), np.nan, errors)


def draw_contours(axes: Axes, x: Cells, y: Cells, errors: Floats, exponent: int | None,
                  most: int) -> None:
    errors = without_cliffs(errors, x, y)
    low, high = np.nanquantile(errors, [0.02, 0.9])  # Above that, contours would only crowd.
    if high < 1.001 * low:
        return
    levels = scales.round_values(low, high, most)
    for (columns, at_x), (rows, at_y) in itertools.product(x.strips(), y.strips()):
        part = errors[np.ix_(rows, columns)]
        known = part[np.isfinite(part)]
        inside = levels[(known.min(initial=np.inf) < levels) & (levels < known.max(initial=0))]
        if inside.size:
            lines = axes.contour(at_x, at_y, np.log(part), np.log(inside),
                                 colors="black", linewidths=0.5, linestyles="solid",
                                 corner_mask=False)
            # Left to itself, matplotlib labels a straight line at its end.
            middles = [line.mean(axis=0) for level in lines.allsegs for line in level if len(line)]
            for label in axes.clabel(lines, fontsize=7, inline_spacing=3,
                                     manual=not (x.to_scale and y.to_scale) and middles or False,
                                     fmt=lambda level: scales.in_unit(np.exp(level), exponent)):
                label.set_gid("contour")


def paint(axes: Axes, plane: Plane, errors: Floats, norm: LogNorm | None, width: float) -> None:
    x, y = lay_out(axes, "x", plane.x.points), lay_out(axes, "y", plane.y.points)
    axes.tick_params(which="both", direction="out", top=False, right=False)
    for reason, cells in gaps_of(plane, errors).items():
        if cells.any():
            axes.add_artist(PathPatch(outline(cells, x.edges, y.edges), linewidth=0, gid=reason,
                                      **gap_style(reason)))
    errors = coloured(plane, errors)
    if norm is None or np.isnan(errors).all():
        return
    axes.pcolormesh(x.edges, y.edges, errors, norm=norm, cmap=COLOURS, rasterized=True,
                    gid="errors", zorder=0.5)
    exponent = scales.exponent_for(norm.vmin, norm.vmax)
    has_room = NUMBER_WIDTH * (2 if exponent is None else 1) * len(x.centres) < width
    if not (x.to_scale and y.to_scale) and has_room and len(y.centres) <= style.FEW:
        for row, column in np.argwhere(np.isfinite(errors)):
            axes.text(x.centres[column], y.centres[row],
                      scales.in_unit(errors[row, column], exponent, 2),
                      ha="center", va="center", fontsize=7, gid="number")
    elif (x.to_scale or y.to_scale) and plane.x.smooth and np.mean(plane.status == 0) > 0.7:
        draw_contours(axes, x, y, errors, exponent, 7 if width > 2.1 else 5 if width > 1.6 else 3)


def draw_maps(figure: Figure, panels: list[Axes], plane: Plane, errors: Floats, label: str,
              unit: str) -> list[Entry]:
    """One panel for each index of the last axis, on one scale. Returns the legend of the gaps."""
    maps = np.moveaxis(errors, -1, 0)
    values = np.array([coloured(plane, one) for one in maps])
    rows, columns = panels[0].get_gridspec().get_geometry()
    norm = None
    if not np.isnan(values).all():
        low, high = np.nanmin(values), np.nanmax(values)
        norm = LogNorm(low, high) if high > 1.001 * low else LogNorm(low / 1.1, high * 1.1)
        bar = figure.colorbar(ScalarMappable(norm, COLOURS), ax=panels, pad=0.02,
                              aspect=20 * min(rows, 2), shrink=min(1, 3 / rows))
        bar.set_label(label + scales.unit_text(
            scales.label_log_axis(bar.ax.yaxis, norm.vmin, norm.vmax), unit))
        bar.ax.tick_params(which="both", direction="out")
    for place, (axes, one) in enumerate(zip(panels, maps)):
        paint(axes, plane, one, norm, (figure.get_figwidth() - 1.1) / columns)
        x, y = (axis.label.split()[-1] if rows > 3 else axis.label for axis in (plane.x, plane.y))
        axes.set(xlabel=x if place + columns >= len(panels) else "",
                 ylabel="" if place % columns else y)
    return [(Patch(linewidth=0.5, **gap_style(reason)), words)
            for reason, (_, words) in GAPS.items()
            if any(gaps_of(plane, one)[reason].any() for one in maps)]
