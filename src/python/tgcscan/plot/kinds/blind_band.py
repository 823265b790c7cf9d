"""The blind direction of class (b) (hep-ph/0209229, Hardly Measurable Couplings), to scale."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import captions, page, style
from ..contours import correlation_of, ellipse
from ..covariance import PointCovariance
from ..failures import InputError
from ..names import typeset
from ..request import Request
from ..scales import number_text, power_of_ten, unit_text
from ..scan import Scan
from ..selection import choose_point

PAIR = ["im_g1_R", "im_kappa_R"]
ACROSS = ["im_g1_minus_kappa_R", "im_lambda_R"]
REGION = {"facecolor": style.COLOURS[0] + "40", "edgecolor": style.COLOURS[0], "linewidth": 1.2}


def draw_band(axes: Axes, error: float) -> None:
    """|x − y|/√2 < error"""
    edge = 3.5 * error
    x = np.array([-2, 2, 2, -2]) * edge
    axes.fill(x, x + np.array([-1, -1, 1, 1]) * np.sqrt(2) * error, gid="band", **REGION)
    arrow = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
    half = error / np.sqrt(2)
    axes.annotate("", (half, -half), (-half, half), arrowprops=arrow)
    axes.text(1.2 * half, -1.2 * half, r"$2\,\delta$", ha="left", va="top")
    axes.text(0.55 * edge, 0.55 * edge, r"blind $\longrightarrow$", rotation=45, ha="center",
              va="center", rotation_mode="anchor")
    axes.set(xlim=(-edge, edge), ylim=(-edge, edge), title="Unbounded along the band")


def draw_ellipse(axes: Axes, point: PointCovariance, names: list[str], unit: float) -> None:
    errors, correlation = correlation_of(point.of(names))
    axes.fill(*ellipse(errors / unit, correlation[0, 1]), gid="ellipse", **REGION)
    axes.margins(0.2)


def draw(request: Request) -> Figure:
    with Scan(request.files[0]) as scan:
        scan.need_matrices("the blind band")
        energy, beam = choose_point(scan, request)
        point = PointCovariance(scan, energy, beam)
        status = scan.read("status", sqrt_s=energy, beam=beam)
    if not all(map(point.measures, ACROSS)):
        raise InputError(f"the beams {scan.beams(beam)} measure no right-handed coupling, so there "
                         "is no band; choose P above -1")
    error = float(np.sqrt(point.of(ACROSS)[0, 0]))
    exponent = power_of_ten(error)
    unit = 10.0**exponent

    figure, (left, right) = page.panels(request, 2, aspect=0.95)
    if all(map(point.measures, PAIR)):
        draw_ellipse(left, point, PAIR, unit)
        left.set_title("Transverse polarisation closes the band")
    else:
        draw_band(left, error / unit)
    draw_ellipse(right, point, ACROSS, unit)
    for side in (-1, 1):
        right.axvline(side * error / unit, color="0.3", linewidth=0.8, linestyle="--")
    right.set_title(rf"Across the band: $\delta$ = {number_text(error, 3)}")
    for axes, names in ((left, PAIR), (right, ACROSS)):
        axes.axhline(0, color="0.8", linewidth=0.7, zorder=0)
        axes.axvline(0, color="0.8", linewidth=0.7, zorder=0)
        axes.set(xlabel=typeset(names[0]) + unit_text(exponent),
                 ylabel=typeset(names[1]) + unit_text(exponent), box_aspect=1)
    return page.finish(figure, request, "The blind direction",
                       captions.scan_notes(scan, scan.sqrt_s[energy], status)
                       + [r"Shaded: $\Delta\chi^2 < 1$, with all couplings free."],
                       conditions=captions.point_text(scan, energy, beam))
