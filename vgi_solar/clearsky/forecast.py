"""The next days' irradiance, from nothing that happened after the forecast was issued."""

from numbers import Real

import numpy as np
import pandas as pd

from vgi_solar import frames
from vgi_solar.clearsky import adapted, gter
from vgi_solar.clearsky.caveats import Caveats
from vgi_solar.clearsky.history import History, clear_history
from vgi_solar.clock import DAY, Floats, Seconds, rfc3339, to_datetimes, to_seconds
from vgi_solar.errors import InputError
from vgi_solar.frames import COMPONENTS
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.conditions import Irradiance
from vgi_solar.sky.samples import Samples, Sky
from vgi_solar.sky.site import Site

LEARNERS = ("gter", "adapted")
MOST_DAYS = 3


def forecast_times(issued: int, days: int, step: int) -> Seconds:
    """The whole multiples of the step that follow the issue time."""
    if days not in range(1, MOST_DAYS + 1):
        raise InputError(f"--days must be from 1 to {MOST_DAYS}; for longer, run a model instead.")
    if step > DAY:
        raise InputError("A forecast's step may be at most a day; choose a shorter one.")
    return np.arange(issued // step + 1, (issued + int(days) * DAY) // step + 1) * step


def forecast(
    rows: pd.DataFrame | None,
    site: Site,
    atmosphere: Atmosphere,
    model: str,
    rule: str,
    issued: int,
    times: Seconds,
) -> tuple[pd.DataFrame, list[str]]:
    """The clear sky at the times, and notes on what it rests on."""
    notes = [f"Forecast by {model}, from what was known at {rfc3339(issued)}."]
    # The future is cut off here, once, so that nothing below can see it.
    known = atmosphere.until(issued)
    samples = Samples(site, times, times)
    if model != "gter":
        physical = adapted.BASE if model == "adapted" else model
        sky, caveats = Sky(samples, known), Caveats()
        caveats.add_sky(sky)
        caveats.add_flags(physical, sky.out_of_range(physical))
        values = sky.irradiance(physical)
        notes += caveats.notes()
    if model in LEARNERS:
        if rows is None:
            raise InputError(f"{model} learns from a station's readings; give some, or use rest2.")
        history = clear_history(rows[rows["end"] <= issued], site, known, rule)
        values, learnt = (
            _by_gter(history, samples)
            if model == "gter"
            else _adapt(history, samples, known, values)
        )
        notes += [history.note, *learnt]
    columns = {"time": to_datetimes(times), "model": model}
    return pd.DataFrame(columns | dict(zip(COMPONENTS, values, strict=True))), notes


def _by_gter(history: History, samples: Samples) -> tuple[Irradiance, list[str]]:
    curves = gter.fit(history, only_last=True)
    if curves.isna().all(axis=None):
        raise InputError(
            f"gter needs a day with an hour of clear samples, but {history.note[:-1]}; give a "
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
    return gter.predict(curves, samples, samples.day + 1), notes


def _adapt(
    history: History, samples: Samples, atmosphere: Atmosphere, base: Irradiance
) -> tuple[Irradiance, list[str]]:
    days = np.unique(history.samples.day)
    if not days.size:
        return base, [f"Warning: with no clear period to learn from, this is {adapted.BASE}."]
    values = adapted.predict(adapted.fit(history, atmosphere), samples, base, samples.day + 1)
    return values, [f"Adapted to the clear periods of {_date(days[0])} to {_date(days[-1])}."]


def _date(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def cloud_opacity(given: float | pd.DataFrame, times: Seconds) -> Floats:
    """One value, or a frame's: each holds from its `time` until the next, and none is clear."""
    if isinstance(given, Real):
        starts, values = times[:1], np.array([given], float)
    elif isinstance(given, pd.DataFrame):
        frames.require_columns(given, "opacity", ["time", "opacity"])
        frames.require_zone(given["time"], "opacity")
        given = given.assign(opacity=frames.numbers(given, "opacity", "opacity"))
        means = given.groupby("time")["opacity"].mean().dropna()
        starts, values = to_seconds(means.index), means.to_numpy()
    else:
        raise InputError("The opacity must be a number, or a frame of time and opacity.")
    if not ((values >= 0) & (values <= 1)).all():
        raise InputError("An opacity lies from 0 (clear) to 1 (dark); divide a percentage by 100.")
    if not (starts <= times[-1]).any():
        raise InputError("No opacity is given for the forecast's days; check its times.")
    return np.r_[0, values][np.searchsorted(starts, times, "right")]
