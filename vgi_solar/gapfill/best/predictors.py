"""A first guess at the rows of a gap, and what else is known that could improve on it.

Guesses and predictors are clear-sky indices, so that one model serves all hours and seasons.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, HOUR, MINUTE, Floats, Mask
from vgi_solar.gapfill.daylight import Rows, index_of, scale_of
from vgi_solar.gapfill.dirint import MEMORY_S, dni_from_ghi
from vgi_solar.gapfill.edges import Edges, Gaps, both_sides, kriged
from vgi_solar.series.timeseries import TimeSeries

# The index of an average day in the middle latitudes, for a station that has measured none.
_DEFAULT_INDEX = 0.7
# How long a departure from the season's mean lasts.
_WEATHER_S = 4 * HOUR
# Half a 90 % interval: beside an edge under a steady sky, and what is added far from any.
_NEAR_HALF_WIDTH, _FAR_HALF_WIDTH = 0.06, {"season": 0.3, "reference": 0.1}
_EDGE_WINDOWS_S = (30 * MINUTE, 2 * HOUR, 8 * HOUR)
_SEASON_S = 10 * DAY


@dataclass(frozen=True)
class Situation:
    """Which component and which kinds of reference have data at a row."""

    # The one component that was measured, if any.
    known: str | None
    references: tuple[str, ...] = ()


@dataclass(frozen=True)
class Predictors:
    guess: Floats
    # The share of the guess's usual error variance that the gap's edges leave.
    variance: Floats
    columns: list[Floats]
    # Half of the guess's 90 % interval, at a station that cannot measure its own.
    default_half_width: Floats | float = np.nan

    def matrix(self) -> Floats:
        return np.column_stack([self.guess, self.variance, *self.columns]).astype(np.float32)


class PredictorSource:
    """One station's series and its blended references, from which the predictors are computed."""

    def __init__(self, series: TimeSeries, blended: Mapping[str, Floats]) -> None:
        self.series, self.blended = series, blended
        self.index = {name: index_of(series, name) for name in series.values}
        self.is_known: dict[str, Mask] = {name: np.isfinite(x) for name, x in self.index.items()}
        self._surroundings: dict[str, list[Floats]] = {}

    def of_ghi(self, gaps: Gaps, situation: Situation) -> Predictors:
        """For GHI, from the edges and from whatever else the situation has."""
        series, own, weight = self.series, self.index["ghi"], scale_of(self.series, "ghi")
        sides = both_sides(gaps, self.is_known["ghi"], series)
        columns = self._sun(gaps.rows)
        for side in sides:
            columns += _at_edge(side, own, weight, series)
        season = _mean_of_sides(
            [side.mean(own, weight, _SEASON_S) for side in sides], _DEFAULT_INDEX
        )
        alone, variance = kriged(sides, season, [s.value(own) - season for s in sides], _WEATHER_S)
        variances = [
            s.mean(own**2, weight, 2 * HOUR) - s.mean(own, weight, 2 * HOUR) ** 2 for s in sides
        ]
        near = _NEAR_HALF_WIDTH + 1.5 * np.sqrt(_mean_of_sides(variances, 0.01).clip(0))
        others = {kind: self.blended[kind] for kind in situation.references}
        if situation.known == "dni":
            others["dni"] = self._ghi_from_beam
        for name in (*situation.references, *filter(None, [situation.known])):
            columns += self._around(name, gaps.rows)
        if not others:
            half_width = (
                near * variance**0.15 * (1 - variance / 2) + _FAR_HALF_WIDTH["season"] * variance
            )
            return Predictors(alone, variance, [*columns, season], half_width)

        guesses = []
        for other in others.values():
            residuals = [side.value(own - other) for side in sides]
            guess, variance = kriged(sides, other[gaps.rows], residuals, MEMORY_S)
            guesses.append(guess)
            columns += [guess - alone, *residuals, *(side.value(other) for side in sides)]
            columns += _departures(other, own, sides, guess, gaps.rows, series)
            for seconds in _EDGE_WINDOWS_S:
                columns.append(
                    _mean_of_sides([s.mean(own - other, weight, seconds) for s in sides], 0)
                )
        half_width = (
            near * variance**0.15 * (1 - variance / 2) + _FAR_HALF_WIDTH["reference"] * variance
        )
        return Predictors(np.mean(guesses, axis=0), variance, [*columns, alone], half_width)

    def of_dni(self, gaps: Gaps) -> Predictors:
        """For DNI, where GHI was measured."""
        series, own, weight = self.series, self.index["dni"], scale_of(self.series, "ghi")
        ghi, model, rows = self.index["ghi"], self.dirint, gaps.rows
        sides = both_sides(gaps, self.is_known["dni"] & self.is_known["ghi"], series)
        residuals = [side.value(own - model) for side in sides]
        guess, variance = kriged(sides, model[rows], residuals, MEMORY_S)
        columns = [*self._sun(rows), *self._around("ghi", rows), *residuals, model[rows]]
        columns += [series.values["ghi"][rows] / series.sky["ghi_extra"][rows].clip(1)]
        columns += [self._dirint_around[rows], ghi[rows] - self._sunny_level[rows]]
        # Sunny periods on either side show how turbid the air is, and how bright the ground.
        sunny = weight * np.nan_to_num(model).clip(0) ** 4
        for side in sides:
            columns += [np.log(side.distance), side.value(own), side.value(ghi) - ghi[rows]]
        for seconds in (HOUR, 10 * HOUR, 2 * DAY):
            columns.append(
                _mean_of_sides([side.mean(own - model, sunny, seconds) for side in sides], 0)
            )
        return Predictors(guess.clip(0), variance, columns)

    def of_dni_without_ghi(self, gaps: Gaps, ghi: Predictors) -> Predictors:
        """For DNI, where GHI is also missing."""
        own = np.where(self.is_known["dni"], self.index["dni"], self.dirint)
        weight = scale_of(self.series, "ghi")
        sides = both_sides(gaps, self.is_known["ghi"], self.series)
        columns = [ghi.guess, *ghi.columns]
        for side in sides:
            columns += [side.value(own), side.mean(own, weight, HOUR)]
        return Predictors(ghi.guess.clip(0, 1) ** 3, ghi.variance, columns)

    @cached_property
    def dirint(self) -> Floats:
        return dni_from_ghi(self.series.values["ghi"], self.series) / scale_of(self.series, "dni")

    @cached_property
    def _dirint_around(self) -> Floats:
        daylit = pd.Series(np.where(self.series.is_day, self.dirint, np.nan))
        return daylit.rolling(self.series.rows_in(HOUR) * 2 + 1, 1, center=True).mean().to_numpy()

    @cached_property
    def _sunny_level(self) -> Floats:
        """The index that the sun reaches at this time of day, in the fortnight around."""
        series = self.series
        time_of_day = series.true_middle % DAY // max(series.step, 20 * MINUTE)
        table = pd.Series(self.index["ghi"]).groupby([series.day, time_of_day]).mean().unstack()
        level = table.rolling(15, 1, center=True).quantile(0.85).to_numpy()
        return level[table.index.get_indexer(series.day), table.columns.get_indexer(time_of_day)]

    @cached_property
    def _ghi_from_beam(self) -> Floats:
        # An overcast sky passes about 40 % of the light, and a clear one's diffuse is about 12 %.
        beam = self.index["dni"].clip(0, 1)
        direct = (
            self.series.values["dni"] * self.series.sky["cos_zenith"] / scale_of(self.series, "ghi")
        )
        return direct + 0.4 - 0.28 * beam

    def _sun(self, rows: Rows) -> list[Floats]:
        sky = self.series.sky
        azimuth = np.radians(sky["azimuth"][rows])
        elevation = sky["elevation"][rows]
        return [np.sqrt(elevation.clip(0)), np.sin(azimuth), np.cos(azimuth)]

    def _around(self, name: str, rows: Rows) -> list[Floats]:
        """A reference or a component at the rows, beside them, and over the hours around."""
        if name not in self._surroundings:
            index = self.blended[name] if name in self.blended else self.index[name]
            self._surroundings[name] = _surroundings(index, self.series)
        return [column[rows] for column in self._surroundings[name]]


