"""The words by which a figure of a scan states what it shows."""

import numpy as np

from .. import _core
from .arrays import Floats
from .scan import MISSED, NOT_COMPUTED, Scan
from .values import Beams

# The values at which the options of a measurement change nothing. Those that say how it is
# integrated are left out, and the channel is always named.
NEUTRAL = {name: value for name, value in _core.neutral_options.items()
           if name not in ("channel", "tolerance", "method")}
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


def point_text(scan: Scan, energy: int, beam: int) -> str:
    return (f"{energy_text(scan.sqrt_s[energy])}, {luminosity_text(scan.luminosity[[energy]])}, "
            f"{beams_text(scan.beams(beam))}")


def scan_notes(scan: Scan, lowest_energy: float, status: Floats) -> list[str]:
    """The measurement, and any reason to distrust the points shown."""
    settings = [f"{name} = {scan.config[name]}" for name, neutral in NEUTRAL.items()
                if scan.config.get(name, neutral) != neutral]
    notes = [", ".join([f"Channel: {scan.config.get('channel')}", *settings]) + "."]
    if lowest_energy < _core.on_shell_sqrt_s and "w-width" not in scan.config:
        notes.append(f"Below {_core.on_shell_sqrt_s:g} GeV, on-shell Ws are a poor model.")
    missed, absent = (np.count_nonzero(status == flag) for flag in (MISSED, NOT_COMPUTED))
    if missed and status.ndim == 0:
        notes.append("This point missed the tolerance.")
    elif missed:
        notes.append(f"×: missed the tolerance ({missed} of {status.size} points).")
    if absent:
        notes.append(f"Not computed in this shard: {absent} of {status.size} points.")
    return notes
