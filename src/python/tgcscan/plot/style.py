"""The look that all figures share."""

import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib import cbook, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

from .arrays import Flags, Floats
from .names import plain
from .values import Label

# Okabe and Ito's colours for colour-blind readers, with a wine red for the faint yellow.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#882255", "#000000"]
DASHES = ["-", (0, (5, 1.5)), (0, (5, 1.2, 1, 1.2)), (0, (1.2, 1.2))]
FEW = 12  # So few points do not make a smooth curve, and are marked.

SETTINGS = {
    "font.family": ["STIXGeneral", "DejaVu Sans"], "mathtext.fontset": "stix", "font.size": 11,
    "text.usetex": False, "pdf.fonttype": 42, "axes.titlesize": 11, "figure.titlesize": 12.5,
    "xtick.direction": "in", "ytick.direction": "in", "xtick.top": True, "ytick.right": True,
    "xtick.major.pad": 5, "figure.constrained_layout.h_pad": 0.06,
    "axes.formatter.use_mathtext": True, "lines.linewidth": 1.5, "hatch.linewidth": 0.5,
    "legend.frameon": False, "legend.fontsize": 10.5, "legend.labelspacing": 0.3,
}


def new_figure(width: float, height: float) -> Figure:
    matplotlib.rcParams.update(SETTINGS)
    return Figure(figsize=(width, height), layout="constrained")


def panels(count: int, size: tuple[float, float] = (9.5, 7)) -> tuple[Figure, list[Axes]]:
    """One panel, or up to four in two columns."""
    if count == 1:
        figure = new_figure(7.5, 5)
        return figure, [figure.subplots()]
    rows = (count + 1) // 2
    figure = new_figure(size[0], size[1] * (rows + 0.2) / 2.2)
    return figure, [figure.add_subplot(rows, 2, i + 1) for i in range(count)]


def caption(figure: Figure, title: str, notes: Sequence[str]) -> None:
    """The title may hold mathematics; the notes under the figure are plain text."""
    figure.suptitle(title)
    lines = textwrap.wrap(" ".join(notes), int(16.5 * figure.get_figwidth()))
    figure.supxlabel("\n".join(map(plain, lines)), x=0.01, ha="left", fontsize=9, color="0.25")


def line_style(index: int) -> dict[str, Any]:
    """Neighbours differ in both colour and dashes, and the first 32 styles are distinct."""
    turn, colour = divmod(index, len(COLOURS))
    return {"color": COLOURS[colour], "linestyle": DASHES[(index + turn) % len(DASHES)]}


def curve(axes: Axes, x: Floats, y: Floats, missed: Flags, **style: Any) -> None:
    """A line with gaps where y is not finite, and crosses where the tolerance was missed."""
    shown = np.isfinite(y)
    padded = np.pad(shown, 1)
    marked = shown if len(x) <= FEW else shown & ~padded[:-2] & ~padded[2:]
    axes.plot(x, np.where(shown, y, np.nan), marker="o" if marked.any() else "", markersize=3.5,
              markevery=marked.tolist(), **style)
    if (missed & shown).any():
        axes.plot(x[missed & shown], y[missed & shown], "x", color=style["color"], markersize=7,
                  markeredgewidth=0.9, gid="missed")


def legend_beside(axes: Axes) -> None:
    count = len(axes.get_legend_handles_labels()[1])
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), ncol=1 + count // 16)


def has_mathematics(label: str) -> bool:
    """Whether it can be typeset. If not, it is shown as it was typed."""
    if not isinstance(label, Label) or not label.isprintable() or not cbook.is_math_text(label):
        return False
    try:
        MathTextParser("path").parse(label)
    except ValueError:
        return False
    return True


def text_legend(axes: Axes, handles: Sequence[Any], labels: Sequence[str], **options: Any) -> None:
    """A legend of users' text. It is set afterwards, since legend() drops a leading _."""
    legend = axes.legend(handles, ["label"] * len(handles), **options)
    for text, label in zip(legend.get_texts(), labels):
        text.set_text(label if has_mathematics(label)
                      else "\n".join(map(plain, textwrap.wrap(label, 28))))


def log_scale(axes: Axes) -> None:
    """A logarithmic y axis for the curves drawn, unless their range is too narrow for one."""
    low, high = axes.dataLim.intervaly
    if high > 3 * low > 0:
        axes.set_yscale("log")
        axes.yaxis.set_minor_formatter(ticker.LogFormatterSciNotation(minor_thresholds=(1.5, 0.4)))


def energy_scale(axes: Axes, energies: Floats) -> None:
    """For energies in rising order."""
    if energies[-1] > 4 * energies[0]:
        axes.set_xscale("log")
        plain_log_ticks(axes.xaxis)
    if len(energies) <= 4 and np.all(np.diff(energies) > 0.1 * energies[1:]):
        axes.set_xticks(energies, [f"{energy:.6g}" for energy in energies])
        axes.set_xticks([], minor=True)


def plain_log_ticks(axis: Any) -> None:
    axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())
