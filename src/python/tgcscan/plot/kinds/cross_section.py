"""The cross section with one anomalous coupling at a time (hep-ph/0209229, Cross Section)."""

import numpy as np
from matplotlib.figure import Figure

from .. import captions, page, scales, style
from ..arrays import Floats
from ..failures import InputError, known
from ..names import COUPLINGS, PARAMETERS, PHOTON_Z, typeset
from ..request import Request
from ..scan import MISSED, Scan
from ..selection import choose_beams, energy_axis

DEFAULT_COUPLINGS = [name for name in COUPLINGS if name.startswith("re_") and name.endswith("_L")]


def lr_couplings(name: str, scan: Scan) -> Floats:
    """For each energy, the LR couplings that a unit of the named coupling stands for."""
    if scan.has_spectrum and name not in COUPLINGS:
        raise InputError(f"{scan.name} has a spectrum, over which it holds the LR couplings "
                         f"constant, so it cannot give {name}; name couplings that end in _L or _R")
    return np.array([PARAMETERS[name].couplings(sqrt_s, scan.m_w, scan.m_z)
                     for sqrt_s in scan.sqrt_s])


def rate_ratios(scan: Scan, beam: int, names: list[str], value: float) -> dict[str, Floats]:
    """σ/σ₀ = 1 + h·σ̂₁ + h·σ̂₂·h"""
    scan.need_matrices("an anomalous coupling")
    linear, quadratic = scan.read("sigma1", beam=beam), scan.read("sigma2", beam=beam)
    couplings = {name: value * lr_couplings(name, scan) for name in names}
    return {name: 1 + np.einsum("ei,ei->e", h, linear) + np.einsum("ei,eij,ej->e", h, quadratic, h)
            for name, h in couplings.items()}


def draw(request: Request) -> Figure:
    names = [known(name, COUPLINGS + PHOTON_Z, "--couplings")
             for name in request.couplings or DEFAULT_COUPLINGS]
    if abs(request.value) > 1000:
        raise InputError("--value must be between -1000 and 1000")
    notes = ["Before branching fractions."]
    with Scan(request.files[0]) as scan:
        beam = choose_beams(scan, request)
        order = energy_axis(scan, notes)
        standard = scan.read("cross_section", beam=beam) / 1000
        status = scan.read("status", beam=beam)[order]
        if scan.has_matrices or request.couplings:
            ratios = rate_ratios(scan, beam, names, request.value)
            notes.append("One anomalous coupling at a time; curves may coincide.")
        else:
            ratios = {}
            notes.append("Anomalous couplings need a scan with --store full.")

    figure, (axes,) = page.panels(request, 1)
    energies, missed = scan.sqrt_s[order], status == MISSED
    style.curve(axes, energies, standard[order], missed, label="Standard Model", gid="SM",
                color="0.6", linewidth=2.5)
    for rank, (name, ratio) in enumerate(ratios.items()):
        style.curve(axes, energies, (standard * ratio)[order], missed, gid=name,
                    label=f"{typeset(name)} = {request.value:g}".replace("= -", "= \u2212"),
                    **style.line_style(rank))
    exponent = scales.fitting_scale(axes, standard * np.array([np.ones_like(standard),
                                                               *ratios.values()]))
    axes.set(xlabel=captions.ENERGY_LABEL,
             ylabel=r"$\sigma$" + scales.unit_text(exponent, "pb"))
    scales.energy_scale(axes, energies)
    return page.finish(figure, request, r"$e^+e^-\to W^+W^-$",
                       captions.scan_notes(scan, energies[0], status) + notes,
                       conditions=captions.beams_text(scan.beams(beam)),
                       legends=[style.entries_of(axes)])
