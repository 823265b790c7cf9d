"""The look that all figures share. Whatever has a colour of its own also differs in grey."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .arrays import Flags, Floats

# Okabe and Ito's colours for colour-blind readers, with a wine red for the faint yellow.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#882255", "#000000"]
DASHES = ["-", (0, (4.5, 1.5)), (0, (4.5, 1.2, 1, 1.2)), (0, (1, 1.2)), (0, (9, 2)),
          (0, (4, 1, 1, 1, 1, 1)), (0, (2.2, 1.6)), (0, (1, 1, 1, 3))]
HATCHES = ["", "/////", "....", "\\" * 5, "xxxx", "-----", "||||||", "++++"]
FEW = 12  # So few points do not make a smooth curve, and are marked.

# For the printed size, in points.
SETTINGS = {
    "font.family": ["STIXGeneral", "DejaVu Sans"], "mathtext.fontset": "stix", "font.size": 9,
    "text.usetex": False, "pdf.fonttype": 42, "axes.titlesize": 9, "axes.titlepad": 4,
    "axes.linewidth": 0.6, "axes.labelpad": 2.5, "axes.formatter.use_mathtext": True,
    "xtick.direction": "in", "ytick.direction": "in", "xtick.top": True, "ytick.right": True,
    "xtick.labelsize": 8, "ytick.labelsize": 8, "xtick.major.width": 0.6, "ytick.major.width": 0.6,
    "xtick.minor.width": 0.4, "ytick.minor.width": 0.4, "lines.linewidth": 1.2,
    "hatch.linewidth": 0.5, "legend.frameon": False, "legend.fontsize": 8,
    "legend.title_fontsize": 8, "legend.labelspacing": 0.25, "legend.handlelength": 2.5,
    "legend.handletextpad": 0.5, "legend.columnspacing": 1.3,
}


def line_style(index: int) -> dict[str, Any]:
    """The first 8 differ in both colour and dashes, and the first 64 are distinct."""
    turn, colour = divmod(index, len(COLOURS))
    return {"color": COLOURS[colour], "linestyle": DASHES[(index + turn) % len(DASHES)]}


def fill_style(index: int) -> dict[str, Any]:
    turn, colour = divmod(index, len(COLOURS))
    return {"facecolor": COLOURS[colour], "hatch": HATCHES[(index + turn) % len(HATCHES)],
            "edgecolor": "white", "linewidth": 0}


def curve(axes: Axes, x: Floats, y: Floats, missed: Flags, **style: Any) -> None:
    """A line with gaps where y is not finite, and crosses where the tolerance was missed."""
    shown = np.isfinite(y)
    padded = np.pad(shown, 1)
    marked = shown if len(x) <= FEW else shown & ~padded[:-2] & ~padded[2:]
    if "marker" in style:
        marked = marked | shown & (np.arange(len(x)) % max(1, len(x) // 5) == len(x) // 10)
    axes.plot(x, np.where(shown, y, np.nan), markersize=3, markeredgewidth=0.7,
              markevery=marked.tolist(), **{"marker": "o" if marked.any() else "", **style})
    if (missed & shown).any():
        axes.plot(x[missed & shown], y[missed & shown], "x", color=style["color"], markersize=6,
                  markeredgewidth=0.8, gid="missed")


def legend_beside(axes: Axes) -> None:
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), borderpad=0)


def entries_of(axes: Axes) -> list[tuple[Any, str]]:
    return list(zip(*axes.get_legend_handles_labels()))
