"""The profile likelihood of each parameter in one or more fits, with its intervals."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .. import fit_marks, page, style
from ..failures import InputError
from ..likelihood import Profile
from ..names import typeset
from ..request import Request
from ..results import Result, alert_of, read_results, result_notes, shared_parameters
from ..scales import power_of_ten, unit_text
from ..text import symbols

TOP, ROW = 7.0, 0.55  # the largest deviance shown, and the room for one fit's intervals below zero
THRESHOLDS = {"68": 1.0, "95": 3.841}
WIDTHS = {"68": 4.0, "95": 1.2}


def profile_of(result: Result, name: str) -> Profile | None:
    return result.likelihood.profiles.get(name) if result.likelihood else None


def range_of(profiles: list[Profile]) -> tuple[float, float]:
    """The curves up to the top, the ends of the intervals, and a margin."""
    shown = np.concatenate([part.ravel() for profile in profiles for part in (
        profile.values[profile.deviances <= TOP], profile.intervals["95"])])
    shown = shown[np.isfinite(shown)]
    margin = 0.12 * np.ptp(shown)
    return shown.min() - margin, shown.max() + margin


def draw_intervals(axes: Axes, profile: Profile, unit: float, rank: int) -> None:
    colour, height = style.line_style(rank)["color"], -ROW * (rank + 1)
    for level, pieces in profile.intervals.items():
        for ends in pieces / unit:
            shown = np.clip(ends, *axes.get_xlim())
            axes.plot(shown, [height] * 2, color=colour, linewidth=WIDTHS[level],
                      solid_capstyle="butt", gid=f"interval {level} {rank}")
            for place, arrow in zip(shown[np.isinf(ends)], np.array(["<", ">"])[np.isinf(ends)]):
                axes.plot(place, height, arrow, color=colour, clip_on=False)


def draw_parameter(axes: Axes, results: list[Result], name: str) -> None:
    profiles = {rank: profile for rank, result in enumerate(results)
                if (profile := profile_of(result, name))}
    low, high = range_of(list(profiles.values()))
    exponent = power_of_ten(max(abs(low), abs(high)))
    unit = 10.0**exponent
    axes.set(xlim=(low / unit, high / unit), ylim=(-ROW * (len(results) + 0.8), TOP),
             yticks=range(0, int(TOP) + 1, 2), ylabel=r"$-2\,\ln(L/L_\mathrm{max})$",
             xlabel=typeset(name) + unit_text(exponent, results[0].unit))
    axes.locator_params(axis="x", nbins=6, steps=[1, 2, 5, 10])
    axes.axhline(0, color="black", linewidth=0.5)
    axes.axvline(0, color="0.6", linewidth=0.7)
    for level, height in THRESHOLDS.items():
        axes.axhline(height, color="0.6", linewidth=0.7, linestyle=":")
        axes.text(0.985, height + 0.06, f"{level}%", color="0.3", fontsize=7, ha="right",
                  transform=axes.get_yaxis_transform())

    for rank, profile in profiles.items():
        result = results[rank]
        axes.plot(profile.values / unit, profile.deviances, gid=f"result {rank}",
                  **style.line_style(rank))
        draw_intervals(axes, profile, unit, rank)
        for place, best in result.maxima([name]):
            height = float(np.interp(place[0], profile.values, profile.deviances))
            fit_marks.mark(axes, place[0] / unit, height, rank, best)


def draw(request: Request) -> Figure:
    results = read_results(request)
    for result in results:
        if not (result.likelihood and result.likelihood.profiles):
            raise InputError(f"{result.label} has no profiles; they are in the JSON of tgcscan "
                             "fit, if its iteration converged")
    wanted = shared_parameters(results, request.parameters)
    names = [name for name in wanted if any(profile_of(result, name) for result in results)]
    if not names:
        raise InputError(f"no profile of {', '.join(wanted)}: the errors are infinite")

    figure, panels = page.panels(request, len(names), 2.2 if len(names) <= 9 else 1.7, 0.85)
    for axes, name in zip(panels, names):
        draw_parameter(axes, results, name)
        if not axes.get_subplotspec().is_first_col():
            axes.set_ylabel("")

    notes = result_notes(results, wanted) + [fit_marks.NOTE]
    for result in results:
        if blind := [name for name in wanted if not profile_of(result, name)]:
            notes.append(f"{result.label} has no profile of {symbols(blind)}: infinite error.")
    entries = [(Line2D([], [], **style.line_style(rank)), result.label)
               for rank, result in enumerate(results)]
    keys = [(Line2D([], [], color="0.3", linewidth=width, solid_capstyle="butt"),
             f"{level}% interval") for level, width in WIDTHS.items()]
    return page.finish(figure, request, "Profile likelihood, with the other parameters free", notes,
                       legends=[entries, keys], alert=alert_of(results))
