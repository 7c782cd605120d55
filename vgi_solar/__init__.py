"""Validate weather stations' irradiance against satellite estimates, and diagnose their faults.

The names in ``__all__`` are the supported interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from vgi_solar.errors import InputError, UnreadableRowsWarning, VgiSolarError

if TYPE_CHECKING:
    from vgi_solar.diagnosis.from_frames import check, correct, diagnose
    from vgi_solar.diagnosis.network import Diagnosis
    from vgi_solar.files.to_frames import read_series, read_stations, to_intervals
    from vgi_solar.validation.from_frames import validate
    from vgi_solar.validation.pipeline import Validation

__all__ = [
    "Diagnosis",
    "InputError",
    "UnreadableRowsWarning",
    "Validation",
    "VgiSolarError",
    "check",
    "correct",
    "diagnose",
    "read_series",
    "read_stations",
    "to_intervals",
    "validate",
]

# Loaded on first use, so that the command line starts without pandas.
_MODULES = {
    "Diagnosis": "diagnosis.network",
    "Validation": "validation.pipeline",
    "check": "diagnosis.from_frames",
    "correct": "diagnosis.from_frames",
    "diagnose": "diagnosis.from_frames",
    "read_series": "files.to_frames",
    "read_stations": "files.to_frames",
    "to_intervals": "files.to_frames",
    "validate": "validation.from_frames",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'vgi_solar' has no attribute '{name}'")
    return getattr(import_module(f"vgi_solar.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
