"""A result file of tgcscan run. Opening reads the axes; the rest is read on demand."""

import contextlib
import importlib.util
from collections.abc import Iterator

import numpy as np
import xarray

from .. import _core
from . import values
from .arrays import Floats
from .failures import InputError
from .files import is_hdf5
from .names import COUPLINGS

FORMAT_VERSION = _core.format_version
MISSED, NOT_COMPUTED = 1, 2
SIZES = dict.fromkeys(["coupling", "coupling2", "mode"], len(COUPLINGS))


class Scan:
    def __init__(self, name: str) -> None:
        self.name = name
        if not is_hdf5(name):
            raise InputError(f"{name} is not an HDF5 file; this kind needs a scan by tgcscan run")
        engine = "h5netcdf" if importlib.util.find_spec("h5netcdf") else "netcdf4"
        with self._reading():
            self._data = xarray.open_dataset(name, engine=engine, decode_cf=False, cache=False)
            self._check_format()
            self.config_text: str = self._data.attrs["config"]
            lines = (line.partition("=") for line in self.config_text.splitlines())
            self.config: dict[str, str] = {key.strip(): text.strip() for key, _, text in lines}
            if "] line " in self.config.get("beamstrahlung", ""):  # a label, then all its numbers
                self.config["beamstrahlung"] = self.config["beamstrahlung"].split(" line ")[0]
            self.m_w, self.m_z = float(self.config["m-w"]), float(self.config["m-z"])
            self.basis = self.config.get("basis", "")  # empty if it stores no parameters
            self.parameters: list[str] = []
            self.unit = ""
            if self.basis:
                self.parameters = [str(label) for label in self._data["parameter"].values]
                self.unit = str(self._data["parameter_errors"].attrs.get("units", ""))
        self.sqrt_s, self.luminosity, self.P = map(self.read, ("sqrt_s", "luminosity", "P"))
        self.polarisations = np.column_stack([self.read(field) for field in values.Beams._fields])
        axes = (self.sqrt_s, self.luminosity, self.P, self.polarisations)
        if not all(axis.size and np.isfinite(axis).all() for axis in axes) or min(self.sqrt_s) <= 0:
            raise InputError(f"{name} is damaged: its axes are not energies and beams")

    def __enter__(self) -> "Scan":
        return self

    def __exit__(self, *_: object) -> None:
        self._data.close()

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, ImportError):
            raise
        except Exception as error:  # The HDF5 libraries raise many types for a damaged file.
            cause = f" ({error})" if isinstance(error, OSError) else ""
            raise InputError(
                f"{self.name} is damaged, or is not a scan by tgcscan run{cause}") from None

    def _check_format(self) -> None:
        data = self._data
        version = int(data.attrs.get("format_version", 0))
        if version > FORMAT_VERSION:
            raise InputError(f"{self.name} has the format version {version}, and this program "
                             f"reads up to {FORMAT_VERSION}; use a newer tgcscan")
        if (version < 1 or "cross_section" not in data or "status" not in data
                or any(data.sizes.get(axis, size) != size for axis, size in SIZES.items())):
            raise InputError(f"{self.name} is not a scan by tgcscan run")

    @property
    def has_matrices(self) -> bool:
        return "sigma2" in self._data

    @property
    def has_couplings(self) -> bool:
        return "eigenvalues" in self._data

    @property
    def has_spectrum(self) -> bool:
        return "isr" in self.config or "beamstrahlung" in self.config

    def need_matrices(self, purpose: str) -> None:
        if not self.has_matrices:
            how = "as a summary" if self.has_couplings else "with --store parameters"
            raise InputError(f"{self.name} was stored {how}; {purpose} needs --store full")

    def need_couplings(self, purpose: str) -> None:
        if not self.has_couplings:
            raise InputError(f"{self.name} was stored with --store parameters; {purpose} needs "
                             "--store summary or full")

    def beams(self, beam: int) -> values.Beams:
        return values.Beams(*self.polarisations[beam].tolist())

    def read(self, dataset: str, **indices: int | slice) -> Floats:
        with self._reading():
            return np.asarray(self._data.variables[dataset].isel(indices).values, dtype=float)
