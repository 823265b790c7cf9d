"""The errors on the couplings or parameters: against energy, against one polarisation, or mapped
over both."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import captions, page, scales, style
from ..arrays import Flags, Floats
from ..cells import draw_maps
from ..names import COUPLINGS, PHOTON_Z, typeset
from ..parameters import Parameters, shown_parameters
from ..planes import Axis, beam_axis, beam_grid, beam_plane, is_over_beams
from ..request import Request
from ..scan import MISSED, Scan
from ..selection import choose_beams, choose_point, energy_axis

TITLE, LABEL = "Errors", r"$1\sigma$ error"
Groups = dict[str, list[str]]  # the names in each panel, by its title


class Curves(NamedTuple):
    x: Axis
    errors: Floats  # (point, parameter)
    missed: Flags
    conditions: str
    notes: list[str]


def against_energy(shown: Parameters, request: Request) -> Curves:
    scan, notes = shown.scan, list[str]()
    beam, order = choose_beams(scan, request), energy_axis(scan, notes)
    status = scan.read("status", beam=beam)[order]
    return Curves(Axis(captions.ENERGY_LABEL, scan.sqrt_s[order]),
                  shown.errors(request.alone, beam=beam)[order], status == MISSED,
                  f"{captions.luminosity_text(scan.luminosity[order])}, "
                  f"{captions.beams_text(scan.beams(beam))}",
                  captions.scan_notes(scan, scan.sqrt_s[order[0]], status) + notes)


def against_polarisation(shown: Parameters, request: Request) -> Curves:
    scan, notes = shown.scan, list[str]()
    x, order = beam_axis(scan, notes)
    energy, _ = choose_point(scan, request, order)
    status = scan.read("status", sqrt_s=energy)[order]
    return Curves(x, shown.errors(request.alone, sqrt_s=energy)[order], status == MISSED,
                  captions.run_text(scan, energy),
                  captions.scan_notes(scan, scan.sqrt_s[energy], status) + notes)


def paired_style(rank: int, count: int) -> dict[str, Any]:
    """In a whole class, L and R (or photon and Z) look alike, and the second is dashed."""
    hand, factor = divmod(rank, count // 2)
    colour = style.COLOURS[factor]
    return {"color": colour, "linestyle": style.DASHES[hand], "marker": "os^D"[factor],
            "markerfacecolor": "white" if hand else colour}


def draw_error(axes: Axes, name: str, curves: Curves, errors: Floats, look: dict[str, Any]) -> None:
    label = typeset(name)
    if np.isinf(errors).any():
        label += r": $\infty$" + (" in gaps" if np.isfinite(errors).any() else "")
    if not np.isfinite(errors).any():
        look = {**look, "linestyle": "none", "marker": ""}
    style.curve(axes, curves.x.points, errors, curves.missed, label=label, gid=name, **look)


def draw_curves(request: Request, shown: Parameters, groups: Groups, curves: Curves) -> Figure:
    errors = dict(zip(shown.names, curves.errors.T))
    everything = np.array([errors[name] for names in groups.values() for name in names])
    in_pairs = not request.couplings and shown.names in (COUPLINGS, PHOTON_Z)
    figure, panels = page.panels(request, len(groups), aspect=0.68 if len(groups) > 1 else 0.75)
    for (title, names), axes in zip(groups.items(), panels):
        for rank, name in enumerate(names):
            look = paired_style(rank, len(names)) if in_pairs else style.line_style(rank)
            draw_error(axes, name, curves, errors[name], look)
        exponent = scales.fitting_scale(axes, everything)
        axes.set(title=title if len(groups) > 1 or in_pairs else "", xlabel=curves.x.label,
                 ylabel=LABEL + scales.unit_text(exponent, shown.unit))
        if not any(np.isfinite(errors[name]).any() for name in names):
            axes.set(xticks=[], yticks=[])
            axes.minorticks_off()
            axes.text(0.5, 0.5, "not measurable", ha="center", transform=axes.transAxes)
        elif curves.x.label == captions.ENERGY_LABEL:
            scales.energy_scale(axes, curves.x.points)
        if len(groups) > 1:
            style.legend_beside(axes)
    return page.finish(figure, request, TITLE, shown.notes(request.alone) + curves.notes,
                       conditions=curves.conditions,
                       legends=[style.entries_of(panels[0])] if len(groups) == 1 else [])


def draw_planes(request: Request, shown: Parameters, names: list[str]) -> Figure:
    plane = beam_plane(shown.scan, request)
    errors = shown.errors(request.alone, **plane.at)[plane.cells]
    least_width, aspect = (2, 0.92) if len(names) <= 9 else (1.7, 0.68)
    figure, panels = page.panels(request, len(names), least_width, aspect, sharex=True, sharey=True)
    gaps = draw_maps(figure, panels, plane, errors[..., list(map(shown.names.index, names))],
                     LABEL, shown.unit)
    for axes, name in zip(panels, names):
        axes.set_title(typeset(name))
    return page.finish(figure, request, TITLE, shown.notes(request.alone) + plane.notes,
                       conditions=plane.conditions, legends=[gaps])


def draw(request: Request) -> Figure:
    with Scan(request.files[0]) as scan:
        shown = shown_parameters(scan, request, request.couplings)
        groups = ({"": shown.known(request.couplings, "--couplings")} if request.couplings
                  else shown.groups(request.symmetry_class))
        if not is_over_beams(scan, request):
            return draw_curves(request, shown, groups, against_energy(shown, request))
        if beam_grid(scan) is None:
            return draw_curves(request, shown, groups, against_polarisation(shown, request))
        return draw_planes(request, shown, [name for names in groups.values() for name in names])