def _surroundings(index: Floats, series: TimeSeries) -> list[Floats]:
    own = pd.Series(index)
    near = series.rows_in(5 * MINUTE)
    columns = [own]
    columns += [(own.shift(n) - own).fillna(0) for n in (-2 * near, -1, 1, 2 * near)]
    curvature = (own - (own.shift(1) + own.shift(-1)) / 2).abs()
    for half in (near, 3 * near, 9 * near):
        window = own.rolling(2 * half + 1, 1, center=True)
        columns += [window.mean() - own, window.max() - own, window.min() - own]
        columns.append(np.log(curvature.rolling(2 * half + 1, 1, center=True).mean() + 0.002))
    weight = pd.Series(np.where(np.isnan(index), np.nan, scale_of(series, "ghi")))
    for daily in (own, curvature):
        totals = [part.groupby(series.day).transform("sum") for part in (daily * weight, weight)]
        columns.append(totals[0] / totals[1])
    return [column.to_numpy(np.float32) for column in columns]


def _at_edge(side: Edges, own: Floats, weight: Floats, series: TimeSeries) -> list[Floats]:
    return [
        np.log(side.distance),
        side.value(own),
        side.value(own, beyond=1),
        side.value(np.sqrt(series.sky["elevation"].clip(0))),
        *(side.mean(own, weight, seconds) for seconds in _EDGE_WINDOWS_S),
        *(np.log(side.roughness(own, weight, s) + 0.002) for s in _EDGE_WINDOWS_S[:2]),
    ]


def _departures(
    other: Floats,
    own: Floats,
    sides: tuple[Edges, Edges],
    guess: Floats,
    rows: Rows,
    series: TimeSeries,
) -> list[Floats]:
    """Departures from a straight line across the gap. The reference is also tried 15 min off."""
    before, after = sides
    share = after.distance / (before.distance + after.distance)

    def straight(index: Floats) -> Floats:
        return share * before.value(index) + (1 - share) * after.value(index)

    columns: list[Floats] = [straight(own) - guess]
    for lag in (-1, 0, 1):
        moved = np.roll(other, lag * series.rows_in(15 * MINUTE))
        moved = np.where(np.isnan(moved), other, moved)
        columns.append(moved[rows] - straight(moved))
    for side in sides:
        columns += [
            side.value(own) - guess,
            side.value(own - other, beyond=1),
            np.sqrt(np.abs(side.value(own) - side.value(own, beyond=1))),
            side.mean(np.abs(own - other), scale_of(series, "ghi"), 2 * HOUR),
        ]
    return columns


def _mean_of_sides(pair: Sequence[Floats], otherwise: float) -> Floats:
    """The mean of the two sides, or the one that there is."""
    before, after = pair
    return np.nan_to_num((np.fmax(before, after) + np.fmin(before, after)) / 2, nan=otherwise)
