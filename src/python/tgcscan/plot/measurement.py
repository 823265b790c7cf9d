"""A measurement in words, from the options of a scan's config or of the JSON key `measurement`."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .. import _core
from .names import plain

Settings = Mapping[str, Any]  # by the options' names, with underscores


def value_of(text: str) -> Any:
    """Of an option as a config has it."""
    try:
        return float(text)
    except ValueError:
        return {"on": True, "off": False}.get(text, text)


NEUTRAL = {name.replace("-", "_"): value_of(text) for name, text in _core.neutral_options.items()
           if name not in ("tolerance", "method")}
CUTS = {"cos_theta_max": r"$|\cos\Theta| < {:g}$",
        "lepton_cos_max": r"$|\cos\theta_\ell| < {:g}$",
        "jet_cos_max": r"$|\cos\theta_j| < {:g}$",
        "lepton_energy_min": r"$E_\ell > {:g}$ GeV",
        "lepton_pt_min": r"$p_T^\ell > {:g}$ GeV",
        "jet_pt_min": r"$p_T^j > {:g}$ GeV",
        "delta_r_min": r"$\Delta R > {:g}$"}
RESOLUTIONS = {"jet_energy_resolution": "{percent} in jet energy",
               "jet_angle_resolution": "{:g} rad in jet angle",
               "lepton_energy_resolution": "{percent} in lepton energy"}
INPUTS = {"m_w": "$m_W$ = {:g} GeV", "m_z": "$m_Z$ = {:g} GeV", "alpha": r"$\alpha$ = {inverse}"}


def percent(value: float) -> str:
    return f"{100 * value:g}%"


def changed(settings: Settings, templates: Mapping[str, str]) -> str:
    return ", ".join(
        template.format(value, percent=percent(value), inverse=value and f"1/{1 / value:.5g}")
        for name, template in templates.items()
        if (value := settings.get(name, NEUTRAL[name])) != NEUTRAL[name])


def radiation(settings: Settings) -> str:
    if settings.get("radiates"):  # as the events of a fit show
        return "radiation in the events"
    coupling = changed(settings, {"isr_alpha": r" with $\alpha$ = {inverse}"})
    return f"ISR{coupling}" if settings["isr"] else ""


def width(settings: Settings) -> str:
    window = settings["w_mass_window"]
    within = f", masses within {window:g} GeV of $m_W$" if math.isfinite(window) else ""
    if settings["w_width"]:
        return rf"$\Gamma_W$ = {settings['w_width']:g} GeV{within}"
    return f"off-shell Ws{within}" if settings.get("off_shell") else ""


def tagging(settings: Settings) -> str:
    fraction, purity = settings["jet_tag_fraction"], settings["jet_tag_purity"]
    return f"{percent(fraction)} of events, {percent(purity)} of them rightly" if fraction else ""


def resolution(settings: Settings) -> str:
    if "pairs" in settings:  # from tgcscan.response()
        return f"as in {settings['pairs']} simulated events"
    return changed(settings, RESOLUTIONS)


class Topic(NamedTuple):
    value: Callable[[Settings], str]  # empty where the options change nothing
    template: str
    neutral: str
    always: bool = False  # whether the neutral words are said even if nothing differs


TOPICS = {
    "channel": Topic(lambda settings: plain(settings["channel"]), "{} events", ""),
    "efficiency": Topic(lambda settings: changed(settings, {"efficiency": "{percent}"}),
                        "efficiency {}", "full efficiency"),
    "cuts": Topic(lambda settings: changed(settings, CUTS), "{}", "no cuts", True),
    "generator": Topic(lambda settings: changed(settings.get("generator_cuts", {}), CUTS),
                       "generated with {}", "generated without cuts"),
    "radiation": Topic(radiation, "{}", "no ISR", True),
    "beamstrahlung": Topic(lambda settings: "" if settings["beamstrahlung"] == "none"
                           else plain(str(settings["beamstrahlung"])),
                           "beamstrahlung {}", "no beamstrahlung"),
    "width": Topic(width, "{}", "on-shell Ws", True),
    "tagging": Topic(tagging, "jets tagged in {}", "no partial tagging"),
    "detector": Topic(resolution, "resolution {}", "perfect detector", True),
    "inputs": Topic(lambda settings: changed(settings, INPUTS), "{}", "default masses and α"),
}
QUIET = {topic.neutral for topic in TOPICS.values() if not topic.always}


def settings_of(*sources: Settings) -> Settings:
    """Later sources win. In JSON an unused option is null, and so is an endless window."""
    merged = {name: value for source in sources for name, value in source.items()}
    endless = {"w_mass_window": math.inf} if merged.get("w_mass_window", 0) is None else {}
    return NEUTRAL | {name: value for name, value in merged.items() if value is not None} | endless


def phrase(topic: Topic, runs: Sequence[Settings]) -> str:
    """What does not hold for every run comes with its energies."""
    energies: dict[str, set[float]] = {}
    for run in runs:
        energies.setdefault(topic.value(run), set()).add(run.get("sqrt_s", 0))
    everywhere = set().union(*energies.values())
    parts = []
    for value, where in energies.items():
        at = "" if where == everywhere else (
            f" at {', '.join(f'{energy:g}' for energy in sorted(where))} GeV")
        if value:
            parts.append(value + at + (" in some runs" if where & energies.get("", set()) else ""))
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
    return topic.template.format(listed) if parts else topic.neutral


def phrases_of(runs: Sequence[Settings]) -> dict[str, str]:
    """By topic."""
    return {name: phrase(topic, runs) for name, topic in TOPICS.items()}


def sentence(phrases: Mapping[str, str]) -> list[str]:
    """One, or none if there is nothing to say."""
    text = "; ".join(words for words in phrases.values() if words and words not in QUIET)
    return [f"{text[0].upper()}{text[1:]}."] if text else []


def threshold_caution(runs: Sequence[Settings]) -> str:
    lowest = _core.on_shell_sqrt_s
    poor = any(run["sqrt_s"] < lowest and not width(run) for run in runs)
    return f"below {lowest:g} GeV, on-shell Ws are a poor model" if poor else ""
