"""One error over energy and polarisation, or over the polarisations of both beams."""

from matplotlib.figure import Figure

from .. import page
from ..cells import draw_maps
from ..names import typeset
from ..parameters import shown_parameters
from ..planes import beam_plane, energy_plane, is_over_beams
from ..request import Request
from ..scan import Scan


def draw(request: Request) -> Figure:
    with Scan(request.files[0]) as scan:
        plane = beam_plane(scan, request) if is_over_beams(scan, request) else energy_plane(scan)
        if request.mode is not None:
            scan.need_couplings("an eigenmode")
            errors = scan.read("mode_errors", mode=request.mode - 1, **plane.at)
            symbol, unit, notes = rf"$h^{{\prime}}_{{{request.mode}}}$", "", []
        else:
            named = [request.coupling] if request.coupling else None
            shown = shown_parameters(scan, request, named)
            fallback = "re_kappa_R" if "re_kappa_R" in shown.names else shown.names[0]
            (name,) = shown.known(named or [fallback], "--coupling")
            errors = shown.errors(request.alone, parameter=shown.names.index(name), **plane.at)
            symbol, unit, notes = typeset(name), shown.unit, shown.notes(request.alone)

    figure, panels = page.panels(request, 1, aspect=0.8)
    gaps = draw_maps(figure, panels, plane, errors[plane.cells][..., None], f"error on {symbol}",
                     unit)
    return page.finish(figure, request, f"Error on {symbol}", notes + plane.notes,
                       conditions=plane.conditions, legends=[gaps])
