"""The profile likelihood of each parameter in one or more fits, with its intervals."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .. import fit_marks, style
from ..contours import power_of_ten, unit_text
from ..failures import InputError
from ..likelihood import Profile
from ..names import typeset
from ..request import Request
from ..results import Result, read_results, result_notes, shared_parameters

TOP, ROW = 7.0, 0.55  # the largest deviance shown, and the room for one fit's intervals below zero
THRESHOLDS = {"68": 1.0, "95": 3.841}
WIDTHS = {"68": 5.0, "95": 1.5}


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
    axes.locator_params(axis="x", nbins=6)
    axes.axhline(0, color="black", linewidth=0.5)
    axes.axvline(0, color="0.6", linewidth=0.7)
    for level, height in THRESHOLDS.items():
        axes.axhline(height, color="0.6", linewidth=0.7, linestyle=":")
        axes.text(0.985, height + 0.06, f"{level}%", color="0.4", fontsize=9, ha="right",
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
    for file, result in zip(request.files, results):
        if not (result.likelihood and result.likelihood.profiles):
            raise InputError(f"{file} has no profiles; they are in the JSON of tgcscan fit, if its "
                             "iteration converged")
    wanted = shared_parameters(results, request.parameters)
    names = [name for name in wanted if any(profile_of(result, name) for result in results)]
    if not names:
        raise InputError(f"no profile of {', '.join(wanted)}: the errors are infinite")

    columns = min(len(names), 3 if len(names) <= 9 else 4)
    rows = -(-len(names) // columns)
    size = (7.5, 5) if len(names) == 1 else (1.2 + 3.2 * columns, 0.9 + 2.9 * rows)
    figure = style.new_figure(*size)
    panels = [figure.add_subplot(rows, columns, i + 1) for i in range(len(names))]
    for axes, name in zip(panels, names):
        draw_parameter(axes, results, name)
    style.text_legend(panels[columns - 1],
                      [Line2D([], [], **style.line_style(i)) for i in range(len(results))],
                      [result.label for result in results],
                      loc="center left", bbox_to_anchor=(1, 0.5))

    notes = result_notes(results) + [
        "The thick and thin bars are the 68% and 95% intervals.", fit_marks.NOTE]
    for result in results:
        if blind := [name for name in wanted if not profile_of(result, name)]:
            notes.append(f"{result.label} has no profile of {', '.join(blind)}: infinite error.")
    fit_marks.caption(figure, results, "Profile likelihood, with the other parameters free", notes)
    return figure
