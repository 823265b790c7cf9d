"""The words by which a figure states its energies and beams, and the measurement of a scan."""

import numpy as np

from . import measurement
from .arrays import Floats
from .scan import MISSED, NOT_COMPUTED, Scan
from .values import Beams

ENERGY_LABEL = r"$\sqrt{s}$ [GeV]"


def percent(value: float) -> str:
    return f"{100 * value:+.4g}%".replace("-", "\u2212") if value else "0"


def pair(first: float, second: float) -> str:
    return f"({percent(first)}, {percent(second)})"


def beams_text(beams: Beams) -> str:
    if not any(beams):
        return "unpolarised beams"
    text = f"$(P^-, P^+)$ = {pair(*beams[:2])}"
    return text + (f", $(P_t^-, P_t^+)$ = {pair(*beams[2:])}" if any(beams[2:]) else "")


def energy_text(sqrt_s: float) -> str:
    return rf"$\sqrt{{s}}$ = {sqrt_s:.6g} GeV"


def luminosity_text(luminosities: Floats) -> str:
    """For luminosities in the order of rising energy."""
    if np.ptp(luminosities) == 0:
        return f"{luminosities[0]:g} fb$^{{-1}}$"
    if len(luminosities) <= 4:
        return ", ".join(f"{value:g}" for value in luminosities) + " fb$^{-1}$ by energy"
    return f"{luminosities.min():g} to {luminosities.max():g} fb$^{{-1}}$ by energy"


def run_text(scan: Scan, energy: int) -> str:
    return f"{energy_text(scan.sqrt_s[energy])}, {luminosity_text(scan.luminosity[[energy]])}"


def point_text(scan: Scan, energy: int, beam: int) -> str:
    return f"{run_text(scan, energy)}, {beams_text(scan.beams(beam))}"


def measurement_notes(given: measurement.Settings, lowest_energy: float) -> list[str]:
    runs = [measurement.settings_of(given, {"sqrt_s": lowest_energy})]
    return measurement.sentence(measurement.phrases_of(runs)
                                | {"threshold": measurement.threshold_caution(runs)})


def scan_notes(scan: Scan, lowest_energy: float, status: Floats) -> list[str]:
    """The measurement, and any reason to distrust the points shown."""
    notes = measurement_notes({name.replace("-", "_"): measurement.value_of(text)
                               for name, text in scan.config.items()}, lowest_energy)
    missed, absent = (np.count_nonzero(status == flag) for flag in (MISSED, NOT_COMPUTED))
    if missed and status.ndim == 0:
        notes.append("This point missed the tolerance.")
    elif missed:
        notes.append(f"×: missed the tolerance ({missed} of {status.size} points).")
    if absent:
        notes.append(f"Not computed in this shard: {absent} of {status.size} points.")
    return notes
