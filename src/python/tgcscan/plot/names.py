"""The names of couplings and parameters, and how they are typeset."""

import re

from .. import _core
from .failures import known

BASES = tuple(_core.bases)
PARAMETERS = {parameter.name: parameter for basis in _core.bases.values() for parameter in basis}
BASIS_OF = {parameter.name: name for name, basis in _core.bases.items() for parameter in basis}
COUPLINGS = [parameter.name for parameter in _core.bases["lr"]]
PHOTON_Z = [parameter.name for parameter in _core.bases["gz"]]
SYMMETRIES = {group.letter: group for group in _core.symmetry_classes}
CLASS_OF = {name: list(SYMMETRIES)[parameter.symmetry_class]
            for name, parameter in PARAMETERS.items()}
CLASSES = {letter: [name for name in COUPLINGS if CLASS_OF[name] == letter]
           for letter in SYMMETRIES}

FACTORS = {"g1": "g_1^{%s}", "kappa": r"\kappa_{%s}", "lambda": r"\lambda_{%s}",
           "g5": "g_5^{%s}", "g4": "g_4^{%s}", "lambdatilde": r"\tilde{\lambda}_{%s}",
           "kappatilde": r"\tilde{\kappa}_{%s}"}
SYMBOLS = {
    "dg1Z": r"\Delta g_1^Z", "dkappa_gamma": r"\Delta\kappa_\gamma",
    "lambda_gamma": r"\lambda_\gamma",
    "cWWW": "c_{WWW}", "cW": "c_W", "cB": "c_B",
    "phiD": r"C_{\varphi D}", "phiWB": r"C_{\varphi WB}", "W": "C_W",
    "phil1_11": r"[C_{\varphi l}^{(1)}]_{11}", "phie_11": r"[C_{\varphi e}]_{11}",
    "phil3_11": r"[C_{\varphi l}^{(3)}]_{11}",
    "re_g1_minus_kappa_R": r"\mathrm{Re}(\Delta g_1^R-\Delta\kappa_R)/\sqrt{2}",
    "im_g1_minus_kappa_R": r"\mathrm{Im}(g_1^R-\kappa_R)/\sqrt{2}",
}


def chosen_classes(name: str | None) -> list[str]:
    return list(CLASSES) if name is None else [known(name, CLASSES, "--class")]


def class_title(name: str) -> str:
    parts = "real" if SYMMETRIES[name].real else "imaginary"
    cp = "conserving" if SYMMETRIES[name].cp_even else "violating"
    return f"({name}) $CP$ {cp}, {parts} parts"


def plain(text: str) -> str:
    """Text that matplotlib shows as it is."""
    return "".join(c if c.isprintable() else "?" for c in text).replace("$", r"\$")


def typeset(name: str) -> str:
    if name in SYMBOLS:
        return f"${SYMBOLS[name]}$"
    match = re.fullmatch(f"(re|im)_({'|'.join(FACTORS)})_(L|R|gamma|Z)", name)
    if not match:
        return plain(name)
    part, factor, index = match.groups()
    # Only g1 and kappa have Standard Model values.
    delta = r"\Delta " if part == "re" and factor in ("g1", "kappa") else ""
    symbol = FACTORS[factor] % index.replace("gamma", r"\gamma")
    return rf"$\mathrm{{{part.title()}}}\;{delta}{symbol}$"
