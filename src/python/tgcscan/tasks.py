"""The functions of the package. Each hands its input to the code behind the commands."""

import inspect
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from . import _core
from ._core import InputError
from .arrays import Floats, momenta_of, sample_of
from .keywords import in_terms_of_rows, keyword_help, keyword_texts, plan_text
from .results import (Distribution, Fit, Forecast, ModelCheckWarning, Response, Sensitivity,
                      TgcscanWarning)

Task = TypeVar("Task", bound=Callable[..., Any])


def with_keyword_help(task: Task) -> Task:
    task.__doc__ = (f"{inspect.getdoc(task)}\n\nKeywords, with their defaults:\n\n"
                    + keyword_help(task.__name__))
    return task


def with_warnings(answer: _core.Answer) -> _core.Answer:
    if answer.failure:
        warnings.warn("\n".join(answer.failure), ModelCheckWarning, stacklevel=3)
    for message in answer.warnings:
        warnings.warn(message, TgcscanWarning, stacklevel=3)
    return answer


@with_keyword_help
def sensitivity(sqrt_s: float | str | None = None, **options: Any) -> Sensitivity:
    """How well one run measures the couplings: one point of tgcscan run."""
    keywords = keyword_texts("sensitivity", {"sqrt_s": sqrt_s, **options})
    return Sensitivity(with_warnings(_core.sensitivity(keywords)))


@with_keyword_help
def forecast(plan: str | os.PathLike[str] | Iterable[Mapping[str, Any]],
             **options: Any) -> Forecast:
    """What the runs of a collider programme measure together: tgcscan forecast.

    The plan is a CSV file, or a list with a dict for each run, whose keys are that file's columns.
    """
    keywords = keyword_texts("forecast", options)
    if isinstance(plan, (str, bytes, os.PathLike)):
        return Forecast(with_warnings(_core.forecast(os.fsencode(plan), None, keywords)))
    if isinstance(plan, Mapping) or not isinstance(plan, Iterable):
        raise InputError("the plan must be a file's name, or a list with a dict for each run")
    try:
        answer = _core.forecast(b"plan", plan_text(plan), keywords)
    except InputError as error:
        raise InputError(in_terms_of_rows(str(error))) from None
    return Forecast(with_warnings(answer))


@with_keyword_help
def distribution(sqrt_s: float | str | None = None, **options: Any) -> Distribution:
    """A histogram of the cross section, and the errors from its shape: tgcscan distribution."""
    keywords = keyword_texts("distribution", {"sqrt_s": sqrt_s, **options})
    return Distribution(with_warnings(_core.distribution(keywords)))


@with_keyword_help
def observables(momenta: ArrayLike, lepton_charge: ArrayLike, sqrt_s: float | str | None = None,
                **options: Any) -> Floats:
    """The optimal observables S1/S0 as [event, parameter], at each event's own energy and masses.

    momenta[event, particle, component] holds the charged lepton, the neutrino and the two jets,
    each as (E, px, py, pz) in GeV, with the electron beam along +z. No cut is applied.
    """
    keywords = keyword_texts("observables", {"sqrt_s": sqrt_s, **options})
    sample = sample_of(momenta_of(momenta, "momenta"), "momenta", lepton_charge, None)
    observables: Floats = with_warnings(_core.observables(sample, keywords)).arrays["observables"]
    return observables


@with_keyword_help
def fit(momenta: ArrayLike, lepton_charge: ArrayLike, sqrt_s: float | str | None = None, *,
        weights: ArrayLike | None = None, reference: tuple[ArrayLike, ...] | None = None,
        **options: Any) -> Fit:
    """Measures the couplings from events, which are as for observables(): tgcscan fit.

    `reference` is (momenta, lepton_charge) or (momenta, lepton_charge, weights) of Standard Model
    events, which then give the expected means and slopes.
    """
    keywords = keyword_texts("fit", {"sqrt_s": sqrt_s, **options})
    sample = sample_of(momenta_of(momenta, "momenta"), "momenta", lepton_charge, weights)
    standard = None
    if reference is not None:
        if not isinstance(reference, (tuple, list)) or len(reference) not in (2, 3):
            raise InputError("reference must be (momenta, lepton_charge), or have weights as well")
        standard = sample_of(momenta_of(reference[0], "reference"), "reference", reference[1],
                             reference[2] if len(reference) == 3 else None)
    return Fit(with_warnings(_core.fit(sample, standard, keywords)))


@with_keyword_help
def response(true_momenta: ArrayLike, reconstructed_momenta: ArrayLike, lepton_charge: ArrayLike,
             sqrt_s: float | str | None = None, *, weights: ArrayLike | None = None,
             selected: ArrayLike | None = None, reconstructed_charge: ArrayLike | None = None,
             **options: Any) -> Response:
    """The errors that a reconstruction attains, from pairs of Standard Model events.

    Both arrays are as for observables(), with the same event in the same row. In the true momenta
    the quark comes before the antiquark. `selected` is False for the events that were lost, whose
    reconstructed rows may hold anything. Cuts apply to the reconstructed momenta, and the mass
    window to the true ones.
    """
    keywords = keyword_texts("response", {"sqrt_s": sqrt_s, **options})
    true = momenta_of(true_momenta, "true_momenta")
    seen = momenta_of(reconstructed_momenta, "reconstructed_momenta")
    if len(true) != len(seen):
        raise InputError(f"there are {len(true)} true events, but {len(seen)} reconstructed ones; "
                         "give a lost event a row too, and selected=False")
    seen_charge = lepton_charge if reconstructed_charge is None else reconstructed_charge
    return Response(with_warnings(_core.response(
        sample_of(true, "true_momenta", lepton_charge, weights),
        sample_of(seen, "reconstructed_momenta", seen_charge, weights, selected), keywords)))
