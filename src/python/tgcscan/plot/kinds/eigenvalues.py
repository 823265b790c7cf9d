"""The generalised eigenvalues c′ against P (hep-ph/0209229, Numerical Results)."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import captions, page, scales, style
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
    labels = ["\n".join(captions.percent(p).rstrip("%") for p in b[:2]) for b in PAPER_BEAMS]
    top = axes.secondary_xaxis("top")
    top.set_xticks(positions, labels)
    top.tick_params(labelsize=6, labelcolor="0.25", length=0, pad=2)


def draw(request: Request) -> Figure:
    classes = chosen_classes(request.symmetry_class)
    notes = ["Vertical lines: the beam settings of hep-ph/0209229, $P^-$ over $P^+$ in %."]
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

    figure, panels = page.panels(request, len(classes), aspect=0.8)
    for name, axes in zip(classes, panels):
        # A class has as many modes as couplings, in the same places.
        modes = list(map(COUPLINGS.index, CLASSES[name]))
        for rank, mode in enumerate(modes):
            label = rf"$c^{{\prime}}_{{{mode + 1}}}$" + (" = 0" if always_blind[mode] else "")
            style.curve(axes, scan.P[beams], eigenvalues[:, mode], status == MISSED,
                        label=label, gid=f"mode {mode + 1}", **style.line_style(rank))
        exponent = scales.fitting_scale(axes, eigenvalues[:, modes]) if request.log else 0
        axes.set(title=class_title(name), xlabel="polarisation $P$", xlim=(-1.02, 1.02),
                 ylabel=r"eigenvalue $c^{\prime}_i$" + scales.unit_text(exponent),
                 xticks=np.linspace(-1, 1, 5))
        mark_paper_beams(axes)
        if len(classes) > 1:
            style.legend_beside(axes)
    sqrt_s = scan.sqrt_s[energy]
    return page.finish(figure, request, "Eigenvalues of the optimal observables",
                       captions.scan_notes(scan, sqrt_s, status) + notes,
                       conditions=captions.energy_text(sqrt_s),
                       legends=[style.entries_of(panels[0])] if len(classes) == 1 else [])
