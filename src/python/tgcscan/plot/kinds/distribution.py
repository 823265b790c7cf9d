"""A histogram's cross sections, slopes and shares of the information, one above the other."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import captions, page, scales, style
from ..failures import known
from ..histogram import Histogram, read_histogram
from ..names import plain, typeset
from ..request import Request

SYMBOLS = {
    "cos_w": r"\cos\theta_W", "cos_theta": r"\cos\Theta",
    "cos_lepton_decay": r"\cos\vartheta_\ell", "phi_lepton_decay": r"\varphi_\ell",
    "cos_jet_decay": r"\cos\vartheta_j", "phi_jet_decay": r"\varphi_j",
    "lepton_energy": r"E_\ell", "sqrt_s_prime": r"\sqrt{s\prime}",
    "m_leptonic": r"m_{\ell\nu}", "m_hadronic": "m_{jj}"}
MOST = len(style.COLOURS)  # slopes that are drawn unasked


def variable_label(histogram: Histogram) -> str:
    symbol = SYMBOLS.get(histogram.variable)
    if symbol and histogram.meaning.startswith("|"):
        symbol = f"|{symbol}|"
    label = f"${symbol}$" if symbol else plain(histogram.variable)
    return label + (f" [{plain(histogram.variable_unit)}]" if histogram.variable_unit else "")


def shown_parameters(histogram: Histogram, wanted: list[str] | None, notes: list[str]) -> list[str]:
    if wanted:
        return [known(name, histogram.parameters, "--parameters") for name in wanted]
    if len(histogram.parameters) <= MOST:
        return histogram.parameters
    moving = np.nan_to_num(histogram.slopes).any(axis=0)
    names = [histogram.parameters[p] for p in np.argsort(~moving, kind="stable")[:MOST]]
    notes.append(f"{MOST} of {len(histogram.parameters)} parameters are shown, and all are free.")
    return names


def draw_slopes(axes: Axes, histogram: Histogram, names: list[str]) -> None:
    axes.axhline(0, color="0.8", linewidth=0.8)
    for rank, name in enumerate(names):
        p = histogram.parameters.index(name)
        label = (f"{typeset(name)}: {scales.number_text(histogram.errors[p])}"
                 f" ({scales.number_text(histogram.optimal_errors[p])})")
        errors = histogram.slope_errors[:, p]
        slopes = np.where(np.isnan(errors), np.nan, histogram.slopes[:, p])
        steps = axes.stairs(slopes, histogram.edges, baseline=None, label=label, gid=name,
                            linewidth=1.2, **style.line_style(rank))
        axes.bar(histogram.edges[:-1], 2 * errors, np.diff(histogram.edges), slopes - errors,
                 align="edge", color=steps.get_edgecolor(), alpha=0.2, linewidth=0,
                 gid=f"{name}_error")
    axes.use_sticky_edges = False
    squared = " [TeV$^2$]" if histogram.unit == "TeV^-2" else ""
    axes.set_ylabel(r"slope $\partial\,\ln\sigma/\partial h$" + squared)


def notes_on(histogram: Histogram) -> list[str]:
    notes = [r"Legend: each parameter $h$, with its error from this shape (and the optimal one)."]
    if np.isinf(histogram.errors).any():
        notes.append(r"$\infty$: the bins miss a direction, unless some parameters are fixed.")
    notes += [f"Variable: {plain(histogram.meaning).replace('W-', '$W^-$')}.",
              *captions.measurement_notes(histogram.measurement, histogram.sqrt_s),
              "Cross sections are before branching fractions.",
              "Bands are the integration errors of the slopes."]
    if (np.isnan(histogram.slope_errors) & ~np.isnan(histogram.slopes)).any():
        notes.append("Bins with too few sampled events have no slopes.")
    if histogram.share_outside > 0:
        notes.append(f"{histogram.share_outside:.1%} of the information is outside the range.")
    if histogram.missed:
        notes.append("Missed the tolerance.")
    return notes


def draw(request: Request) -> Figure:
    histogram = read_histogram(request.files[0])
    notes = notes_on(histogram)
    names = shown_parameters(histogram, request.parameters, notes)
    edges, rates = histogram.edges, histogram.cross_sections

    width = page.width_for(request, False)
    figure = page.new_figure(width, 2.8 + 0.4 * width)
    top, middle, bottom = figure.subplots(3, sharex=True, gridspec_kw={"height_ratios": [3, 3, 2]})
    top.stairs(rates, edges, fill=True, facecolor="0.85", edgecolor="0.2", linewidth=0.8,
               gid="cross_sections")
    exponent = 0
    least = max(rates[rates > 0].min(), 1e-6 * rates.max())
    if rates.max() > 30 * least:
        exponent = scales.positive_scale(top, least / 2, 2 * rates.max())
    top.set_ylabel(r"$\sigma$ in the bin" + scales.unit_text(exponent, "fb"))
    draw_slopes(middle, histogram, names)
    bottom.stairs(100 * np.nan_to_num(histogram.shares), edges, fill=True, facecolor="0.85",
                  edgecolor="0.2", linewidth=0.8, gid="information_shares")
    bottom.set(xlabel=variable_label(histogram), ylabel="information [%]", xlim=edges[[0, -1]])
    figure.align_ylabels()
    conditions = (f"{captions.energy_text(histogram.sqrt_s)}, "
                  f"{captions.luminosity_text(np.array([histogram.luminosity]))}, "
                  f"{captions.beams_text(histogram.beams)}")
    return page.finish(figure, request, "Distribution", notes, conditions=conditions,
                       legends=[style.entries_of(middle)])
