"""The generalised eigenvalues c′ against P (hep-ph/0209229, Numerical Results)."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import captions, style
from ..names import CLASSES, COUPLINGS, chosen_classes, class_title
from ..request import Request
from ..scan import MISSED, Scan
from ..selection import choose_point, polarisation_axis
from ..values import Beams

PAPER_BEAMS = [Beams(-0.8, 0.6), Beams(-0.8, 0), Beams(0, 0), Beams(0.8, 0), Beams(0.8, -0.6)]


def mark_paper_beams(axes: Axes) -> None:
    positions = [beams.parameter() for beams in PAPER_BEAMS]
    for position in positions:
        axes.axvline(position, color="0.7", linewidth=0.7, zorder=0, gid="beams")
    axes.tick_params(top=False)
    labels = [f"{captions.percent(b.p_minus)}\n{captions.percent(b.p_plus)}" for b in PAPER_BEAMS]
    top = axes.secondary_xaxis("top")
    top.set_xticks(positions, labels)
    top.tick_params(labelsize=8, labelcolor="0.25", length=0, pad=2)


def draw(request: Request) -> Figure:
    classes = chosen_classes(request.symmetry_class)
    notes = ["Vertical lines: the beam settings of hep-ph/0209229, electrons over positrons."]
    with Scan(request.files[0]) as scan:
        scan.need_couplings("a figure of eigenvalues")
        beams = polarisation_axis(scan, notes)
        energy, _ = choose_point(scan, request, beams)
        eigenvalues = scan.read("eigenvalues", sqrt_s=energy)[beams]
        status = scan.read("status", sqrt_s=energy)[beams]
    always_blind = (eigenvalues == 0).any(axis=0) & ~(eigenvalues > 0).any(axis=0)
    if request.log:
        eigenvalues[eigenvalues == 0] = np.nan
        notes.append("Blind modes have the eigenvalue 0 and are not shown.")

    figure, panels = style.panels(len(classes))
    for name, axes in zip(classes, panels):
        # A class has as many modes as couplings, in the same places.
        for rank, mode in enumerate(map(COUPLINGS.index, CLASSES[name])):
            label = rf"$c^{{\prime}}_{{{mode + 1}}}$" + (" = 0" if always_blind[mode] else "")
            style.curve(axes, scan.P[beams], eigenvalues[:, mode], status == MISSED,
                        label=label, gid=f"mode {mode + 1}", **style.line_style(rank))
        axes.set(title=class_title(name), xlabel="$P$", ylabel=r"$c^{\prime}_i$",
                 xlim=(-1.02, 1.02), xticks=np.linspace(-1, 1, 5))
        if request.log:
            style.log_scale(axes)
        mark_paper_beams(axes)
        style.legend_beside(axes)
    sqrt_s = scan.sqrt_s[energy]
    style.caption(figure, f"Eigenvalues of the optimal observables, {captions.energy_text(sqrt_s)}",
                  captions.scan_notes(scan, sqrt_s, status) + notes)
    return figure
