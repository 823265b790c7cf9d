"""From whatever holds the user's events to flat arrays. Their physics is checked in C++."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import InputError

Floats = NDArray[np.float64]

LAYOUT = ("[event, particle, component] with the shape (events, 4, 4): the charged lepton, the "
          "neutrino and the two jets, each as (E, px, py, pz)")


def array_of(values: ArrayLike, name: str, kinds: str, wanted: str) -> NDArray[Any]:
    try:
        array = np.asanyarray(values)
    except (ValueError, TypeError):
        array = np.array(None)
    if array.dtype.kind not in kinds:
        raise InputError(f"{name} must be a regular array of {wanted}")
    if np.any(mask := getattr(array, "mask", False)):  # what a mask hides must not be used
        return np.where(mask, False if array.dtype.kind == "b" else np.nan, array)
    return np.asarray(array)


def packed(values: Any, kind: type = float) -> NDArray[Any]:
    """As C++ reads it. It is copied only if it must be."""
    return np.require(np.asarray(values), kind, ["C_CONTIGUOUS", "ALIGNED"])


def per_event(values: ArrayLike, name: str, events: int, kinds: str, wanted: str) -> NDArray[Any]:
    array = array_of(values, name, kinds, wanted)
    if array.shape not in [(), (events,)]:
        raise InputError(f"{name} has the shape {array.shape}, but there are {events} events")
    return np.broadcast_to(array, (events,))


def momenta_of(values: ArrayLike, name: str) -> Floats:
    array = array_of(values, name, "fiu", f"real numbers, as {LAYOUT}")
    if array.shape[1:] != (4, 4):
        raise InputError(f"{name} has the shape {array.shape}; it must be {LAYOUT}")
    if array.dtype == np.float16:
        raise InputError(f"{name} is of the type float16, whose three digits give no W mass")
    return packed(array)


def sample_of(momenta: Floats, name: str, lepton_charge: ArrayLike, weights: ArrayLike | None,
              selected: ArrayLike | None = None) -> _core.Sample:
    events = len(momenta)
    charges = per_event(lepton_charge, "lepton_charge", events, "fi", "-1 and +1")
    shares = [] if weights is None else per_event(weights, "weights", events, "fiu", "real numbers")
    flags = [] if selected is None else per_event(selected, "selected", events, "b", "booleans")
    return _core.Sample(name, momenta.ravel(), packed(charges), packed(shares), packed(flags, bool))
