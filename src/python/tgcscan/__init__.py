"""The sensitivity of e+e- -> W+W- to the 28 triple gauge couplings (hep-ph/0209229).

Keywords are the options of the commands, with underscores, and the help of each function lists
them. Bad input raises InputError, which is a ValueError. docs/python.md has examples.
"""

import importlib.util

if importlib.util.find_spec("tgcscan._core") is None:
    raise ImportError("the compiled part of tgcscan has not been built for this Python; that needs "
                      "pybind11 and Python's headers, as docs/install.md says")

from ._core import InputError, version as __version__
from .results import (Distribution, Fit, Forecast, ModelCheckWarning, Record, Response, Result,
                      Sensitivity, TgcscanWarning)
from .tasks import distribution, fit, forecast, observables, response, sensitivity

__all__ = ["sensitivity", "forecast", "distribution", "observables", "fit", "response",
           "Sensitivity", "Forecast", "Distribution", "Fit", "Response", "Result", "Record",
           "InputError", "TgcscanWarning", "ModelCheckWarning", "__version__"]
