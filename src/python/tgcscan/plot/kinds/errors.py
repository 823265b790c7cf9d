"""The errors on the couplings or parameters against energy, for one beam setting."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import captions, style
from ..arrays import Flags, Floats
from ..contours import unit_text
from ..names import COUPLINGS, PHOTON_Z, typeset
from ..parameters import shown_parameters
from ..request import Request
from ..scan import MISSED, Scan
from ..selection import choose_beams, energy_axis


def paired_style(rank: int, count: int) -> dict[str, Any]:
    """In a whole class, L and R (or photon and Z) share a colour, and the second is dashed."""
    hand, factor = divmod(rank, count // 2)
    return {"color": style.COLOURS[factor], "linestyle": style.DASHES[hand]}


def draw_error(axes: Axes, name: str, energies: Floats, errors: Floats, missed: Flags,
               look: dict[str, Any]) -> None:
    blind = np.isinf(errors)
    label = typeset(name)
    if blind.any():
        label += r": $\infty$" + (" in gaps" if np.isfinite(errors).any() else "")
    if not np.isfinite(errors).any():
        look = {**look, "linestyle": "none"}
    style.curve(axes, energies, errors, missed, label=label, gid=name, **look)


def draw(request: Request) -> Figure:
    with Scan(request.files[0]) as scan:
        parameters = shown_parameters(scan, request, request.couplings)
        notes = parameters.notes()
        groups = ({"": parameters.known(request.couplings, "--couplings")} if request.couplings
                  else parameters.groups(request.symmetry_class))
        beam = choose_beams(scan, request)
        order = energy_axis(scan, notes)
        errors = parameters.errors(request.alone, beam=beam)[order]
        status = scan.read("status", beam=beam)[order]

    energies = scan.sqrt_s[order]
    in_pairs = not request.couplings and parameters.names in (COUPLINGS, PHOTON_Z)
    figure, panels = style.panels(len(groups), (10.5, 7))
    for (title, names), axes in zip(groups.items(), panels):
        shown = errors[:, [parameters.names.index(name) for name in names]]
        for rank, name in enumerate(names):
            look = paired_style(rank, len(names)) if in_pairs else style.line_style(rank)
            draw_error(axes, name, energies, shown[:, rank], status == MISSED, look)
        axes.set(title=title, xlabel=captions.ENERGY_LABEL,
                 ylabel="error" + unit_text(0, parameters.unit))
        if np.isfinite(shown).any():
            style.log_scale(axes)
            style.energy_scale(axes, energies)
        else:
            axes.set(xticks=[], yticks=[])
            axes.text(0.5, 0.5, "not measurable with these beams", ha="center",
                      transform=axes.transAxes)
        style.legend_beside(axes)
    style.caption(figure, f"Errors with {parameters.others_text(request.alone)}; "
                  f"{captions.luminosity_text(scan.luminosity[order])}\n"
                  f"{captions.beams_text(scan.beams(beam))}",
                  captions.scan_notes(scan, energies[0], status) + notes)
    return figure
