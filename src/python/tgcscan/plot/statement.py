"""What stands behind a forecast or a fit, and how several of them differ."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from .. import _core
from . import measurement
from .captions import beams_text
from .measurement import Settings, percent
from .names import plain
from .text import symbols
from .values import Beams

MOST_LISTED = 4  # energies or beam settings


class Statement(NamedTuple):
    phrases: dict[str, str]  # by topic
    details: dict[str, str]  # said only where nothing else tells two results apart


def beams_of(run: Settings) -> Beams:
    return Beams(*(float(run[field]) for field in Beams._fields))


def luminosity_of(runs: Sequence[Settings]) -> float:
    """Final states share their collisions, and so do rows that are parts of one sample."""
    totals: dict[Beams, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for run in runs:
        final_state = run["channel"].removesuffix("-tagged")
        totals[beams_of(run)][final_state] += run["luminosity"] * run.get("part", 1)
    return sum(max(by_state.values()) for by_state in totals.values())


def amount_text(runs: Sequence[Settings]) -> str:
    if "luminosity" not in runs[0]:
        return f"{sum(run['events'] for run in runs):.10g} events"
    total = luminosity_of(runs)
    return f"{total / 1000:.4g} ab$^{{-1}}$" if total >= 1000 else f"{total:.4g} fb$^{{-1}}$"


def energies_text(runs: Sequence[Settings]) -> str:
    energies = sorted({run["sqrt_s"] for run in runs})
    parts = [[run for run in runs if run["sqrt_s"] == energy] for energy in energies]
    if len(energies) > 2 * MOST_LISTED:
        return f"{len(energies)} energies from {energies[0]:g} to {energies[-1]:g} GeV"
    return ", ".join(f"{amount_text(part)} at {part[0]['sqrt_s']:g} GeV" for part in parts)


def polarisations_text(runs: Sequence[Settings]) -> str:
    settings = list(dict.fromkeys(map(beams_of, runs)))
    if len(settings) == 1:
        assumed = any(run.get("beams_source") == "assumed" for run in runs)
        return beams_text(settings[0]) + (" (assumed)" if assumed else "")
    sizes = dict.fromkeys(f"({percent(abs(beams.p_minus))}, {percent(abs(beams.p_plus))})"
                          for beams in settings)
    text = f"{len(settings)} beam settings"
    text += f" with $(|P^-|, |P^+|)$ = {', '.join(sizes)}" if len(sizes) <= MOST_LISTED else ""
    return text + (", and transverse polarisation" if any(any(b[2:]) for b in settings) else "")


def sharing_text(runs: Sequence[Settings]) -> str:
    parts = defaultdict(list)
    for run in runs:
        parts[run["sqrt_s"], beams_of(run)].append(run)
    return ", ".join(f"{amount_text(parts[energy, beams])} with {beams} at {energy:g} GeV"
                     for energy, beams in sorted(parts)).replace(" -", " −").replace("/-", "/−")


def systematics_of(data: Settings) -> dict[str, str]:
    widths = {kind: data.get(f"{kind}_uncertainty")
              for kind in ("polarisation", "luminosity", "efficiency", "rate")}
    given = [f"{kind} free" if width == "free" else f"{kind} known to {percent(width)}"
             for kind, width in widths.items() if width is not None]
    with_rates = data.get("uses_rates", widths["rate"] is not None)
    return {"rates": "with total rates" if with_rates else "normalised distributions only",
            "nuisances": ", ".join(given) or "no nuisance parameters"}


def fixed_text(basis: str, free: list[str]) -> str:
    fixed = [item.name for item in _core.bases.get(basis, []) if item.name not in free]
    if len(fixed) > len(free):
        return f"all but {symbols(free)} fixed at zero"
    return f"{symbols(fixed)} fixed at zero" if fixed else ""


def statement_of(data: dict[str, Any]) -> Statement:
    """From the JSON of a forecast, a fit or a point."""
    given = data.get("measurement")
    runs = [measurement.settings_of(given or {}, run, run.get("measurement", {}))
            for run in data.get("runs", [data])]
    phrases = {"energies": energies_text(runs), "beams": polarisations_text(runs),
               "sharing": "luminosity shared at best" if data.get("sharing") else ""}
    if given is None:  # release 1.0
        if all("channel" in run for run in data.get("runs", [data])):
            phrases["channel"] = measurement.phrases_of(runs)["channel"]
        phrases["record"] = "the measurement (cuts and inputs) is not recorded"
    else:
        phrases |= measurement.phrases_of(runs)
    if "pairs" in data and data["efficiency"] < 1:  # from tgcscan.response()
        cuts = measurement.changed(runs[0], measurement.CUTS)
        kept = f"selection and losses keep {100 * data['efficiency']:.4g}% of the events"
        phrases["cuts"] = f"{cuts}; {kept}" if cuts else kept
    phrases |= systematics_of(data)
    phrases["weight"] = plain(f"weight {data['weight']}") if data.get("weight") else ""
    phrases["fixed"] = fixed_text(data.get("basis", ""), data["parameters"])
    phrases["threshold"] = measurement.threshold_caution(runs)
    phrases["cautions"] = plain("; ".join(data.get("model_check", {}).get("cautions", [])))
    details = {name: plain(f"{name} = {value}") for name, value in (given or {}).items()
               if name not in measurement.NEUTRAL and not isinstance(value, (list, dict))}
    return Statement(phrases, {"runs": sharing_text(runs), **details})


def compared(labels: Sequence[str], statements: Sequence[Statement]) -> list[str]:
    """Sentences: what all have in common, and then what sets each apart, on a line of its own."""
    common = {topic: words for topic, words in statements[0].phrases.items()
              if all(other.phrases.get(topic) == words for other in statements)}

    def is_contrast(topic: str, words: str) -> bool:
        """Not if the others merely fail to record it."""
        return any(other.phrases.get(topic, words) != words for other in statements)

    users = defaultdict(list)
    for label, own in zip(labels, statements):
        twins = [other for other in statements if other.phrases == own.phrases]
        apart = [words for topic, words in own.phrases.items() if words and topic not in common
                 and (words not in measurement.QUIET or is_contrast(topic, words))]
        apart += [words for topic, words in own.details.items()
                  if any(twin.details.get(topic, words) != words for twin in twins)]
        if apart:
            users["; ".join(apart)].append(label)
    return [*measurement.sentence(common),
            *(f"\n{', '.join(names)}: {words}." for words, names in users.items())]
