"""Correlation matrices, of a scan point by class, or of a forecast or fit."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import captions, style
from ..arrays import Floats
from ..contours import correlation_of
from ..covariance import PointCovariance
from ..failures import InputError
from ..files import is_hdf5
from ..names import CLASS_OF, COUPLINGS, PHOTON_Z, chosen_classes, plain, typeset
from ..parameters import Parameters, shown_parameters
from ..request import Request
from ..results import read_results, result_notes, shared_parameters
from ..scan import Scan
from ..selection import choose_point

MOST_WITH_NUMBERS = 12


class Block(NamedTuple):
    title: str
    names: list[str]
    matrix: Floats


def blind_note(blind: list[str]) -> list[str]:
    return [f"Left out, with infinite errors: {', '.join(blind)}."] if blind else []


def from_scan(request: Request) -> tuple[list[Block], str, list[str]]:
    if request.labels:
        raise InputError("--labels applies to JSON files, not to a scan")
    with Scan(request.files[0]) as scan:
        shown = shown_parameters(scan, request, request.parameters)
        if scan.parameters == COUPLINGS and not scan.has_matrices:
            shown = Parameters(scan, own=True)
        if not shown.own:
            scan.need_matrices("a correlation matrix of the LR couplings")
        groups = ({"": shown.known(request.parameters, "--parameters")} if request.parameters
                  else shown.groups(request.symmetry_class))
        energy, beam = choose_point(scan, request)
        point = PointCovariance(scan, energy, beam, shown.own)
        status = scan.read("status", sqrt_s=energy, beam=beam)
    blocks = [Block(title, names, correlation_of(point.of(names))[1])
              for title, group in groups.items() if (names := point.measurables(group))]
    blind = [name for group in groups.values() for name in group if not point.measures(name)]
    title = f"{captions.energy_text(scan.sqrt_s[energy])}, {captions.beams_text(scan.beams(beam))}"
    notes = captions.scan_notes(scan, scan.sqrt_s[energy], status) + shown.notes()
    return blocks, title, notes + blind_note(blind)


def from_result(request: Request) -> tuple[list[Block], str, list[str]]:
    (result,) = read_results(request)
    if (request.sqrt_s, request.polarisation, request.beams, request.basis) != (None,) * 4:
        raise InputError("--basis, --sqrt-s, --polarisation and --beams apply to a scan, not to "
                         "JSON")
    wanted = shared_parameters([result], request.parameters)
    if request.symmetry_class:
        (letter,) = chosen_classes(request.symmetry_class)
        wanted = [name for name in wanted
                  if name in COUPLINGS + PHOTON_Z and CLASS_OF[name] == letter]
        if not wanted:
            raise InputError(f"--class: {request.files[0]} has no LR, photon or Z coupling in it")
    blind = [name for name, error in zip(wanted, result.errors[result.indices(wanted)])
             if np.isinf(error)]
    names = [name for name in wanted if name not in blind]
    kept = result.indices(names)
    blocks = [Block("", names, result.correlation[np.ix_(kept, kept)])] if names else []
    title = result.label if style.has_mathematics(result.label) else plain(result.label)
    return blocks, title, result_notes([result]) + blind_note(blind)


def draw_block(axes: Axes, block: Block) -> None:
    size, labels = len(block.names), [typeset(name) for name in block.names]
    axes.imshow(block.matrix, cmap="RdBu_r", vmin=-1, vmax=1, aspect="auto", interpolation="none")
    axes.set_xticks(range(size), labels, rotation=0 if size <= 3 else 40 if size <= 12 else 90,
                    ha="right" if 3 < size <= 12 else "center")
    axes.set_yticks(range(size), labels)
    axes.tick_params(length=0, labelsize=10)
    axes.set_title(block.title)
    if size <= MOST_WITH_NUMBERS:
        for (row, column), value in np.ndenumerate(block.matrix):
            axes.text(column, row, f"{round(value, 2) + 0:.2f}".replace("-", "\u2212"),
                      ha="center", va="center", fontsize=9 if size > 6 else 11,
                      color="white" if abs(value) > 0.6 else "black")


def draw(request: Request) -> Figure:
    blocks, title, notes = (from_scan if is_hdf5(request.files[0]) else from_result)(request)
    if not blocks:
        raise InputError("every one of these parameters has an infinite error, so they have no "
                         "correlations")
    figure, panels = style.panels(len(blocks), (10.5, 9))
    if len(blocks) == 1:
        side = min(4 + 0.25 * len(blocks[0].names), 9)
        figure.set_size_inches(side + 1.3, side)
    for axes, block in zip(panels, blocks):
        draw_block(axes, block)
    figure.colorbar(panels[0].images[0], ax=panels, label="correlation", aspect=35,
                    ticks=np.linspace(-1, 1, 5))
    style.caption(figure, f"Correlations: {title}", notes)
    return figure
