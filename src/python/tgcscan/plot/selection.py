"""Which points of a scan a figure shows, and in which order."""

import numpy as np

from .arrays import Flags, Indices
from .failures import InputError
from .request import Request
from .scan import NOT_COMPUTED, Scan

TOLERANCE = 5e-6  # the six digits that tgcscan report prints
PAPER_ENERGY = 500


def give_events(scan: Scan) -> Flags:
    """False for the beams 1/1 and -1/-1, which a map over both beams may have."""
    return np.asarray(scan.polarisations[:, 0] * scan.polarisations[:, 1] != 1)


def energy_candidates(scan: Scan, request: Request) -> Indices:
    """The energies that the request allows, the preferred one first."""
    wanted = PAPER_ENERGY if request.sqrt_s is None else request.sqrt_s
    distance = abs(scan.sqrt_s - wanted)
    order = np.argsort(distance, kind="stable")
    if request.sqrt_s is None:
        return order
    if distance[order[0]] > TOLERANCE * scan.sqrt_s[order[0]]:
        raise InputError(f"--sqrt-s: {scan.name} has no such point; "
                         f"the nearest is {scan.sqrt_s[order[0]]:.6g}")
    return np.flatnonzero(distance == distance.min())


def beam_candidates(scan: Scan, request: Request) -> Indices:
    """The beams that the request allows, the least polarised first."""
    order = np.argsort(np.linalg.norm(scan.polarisations, axis=1), kind="stable")
    order = order[give_events(scan)[order]]
    if request.beams is not None:
        if request.beams.p_minus * request.beams.p_plus == 1:
            raise InputError(f"--beams: {request.beams} give no events")
        distance = abs(scan.polarisations - np.array(request.beams)).max(axis=1)
        option, nearest = "--beams", str(scan.beams(int(distance.argmin())))
    elif request.polarisation is not None:
        distance = np.where(give_events(scan), abs(scan.P - request.polarisation), np.inf)
        option, nearest = "--polarisation", f"{scan.P[distance.argmin()]:.6g}"
    else:
        return order
    if distance.min() > TOLERANCE:
        raise InputError(f"{option}: {scan.name} has no such point; the nearest is {nearest}")
    return order[np.flatnonzero(distance[order] <= distance.min() + 1e-14)]


def need_computed(scan: Scan, computed: Flags) -> None:
    if not computed.any():
        raise InputError(f"{scan.name} is a shard that lacks these points; merge the shards")


def choose_point(scan: Scan, request: Request, beams: Indices | None = None) -> tuple[int, int]:
    """The indices of the preferred energy and beams among the computed points."""
    beams = beam_candidates(scan, request) if beams is None else beams
    energies = energy_candidates(scan, request)
    computed = scan.read("status")[np.ix_(energies, beams)] != NOT_COMPUTED
    need_computed(scan, computed)
    energy, beam = np.unravel_index(computed.argmax(), computed.shape)
    return int(energies[energy]), int(beams[beam])


def choose_beams(scan: Scan, request: Request) -> int:
    """The index of the preferred beams among those computed at any energy."""
    beams = beam_candidates(scan, request)
    computed = scan.read("status")[:, beams] != NOT_COMPUTED
    need_computed(scan, computed)
    return int(beams[computed.any(axis=0).argmax()])


def energy_axis(scan: Scan, notes: list[str]) -> Indices:
    """The energies in rising order."""
    order: Indices = np.unique(scan.sqrt_s, return_index=True)[1]
    if len(order) < len(scan.sqrt_s):
        notes.append("Where the file repeats an energy, the first is shown.")
    return order


def polarisation_axis(scan: Scan, notes: list[str]) -> Indices:
    """The beams in rising order of P, among those that P tells apart."""
    transverse = scan.polarisations[:, 2] * scan.polarisations[:, 3]
    weakest = int(abs(transverse).argmin())
    alike = np.flatnonzero(transverse == transverse[weakest])
    if transverse[weakest] != 0:
        beams = scan.beams(weakest)
        notes.append(f"Transverse polarisation {beams.pt_minus:g}/{beams.pt_plus:g}.")
    if len(alike) < len(transverse):
        notes.append("Beam settings with another transverse polarisation are left out.")
    alike = alike[give_events(scan)[alike]]
    order = alike[np.unique(scan.P[alike].round(12), return_index=True)[1]]
    if len(order) < len(alike):
        notes.append("Where beam settings share a $P$, the first is shown.")
    return np.asarray(order)
