"""Correlation matrices, of a scan point by class, or of a forecast or fit."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import captions, page
from ..arrays import Floats
from ..contours import correlation_of
from ..covariance import PointCovariance
from ..failures import InputError
from ..files import is_hdf5
from ..names import CLASS_OF, COUPLINGS, PHOTON_Z, chosen_classes, class_title, typeset
from ..parameters import Parameters, shown_parameters
from ..request import Request
from ..results import Result, alert_of, read_results, result_notes, shared_parameters, titled
from ..scan import Scan
from ..selection import choose_point
from ..text import symbols, wrapped

TITLE = "Correlations"
MOST_UNSPLIT = 12  # parameters


class Block(NamedTuple):
    title: str
    names: list[str]
    matrix: Floats


class Matrices(NamedTuple):
    blocks: list[Block]
    title: str
    notes: list[str]
    conditions: str = ""
    alert: str = ""


def blind_note(blind: list[str], whose: str = "") -> list[str]:
    return [f"Left out{whose}, with infinite errors: {symbols(blind)}."] if blind else []


def from_scan(request: Request) -> Matrices:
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
        point = PointCovariance(shown.scan, energy, beam, shown.own)
        status = scan.read("status", sqrt_s=energy, beam=beam)
    blocks = [Block(title, names, correlation_of(point.of(names))[1])
              for title, group in groups.items() if (names := point.measurables(group))]
    blind = [name for group in groups.values() for name in group if not point.measures(name)]
    where = f"{captions.energy_text(scan.sqrt_s[energy])}, {captions.beams_text(scan.beams(beam))}"
    notes = captions.scan_notes(scan, scan.sqrt_s[energy], status) + shown.notes(False)
    return Matrices(blocks, TITLE, notes + blind_note(blind), where)


def blocks_of(result: Result, names: list[str]) -> list[Block]:
    """A large matrix is split by symmetry class, if that hides no correlation."""
    def block(title: str, members: list[str]) -> Block:
        kept = result.indices(members)
        return Block(title, members, result.correlation[np.ix_(kept, kept)])

    whole = block("", names)
    letters = np.array([CLASS_OF.get(name, "a") for name in names])
    if len(names) <= MOST_UNSPLIT or np.any(
            abs(whole.matrix[letters[:, None] != letters]) >= 0.005):
        return [whole] if names else []
    return [block(class_title(letter), [name for name, own in zip(names, letters) if own == letter])
            for letter in np.unique(letters)]


def from_results(request: Request) -> Matrices:
    results = read_results(request)
    if (request.sqrt_s, request.polarisation, request.beams, request.basis) != (None,) * 4:
        raise InputError("--basis, --sqrt-s, --polarisation and --beams apply to a scan, not to "
                         "JSON")
    wanted = shared_parameters(results, request.parameters)
    if request.symmetry_class:
        (letter,) = chosen_classes(request.symmetry_class)
        wanted = [name for name in wanted
                  if name in COUPLINGS + PHOTON_Z and CLASS_OF[name] == letter]
        if not wanted:
            raise InputError(f"--class: {request.files[0]} has no LR, photon or Z coupling in it")
    blocks, notes = [], result_notes(results, wanted)
    for result in results:
        blind = [name for name, error in zip(wanted, result.errors[result.indices(wanted)])
                 if np.isinf(error)]
        owner = result.label if len(results) > 1 else ""
        blocks += [block._replace(title=": ".join(filter(None, [owner, block.title]))) for block
                   in blocks_of(result, [name for name in wanted if name not in blind])]
        notes += blind_note(blind, owner and f" for {owner}")
    return Matrices(blocks, titled(TITLE, results), notes, alert=alert_of(results))


def draw_block(axes: Axes, block: Block, inches: float) -> None:
    size, labels = len(block.names), [typeset(name) for name in block.names]
    cell = 72 * (inches - 1) / size  # in points, roughly
    axes.imshow(block.matrix, cmap="RdBu_r", vmin=-1, vmax=1, aspect="auto", interpolation="none")
    axes.set_xticks(range(size), labels, rotation=0 if cell > 35 else 45 if cell > 14 else 90)
    if 14 < cell <= 35:
        for label in axes.get_xticklabels():
            label.set(ha="right", rotation_mode="anchor")
    axes.set_yticks(range(size), labels)
    axes.tick_params(length=0, labelsize=min(8, 0.9 * cell))
    axes.set_title(wrapped(block.title, inches - 0.7, 9))
    # Grey does not tell red from blue, so a cell without room for its number keeps its sign.
    for (row, column), value in np.ndenumerate(block.matrix):
        number = f"{round(value, 2) + 0:.2f}".replace("-", "\u2212")
        if cell > 14 or value <= -0.05:
            axes.text(column, row, number if cell > 14 else number[0], ha="center", va="center",
                      fontsize=np.clip(0.29 * cell, 5.5, 8),
                      color="white" if abs(value) > 0.6 else "black")


def draw(request: Request) -> Figure:
    blocks, title, notes, conditions, alert = (
        from_scan if is_hdf5(request.files[0]) else from_results)(request)
    if not blocks:
        raise InputError("every one of these parameters has an infinite error, so they have no "
                         "correlations")
    largest = max(len(block.names) for block in blocks)
    request = replace(request, width=page.width_for(request, len(blocks) > 1 or largest > 8))
    figure, panels = page.panels(request, len(blocks), 2 if largest <= 3 else 0.4 * largest, 0.86)
    for axes, block in zip(panels, blocks):
        draw_block(axes, block, figure.get_figwidth() / axes.get_gridspec().ncols)
    figure.colorbar(panels[0].images[0], ax=panels, label="correlation", pad=0.02,
                    aspect=22 * panels[0].get_gridspec().nrows, ticks=np.linspace(-1, 1, 5))
    return page.finish(figure, request, title, notes, conditions=conditions, alert=alert)
