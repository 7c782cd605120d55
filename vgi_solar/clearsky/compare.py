"""Score every model against a station's clear periods, under each way of feeding it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.clearsky import adapted, gter
from vgi_solar.clearsky.caveats import Caveats
from vgi_solar.clearsky.feeds import FEEDS
from vgi_solar.clearsky.history import History, clear_history, samples_of
from vgi_solar.clearsky.scores import scores
from vgi_solar.clock import to_datetimes
from vgi_solar.errors import InputError
from vgi_solar.frames import COMPONENTS
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.conditions import Irradiance
from vgi_solar.sky.models import MODELS
from vgi_solar.sky.samples import Samples, Sky
from vgi_solar.sky.site import Site

_EXAMPLE_DAYS = 3


@dataclass(frozen=True)
class ClearSkyComparison:
    """How well each clear-sky model fits one station.

    Attributes
    ----------
    scores
        One row per ``feed``, ``component`` and ``model``, with its ``rank`` by ``nrmse``. ``nmbe``
        (model minus measured), ``nmae``, ``nrmse``, ``nurmse`` and ``nsd_difference`` are in
        percent of the measured mean; ``n`` counts the samples and ``r2`` is Pearson's, squared.
    samples
        The clear samples: ``start``, ``end``, the measured ``ghi``, ``dni`` and ``dhi``, and each
        model's under the chosen feed, as ``rest2_ghi`` and so on.
    days
        The same for all the daylight of a few clear days, with the solar ``date`` and ``clear``.
    feed
        The feed of `samples` and `days`.
    notes
        What was assumed.
    """

    scores: pd.DataFrame
    samples: pd.DataFrame
    days: pd.DataFrame
    feed: str
    notes: list[str]


def compare(
    rows: pd.DataFrame, site: Site, atmosphere: Atmosphere, rule: str, feed: str
) -> ClearSkyComparison:
    if feed not in FEEDS:
        raise InputError(f"--feed cannot be '{feed}'; use {', '.join(FEEDS)}.")
    history = clear_history(rows, site, atmosphere, rule)
    if history.measured.empty:
        raise InputError(
            f"There is nothing to compare: {history.note[:-1]}; check the position, --tz and "
            "--unit, or try another --clear."
        )
    curves, adaptation = gter.fit(history), adapted.fit(history, atmosphere)
    caveats, scored = Caveats(), []

    def sky_of(samples: Samples, name: str) -> Sky:
        return Sky(samples, atmosphere, FEEDS[name][0](samples, atmosphere))

    def estimates(sky: Sky) -> dict[str, Irradiance]:
        samples, found = sky.samples, {name: sky.irradiance(name) for name in MODELS}
        found["gter"] = gter.predict(curves, samples, samples.day)
        corrected = adapted.predict(adaptation, samples, found[adapted.BASE], samples.day)
        # Blank until it has learnt, as gter is, or its first day would count against it alone.
        has_learnt = samples.day > history.samples.day[0]
        found["adapted"] = Irradiance(*np.where(has_learnt, corrected, np.nan))
        return found

    # With no inputs to feed, the five ways are one.
    for name in [feed] if atmosphere.is_empty else FEEDS:
        sky = sky_of(history.samples, name)
        found = estimates(sky)
        scored.append(_ranked(found, history.measured).assign(feed=name))
        if name == feed:
            clear = _beside(history.samples, history.measured, found)
            caveats.add_sky(sky)
            for model in MODELS:
                caveats.add_flags(model, sky.out_of_range(model))
    table = pd.concat(scored, ignore_index=True)
    table.insert(0, "feed", table.pop("feed"))
    days = _example_days(rows, history, lambda samples: estimates(sky_of(samples, feed)))
    notes = [history.note, *caveats.notes(), _learners_note(clear)]
    return ClearSkyComparison(table, clear, days, feed, notes)


def _ranked(found: Mapping[str, Irradiance], measured: pd.DataFrame) -> pd.DataFrame:
    tables = []
    for name in measured.columns[measured.notna().any()]:
        truth = measured[name].to_numpy()
        table = pd.DataFrame(
            {"component": name, "model": model, **scores(getattr(values, name), truth)}
            for model, values in found.items()
        ).sort_values("nrmse", kind="stable")
        table.insert(1, "rank", table["nrmse"].rank(method="min").astype("Int64"))
        tables.append(table)
    return pd.concat(tables)


def _beside(
    samples: Samples, measured: pd.DataFrame, found: Mapping[str, Irradiance]
) -> pd.DataFrame:
    columns = {"start": to_datetimes(samples.start), "end": to_datetimes(samples.end)}
    columns |= {name: measured[name].to_numpy() for name in COMPONENTS}
    for model, values in found.items():
        columns |= {f"{model}_{name}": getattr(values, name) for name in COMPONENTS}
    return pd.DataFrame(columns, copy=False)


def _example_days(
    rows: pd.DataFrame, history: History, estimates: Callable[[Samples], dict[str, Irradiance]]
) -> pd.DataFrame:
    """The clearest day of each third of the record, whatever the models made of it."""
    clear_time = pd.Series(history.seconds).groupby(history.samples.day).sum()
    part = np.arange(len(clear_time)) * _EXAMPLE_DAYS // len(clear_time)
    everything = samples_of(rows, history.samples.site)
    rows = rows[np.isin(everything.day, clear_time.groupby(part).idxmax())]
    rows = rows[samples_of(rows, everything.site).zenith.min(axis=1) < 90]
    samples = samples_of(rows, everything.site)
    return _beside(samples, rows, estimates(samples)).assign(
        date=samples.day.astype("datetime64[D]").astype(str),
        clear=np.isin(samples.middle, history.samples.middle),
    )


def _learners_note(clear: pd.DataFrame) -> str:
    by_gter = clear[["gter_ghi", "gter_dni"]].notna().any(axis=1).sum()
    return (
        f"Two models learn from earlier days, and are scored only once there is one: adapted on "
        f"{clear['adapted_ghi'].count():,} samples, and gter, whose day needs an hour of clear "
        f"sky, on {by_gter:,}."
    )
