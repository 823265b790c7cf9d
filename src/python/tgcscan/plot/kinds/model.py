"""The model of one left- and one right-handed coupling (hep-ph/0209229, Polarisation)."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from .. import page, style
from ..arrays import Floats
from ..request import Request


class Model(NamedTuple):
    """σ₀ᴸ, ṽᴸᴸ and (σ̄₂)₁₁ are 1."""
    sigma_right: float
    v_lr: float
    v_rr: float
    sigma_text: str


MODELS = [Model(1 / 17**2, 0.01, 0.0025, "(1/17)^2"), Model(0.1, 0.15, 0.1, "1/10")]


def solve(model: Model, p: Floats) -> tuple[dict[str, Floats], ...]:
    """The eigenvalues c±, the eigenvectors X = (x₋, x₊), and A⁻¹ = Xᵀ Mᵀ, by entry."""
    norm = np.sqrt((1 - p)**2 + (1 + p)**2 * model.sigma_right)
    left, right = (1 - p) / norm, (1 + p) / norm  # the diagonal of M
    c_ll, c_lr, c_rr = left**2, left * right * model.v_lr, right**2 * model.v_rr
    mean, half_gap = (c_ll + c_rr) / 2, np.hypot((c_ll - c_rr) / 2, c_lr)
    # The mixing angle keeps the signs of the eigenvectors continuous in P.
    angle = np.arctan2(2 * c_lr, c_ll - c_rr) / 2
    cos, sin = np.cos(angle), np.sin(angle)
    return ({"c_+": mean + half_gap, "c_-": mean - half_gap},
            {"x_{11}": -sin, "x_{12}": cos, "x_{21}": cos, "x_{22}": sin},
            {"a_{11}": -sin * left, "a_{12}": cos * right,
             "a_{21}": cos * left, "a_{22}": sin * right})


def draw(request: Request) -> Figure:
    p = np.linspace(-1, 1, 801)
    width = page.width_for(request, True)
    figure = page.new_figure(width, 0.6 * width if width > 5 else 1.5 * width)
    rows = figure.subplots(2, 3) if width > 5 else figure.subplots(3, 2).T
    for model, row in zip(MODELS, rows):
        for axes, entries, label in zip(row, solve(model, p),
                                        ["eigenvalues", "entries of $X$", "entries of $A^{-1}$"]):
            for rank, (name, entry) in enumerate(entries.items()):
                axes.plot(p, entry, label=f"${name}$", gid=name, **style.line_style(rank))
            axes.set(xlabel="$P$", ylabel=label, xlim=(-1, 1), xticks=np.linspace(-1, 1, 5))
            axes.legend(loc="best", ncol=len(entries) // 2, columnspacing=0.8,
                        handlelength=1.8)
        row[1 if width > 5 else 0].set_title(
            rf"$\sigma_0^R = {model.sigma_text}$," + ("  " if width > 5 else "\n")
            + rf"$\tilde{{v}}^{{LR}} = {model.v_lr}$,  $\tilde{{v}}^{{RR}} = {model.v_rr}$")
    return page.finish(figure, request, "One left- and one right-handed coupling",
                       ["The qualitative model of hep-ph/0209229, section Polarisation, in "
                        "arbitrary units. The sign of each eigenvector is a convention."],
                       conditions=r"$\sigma_0^L = \tilde{v}^{LL} = (\bar{\sigma}_2)_{11} = 1$")
