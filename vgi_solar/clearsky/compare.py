"""Score every model against a station's clear readings, for each timing of its inputs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar.clearsky import adapted, gter
from vgi_solar.clearsky.input_timing import INPUT_TIMINGS
from vgi_solar.clearsky.periods import clear_periods
from vgi_solar.clearsky.run import Caveats, ModelRun, apparent_sun
from vgi_solar.errors import InputError
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.scores import scores
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.atmosphere import Atmosphere
from vgi_solar.sky.models import MODELS

_EXAMPLE_DAYS = 3
_SCORES = ["n", "nmbe", "nmae", "nrmse", "nurmse", "nsd_difference", "r2"]
# The columns of `ranking`, and the formats of those that need their own.
_HEADINGS = {
    "rank": "Rank",
    "model": "Model",
    "n": "n",
    "nmbe": "nMBE",
    "nmae": "nMAE",
    "nrmse": "nRMSE",
    "nurmse": "nURMSE",
    "r2": "R²",
}
FORMATS = {"nMBE": "+.1f", "R²": ".4f"}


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
        How recent the atmospheric inputs of `samples` and `days` were allowed to be.
    notes
        What was assumed.
    """

    scores: pd.DataFrame
    samples: pd.DataFrame
    days: pd.DataFrame
    feed: str
    notes: list[str]


def compare(
    series: TimeSeries, atmosphere: Atmosphere, rule: str, timing: str
) -> ClearSkyComparison:
    """Score the published models, `gter` and `adapted` at one station.

    Parameters
    ----------
    series
        With a site, and ``ghi``, ``dni`` and ``dhi`` [W/m²].
    rule
        How to find the clear readings, as for `periods.clear_periods`.
    timing
        The one of `INPUT_TIMINGS` whose modelled values are kept. All are scored.
    """
    if timing not in INPUT_TIMINGS:
        raise InputError(f"--feed cannot be '{timing}'; use {', '.join(INPUT_TIMINGS)}.")
    clear, clear_note = clear_periods(series, atmosphere, rule)
    if not len(clear):
        raise InputError(
            f"There is nothing to compare: {clear_note[:-1]}; check the position, --tz and "
            "--unit, or try another --clear."
        )
    curves, fits = gter.fit(clear), adapted.fit(clear, atmosphere)

    def run_over(rows: TimeSeries, timing: str) -> ModelRun:
        return ModelRun(rows, atmosphere, INPUT_TIMINGS[timing].known_by(rows, atmosphere))

    def estimates(run: ModelRun) -> dict[str, TimeSeries]:
        found, day = {model: run.irradiance(model) for model in MODELS}, run.series.day
        found["gter"] = gter.predict(curves, run.series, day)
        # Blank on the first day, as gter is: uncorrected, that day would count against it alone.
        found["adapted"] = adapted.predict(fits, found[adapted.BASE_MODEL], day).masked(
            dict.fromkeys(COMPONENTS, day <= clear.day[0])
        )
        return found

    caveats, scored = Caveats(), []
    # With no atmosphere, the timing of its values makes no difference.
    for name in [timing] if atmosphere.is_empty else INPUT_TIMINGS:
        run = run_over(clear, name)
        found = estimates(run)
        scored.append(_ranked(found, clear).assign(feed=name))
        if name == timing:
            samples = _side_by_side(clear, found)
            caveats.add(run, list(MODELS))
    table = pd.concat(scored, ignore_index=True)
    table.insert(0, "feed", table.pop("feed"))
    examples = _example_days(series, clear)
    days = _side_by_side(examples, estimates(run_over(examples, timing))).assign(
        date=examples.day.astype("datetime64[D]").astype(str),
        clear=np.isin(examples.middle, clear.middle),
    )
    notes = [clear_note, *caveats.notes(), _fitted_models_note(samples)]
    return ClearSkyComparison(table, samples, days, timing, notes)


def ranking(comparison: ClearSkyComparison, component: str) -> pd.DataFrame:
    """One component's scores as a table for reading, best model first.

    The scores are those of the chosen input timing. A column of nRMSE follows for each other one.
    """
    own = comparison.scores[comparison.scores["component"] == component]
    table = own[own["feed"] == comparison.feed][list(_HEADINGS)]
    for timing, rows in own[own["feed"] != comparison.feed].groupby("feed", sort=False):
        table[timing] = table["model"].map(rows.set_index("model")["nrmse"])
    return table.rename(columns=_HEADINGS)


def _ranked(found: Mapping[str, TimeSeries], clear: TimeSeries) -> pd.DataFrame:
    tables = []
    for name in COMPONENTS:
        if np.isnan(measured := clear.values[name]).all():
            continue
        table = pd.DataFrame(
            {"component": name, "model": model, **scores(modelled.values[name], measured)}
            for model, modelled in found.items()
        ).sort_values("nrmse", kind="stable")
        table = table.assign(
            rank=table["nrmse"].rank(method="min").astype("Int64"), r2=table["r"] ** 2
        )
        tables.append(table[["component", "rank", "model", *_SCORES]])
    return pd.concat(tables)


def _side_by_side(measured: TimeSeries, found: Mapping[str, TimeSeries]) -> pd.DataFrame:
    columns = {name: measured.values[name] for name in COMPONENTS}
    for model, modelled in found.items():
        columns |= {f"{model}_{name}": modelled.values[name] for name in COMPONENTS}
    return measured.with_columns(columns).to_frame()


def _example_days(series: TimeSeries, clear: TimeSeries) -> TimeSeries:
    """The daylight readings of the day with the most clear time in each third of the record."""
    clear_time = pd.Series(clear.values["seconds"]).groupby(clear.day).sum()
    third = np.arange(len(clear_time)) * _EXAMPLE_DAYS // len(clear_time)
    days = series[np.isin(series.day, clear_time.groupby(third).idxmax())]
    samples, sun = apparent_sun(days)
    return days[samples.any(sun.zenith < 90)]


def _fitted_models_note(samples: pd.DataFrame) -> str:
    by_gter = samples[["gter_ghi", "gter_dni"]].notna().any(axis=1).sum()
    return (
        f"Two models learn from earlier days, and are scored only once there is one: adapted on "
        f"{samples['adapted_ghi'].count():,} samples, and gter, whose day needs an hour of clear "
        f"sky, on {by_gter:,}."
    )
