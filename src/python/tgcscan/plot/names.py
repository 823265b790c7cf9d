"""The names of couplings and parameters, and how they are typeset."""

import re

from .failures import known

BASES = ("lr", "gz", "lep", "hisz", "warsaw")
CP_EVEN = ("g1", "kappa", "lambda", "g5")
CP_ODD = ("g4", "lambdatilde", "kappatilde")

CLASSES = {
    name: [f"{part}_{factor}_{hand}" for hand in "LR" for factor in factors]
    for name, part, factors in [("a", "re", CP_EVEN), ("b", "im", CP_EVEN),
                                ("c", "re", CP_ODD), ("d", "im", CP_ODD)]}
COUPLINGS = [name for members in CLASSES.values() for name in members]
PHOTON_Z = [name.replace("_L", "_gamma").replace("_R", "_Z") for name in COUPLINGS]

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
    parts = "real" if name in "ac" else "imaginary"
    return f"({name}) $CP$ {'conserving' if name in 'ab' else 'violating'}, {parts} parts"


def plain(text: str) -> str:
    """Text that matplotlib shows as it is, on any line that holds no mathematics."""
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
