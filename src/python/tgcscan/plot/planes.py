"""The two planes over which a scan's errors are mapped: energy and polarisation, or both beams."""

from typing import Any, NamedTuple

import numpy as np

from . import captions
from .arrays import Flags, Floats, Indices
from .failures import InputError
from .request import Request
from .scan import NOT_COMPUTED, Scan
from .selection import choose_point, energy_axis, give_events, need_computed, polarisation_axis

BEAM_LABELS = ["electron polarisation $P^-$", "positron polarisation $P^+$"]


class Axis(NamedTuple):
    label: str
    points: Floats  # rising
    smooth: bool = True  # whether errors are a function of it


class Plane(NamedTuple):
    x: Axis
    y: Axis
    at: dict[str, int]  # the part of a dataset to read,
    cells: Any  # and the index that arranges it in rows of y and columns of x
    status: Floats
    has_events: Flags
    conditions: str
    notes: list[str]


def beam_grid(scan: Scan) -> Indices | None:
    """The beams by P⁺ and P⁻, if they are every pair of two lists."""
    (minus, column), (plus, row) = (np.unique(scan.polarisations[:, beam], return_inverse=True)
                                    for beam in (0, 1))
    if (min(len(minus), len(plus)) < 2 or len(minus) * len(plus) != len(scan.P)
            or scan.polarisations[:, 2:].any()):
        return None
    grid = np.full((len(plus), len(minus)), -1, dtype=np.intp)
    grid[row, column] = np.arange(len(scan.P))
    return grid if grid.min() >= 0 else None


def beam_axis(scan: Scan, notes: list[str]) -> tuple[Axis, Indices]:
    """One beam's polarisation if nothing else varies, or else P; and the beams in that order."""
    (varied,) = np.nonzero(np.ptp(scan.polarisations, axis=0))
    if varied.tolist() in ([0], [1]):
        points, order = np.unique(scan.polarisations[:, varied[0]], return_index=True)
        kept = give_events(scan)[order]
        other = 1 - varied[0]
        notes.append(f"$P^{'-+'[other]}$ = {captions.percent(scan.polarisations[0, other])}.")
        if scan.polarisations[0, 2:].any():
            notes.append(f"$(P_t^-, P_t^+)$ = {captions.pair(*scan.polarisations[0, 2:])}.")
        return Axis(BEAM_LABELS[varied[0]], points[kept]), order[kept]
    order = polarisation_axis(scan, notes)
    opposite = bool(np.allclose(scan.polarisations[order, 0], -scan.polarisations[order, 1]))
    notes.append("$P$ stands for the beams $(P, -P)$." if opposite
                 else "Beams as in the file; their event rates depend on more than $P$.")
    return Axis("polarisation $P$", scan.P[order], opposite), order


def energy_plane(scan: Scan) -> Plane:
    notes: list[str] = []
    energies = energy_axis(scan, notes)
    x, beams = beam_axis(scan, notes)
    cells = np.ix_(energies, beams)
    status = scan.read("status")[cells]
    need_computed(scan, status != NOT_COMPUTED)
    return Plane(x, Axis(captions.ENERGY_LABEL, scan.sqrt_s[energies]), {}, cells, status,
                 np.ones(status.shape, dtype=bool),
                 captions.luminosity_text(scan.luminosity[energies]),
                 captions.scan_notes(scan, scan.sqrt_s[energies[0]], status) + notes)


def beam_plane(scan: Scan, request: Request) -> Plane:
    grid = beam_grid(scan)
    if grid is None:
        raise InputError(f"the beams of {scan.name} are not every pair of two lists; a map over "
                         "both beams needs tgcscan run --p-minus LIST --p-plus LIST")
    energy, _ = choose_point(scan, request)
    status = scan.read("status", sqrt_s=energy)[grid]
    return Plane(Axis(BEAM_LABELS[0], scan.polarisations[grid[0], 0]),
                 Axis(BEAM_LABELS[1], scan.polarisations[grid[:, 0], 1]), {"sqrt_s": energy}, grid,
                 status, give_events(scan)[grid], captions.run_text(scan, energy),
                 captions.scan_notes(scan, scan.sqrt_s[energy], status))


def is_over_beams(scan: Scan, request: Request) -> bool:
    """Four pairs at several energies are a collider's settings, rather than a map."""
    if request.sqrt_s is not None and request.over == "energy":
        raise InputError("--sqrt-s and --over energy exclude each other; give one")
    chooses_beams = (request.beams, request.polarisation) != (None, None)
    wanted = request.over == "beams" or request.sqrt_s is not None
    if wanted and chooses_beams:
        raise InputError("--beams and --polarisation apply to errors against energy; leave out "
                         "--sqrt-s and --over beams")
    if wanted or chooses_beams or request.over:
        return wanted
    return beam_grid(scan) is not None and (len(scan.sqrt_s) == 1 or len(scan.P) > 4)
