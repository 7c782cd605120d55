"""Forecast the next days' clear-sky irradiance, using nothing later than the issue time."""

import numpy as np

from vgi_solar.clearsky import adapted, gter
from vgi_solar.clearsky.periods import clear_periods
from vgi_solar.clearsky.run import Caveats, ModelRun
from vgi_solar.clock import rfc3339
from vgi_solar.errors import InputError
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.atmosphere import Atmosphere

# The models that are fitted to a station's readings.
FITTED_MODELS = ("gter", "adapted")


def forecast(
    readings: TimeSeries | None,
    future: TimeSeries,
    atmosphere: Atmosphere,
    model: str,
    rule: str,
    issued: int,
) -> tuple[TimeSeries, list[str]]:
    """``ghi``, ``dni`` and ``dhi`` [W/m²] under a clear sky, and notes on how they were obtained.

    Parameters
    ----------
    readings
        The station's record, which only the `FITTED_MODELS` need.
    future
        The site, and the intervals to forecast.
    rule
        How to find the clear readings, as for `periods.clear_periods`.
    issued
        Unix seconds. Later readings and atmospheric values are dropped before anything else.
    """
    notes = [f"Forecast by {model}, from what was known at {rfc3339(issued)}."]
    atmosphere = atmosphere.until(issued)
    if model not in FITTED_MODELS:
        result, caveats = _by_published(model, future, atmosphere)
        return result, notes + caveats
    if readings is None:
        raise InputError(f"{model} learns from a station's readings; give some, or use rest2.")
    clear, clear_note = clear_periods(readings[readings.end <= issued], atmosphere, rule)
    if model == "gter":
        result, basis = _by_gter(clear, clear_note, future)
    else:
        base, caveats = _by_published(adapted.BASE_MODEL, future, atmosphere)
        result, basis = _by_adapted(clear, base, atmosphere)
        notes += caveats
    return result, [*notes, clear_note, *basis]


def _by_published(
    model: str, future: TimeSeries, atmosphere: Atmosphere
) -> tuple[TimeSeries, list[str]]:
    run, caveats = ModelRun(future, atmosphere), Caveats()
    caveats.add(run, [model])
    return run.irradiance(model), caveats.notes()


def _by_gter(
    clear: TimeSeries, clear_note: str, future: TimeSeries
) -> tuple[TimeSeries, list[str]]:
    curves = gter.fit(clear, only_last=True)
    if curves.isna().all(axis=None):
        raise InputError(
            f"gter needs a day with an hour of clear samples, but {clear_note[:-1]}; give a "
            "longer record, or use another model."
        )
    notes = []
    for name, (first, second) in (("GHI", "CD"), ("DNI", "AB")):
        day = curves[first].last_valid_index()
        notes.append(
            f"No day has an hour of clear {name}, so it and DHI are left blank."
            if day is None
            else f"{name} follows {_date(day)}: {first} = {curves.loc[day, first]:.3f}, "
            f"{second} = {curves.loc[day, second]:.3f}."
        )
    return gter.predict(curves, future, future.day + 1), notes


def _by_adapted(
    clear: TimeSeries, base: TimeSeries, atmosphere: Atmosphere
) -> tuple[TimeSeries, list[str]]:
    if not len(clear):
        return base, [f"Warning: with no clear period to learn from, this is {adapted.BASE_MODEL}."]
    note = f"Adapted to the clear periods of {_date(clear.day[0])} to {_date(clear.day[-1])}."
    return adapted.predict(adapted.fit(clear, atmosphere), base, base.day + 1), [note]


def _date(day: int) -> str:
    return str(np.datetime64(int(day), "D"))
