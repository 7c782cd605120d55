"""Run the published models over a series' intervals, and report what had to be assumed."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vgi_solar.clock import DAY, Floats, Mask, Seconds, to_datetimes
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky import models, sun
from vgi_solar.sky.atmosphere import TYPICAL_VALUES, Atmosphere, completed
from vgi_solar.sky.conditions import Conditions
from vgi_solar.sky.sampling import SampleTimes
from vgi_solar.sky.site import Site

# Times modelled together, which bounds the memory of a long run.
_BLOCK = 2**15


def apparent_sun(series: TimeSeries) -> tuple[SampleTimes, Conditions]:
    """The series' sample times, and the refracted sun at each, as the models take it."""
    samples, site = SampleTimes(series.start, series.end), series.position
    true_zenith = np.degrees(
        np.arccos(sun.direction(samples.times, site.lat, site.lon)[2].clip(-1, 1))
    )
    return samples, Conditions(
        zenith=sun.refracted(true_zenith, site.elevation_m),
        true_zenith=true_zenith,
        dni_extra=sun.dni_extra(samples.times, models.REFERENCE_SOLAR_CONSTANT),
        elevation=site.elevation_m,
    )


class ModelRun:
    """The sun and the atmosphere over a series' intervals, ready for any of the models.

    Parameters
    ----------
    series
        The intervals and the site. Its values are not used.
    atmosphere
        Each interval takes the nearest values in time, and typical ones where there are none.
    known_by
        Unix seconds, for each interval or for all: later atmospheric values are not used.
    """

    def __init__(
        self, series: TimeSeries, atmosphere: Atmosphere, known_by: Floats | float = np.inf
    ) -> None:
        self.series, middle = series, series.middle.astype(float)
        self._samples, sun_only = apparent_sun(series)
        self._given, self._aerosol_age = atmosphere.at(middle, known_by)
        air = completed(self._given, middle, series.position)
        self.conditions = replace(
            sun_only, **{name: self._samples.repeat(values) for name, values in air.items()}
        )

    def irradiance(self, model: str) -> TimeSeries:
        """A model's mean ``ghi``, ``dni`` and ``dhi`` [W/m²] over each interval."""
        means = map(self._samples.mean, models.irradiance(model, self.conditions))
        return self.series.with_columns(dict(zip(COMPONENTS, means, strict=True)))

    def out_of_range(self, model: str) -> dict[str, Mask]:
        """For each of a model's inputs, the sunlit intervals where it is outside its range."""
        flags = models.out_of_range(model, self.conditions)
        return {name: self._samples.any(flagged) for name, flagged in flags.items()}

    def assumed(self) -> Counter[str]:
        """How many intervals are `sunlit`, and how many of those are `stale` or lack each input."""
        is_lit = self._samples.any(self.conditions.zenith < 90)
        names = TYPICAL_VALUES.keys() - {"aerosol"}
        lacking = {name: np.isnan(self._given[name]) for name in names}
        lacking["aerosol"] = np.isinf(self._aerosol_age)
        lacking["stale"] = (self._aerosol_age > DAY) & ~lacking["aerosol"]
        counts = {name: int((rows & is_lit).sum()) for name, rows in lacking.items()}
        return Counter(counts | {"sunlit": int(is_lit.sum())})


class Caveats:
    """Counts, over one or more runs, the inputs that were assumed or were out of range."""

    def __init__(self) -> None:
        self._assumed: Counter[str] = Counter()
        self._outside: Counter[tuple[str, str]] = Counter()

    def add(self, run: ModelRun, names: Sequence[str]) -> list[dict[str, Mask]]:
        """Count a run of the named models, and return each one's `ModelRun.out_of_range`."""
        self._assumed.update(run.assumed())
        flags = [run.out_of_range(model) for model in names]
        for model, own in zip(names, flags, strict=True):
            self._outside.update({(model, name): int(rows.sum()) for name, rows in own.items()})
        return flags

    def notes(self) -> list[str]:
        """The counts as sentences for the user."""
        typical = defaultdict(list)
        for name, description in TYPICAL_VALUES.items():
            if count := self._assumed[name]:
                typical[count].append(f"{name} ({description})")
        notes = [
            f"Assumed typical values {self._when(count)} for {', '.join(names)}."
            for count, names in typical.items()
        ]
        if count := self._assumed["stale"]:
            notes.append(f"The aerosol is from more than a day away {self._when(count)}.")
        return notes + self._warnings()

    def _warnings(self) -> list[str]:
        alike = defaultdict(list)
        for (model, name), count in (+self._outside).items():
            valid, clipped = (
                models.MODELS[model].valid[name],
                models.MODELS[model].clipped.get(name),
            )
            alike[name, valid, valid == clipped, count].append(model)
        return [
            f"Warning: {name} is outside the range of {', '.join(names)} ({low:g} to {high:g}) "
            f"{self._when(count)}{', and was held at its edge' if is_clipped else ''}."
            for (name, (low, high), is_clipped, count), names in alike.items()
        ]

    def _when(self, count: int) -> str:
        sunlit = self._assumed["sunlit"]
        return "throughout" if count == sunlit else f"at {count:,} of {sunlit:,} sunlit times"


def run_blocks(
    site: Site,
    times: Seconds | range,
    atmosphere: Atmosphere,
    names: Sequence[str],
    caveats: Caveats,
) -> Iterator[pd.DataFrame]:
    """Run the named models at Unix times, a block at a time, and add to `caveats`.

    Yields the rows that `vgi_solar.clear_sky` returns, in the order of `times`.
    """
    for first in range(0, len(times), _BLOCK):
        seconds = np.asarray(times[first : first + _BLOCK], np.int64)
        run = ModelRun(TimeSeries(seconds, seconds, {}, site=site), atmosphere)
        results = [run.irradiance(model).values for model in names]
        yield pd.DataFrame(
            {
                "time": to_datetimes(seconds.repeat(len(names))),
                "model": pd.Categorical.from_codes(np.tile(range(len(names)), seconds.size), names),
                **{name: _interleaved([one[name] for one in results]) for name in COMPONENTS},
                "out_of_range": _flag_names(caveats.add(run, names)),
            },
            copy=False,
        )


def _flag_names(flags: Sequence[Mapping[str, Mask]]) -> pd.Categorical:
    """For each time and model, the flagged inputs as words. Each input is one bit of the code."""
    inputs = sorted({name for own in flags for name in own})
    codes = [sum(rows << inputs.index(name) for name, rows in own.items()) for own in flags]
    words = [
        " ".join(name for bit, name in enumerate(inputs) if code >> bit & 1)
        for code in range(2 ** len(inputs))
    ]
    return pd.Categorical.from_codes(_interleaved(codes), words)


def _interleaved(by_model: Sequence[ArrayLike]) -> Floats:
    return np.stack(by_model, axis=-1).ravel()
