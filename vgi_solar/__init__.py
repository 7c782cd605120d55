"""Validate weather stations' irradiance against satellite estimates, and diagnose their faults.

The names in ``__all__`` are the supported interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from vgi_solar.errors import InputError, UnreadableRowsWarning, VgiSolarError

if TYPE_CHECKING:
    from vgi_solar.clearsky.compare import ClearSkyComparison
    from vgi_solar.clearsky.from_frames import clear_sky, compare_clear_sky, forecast_clear_sky
    from vgi_solar.diagnosis.from_frames import check, correct, diagnose
    from vgi_solar.diagnosis.network import Diagnosis
    from vgi_solar.files.to_frames import (
        from_intervals,
        read_atmosphere,
        read_series,
        read_stations,
        to_intervals,
    )
    from vgi_solar.gapfill.assessment import Uncertainty
    from vgi_solar.gapfill.from_frames import Filled, fill, uncertainty
    from vgi_solar.network.from_frames import estimate
    from vgi_solar.network.satellite_sources import fetch_satellite
    from vgi_solar.quality.from_frames import hourly, kdkt, qc, write_gter
    from vgi_solar.quality.kdkt import KdKt
    from vgi_solar.quality.summary import Quality
    from vgi_solar.validation.from_frames import validate
    from vgi_solar.validation.pipeline import Validation

__all__ = [
    "ClearSkyComparison",
    "Diagnosis",
    "Filled",
    "InputError",
    "KdKt",
    "Quality",
    "Uncertainty",
    "UnreadableRowsWarning",
    "Validation",
    "VgiSolarError",
    "check",
    "clear_sky",
    "compare_clear_sky",
    "correct",
    "diagnose",
    "estimate",
    "fetch_satellite",
    "fill",
    "forecast_clear_sky",
    "from_intervals",
    "hourly",
    "kdkt",
    "qc",
    "read_atmosphere",
    "read_series",
    "read_stations",
    "to_intervals",
    "uncertainty",
    "validate",
    "write_gter",
]

# Loaded on first use, so that the command line starts without pandas.
_MODULES = {
    "ClearSkyComparison": "clearsky.compare",
    "Diagnosis": "diagnosis.network",
    "Filled": "gapfill.from_frames",
    "KdKt": "quality.kdkt",
    "Quality": "quality.summary",
    "Uncertainty": "gapfill.assessment",
    "Validation": "validation.pipeline",
    "check": "diagnosis.from_frames",
    "clear_sky": "clearsky.from_frames",
    "compare_clear_sky": "clearsky.from_frames",
    "correct": "diagnosis.from_frames",
    "diagnose": "diagnosis.from_frames",
    "estimate": "network.from_frames",
    "fetch_satellite": "network.satellite_sources",
    "fill": "gapfill.from_frames",
    "forecast_clear_sky": "clearsky.from_frames",
    "from_intervals": "files.to_frames",
    "hourly": "quality.from_frames",
    "kdkt": "quality.from_frames",
    "qc": "quality.from_frames",
    "read_atmosphere": "files.to_frames",
    "read_series": "files.to_frames",
    "read_stations": "files.to_frames",
    "to_intervals": "files.to_frames",
    "uncertainty": "gapfill.from_frames",
    "validate": "validation.from_frames",
    "write_gter": "quality.from_frames",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'vgi_solar' has no attribute '{name}'")
    return getattr(import_module(f"vgi_solar.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
