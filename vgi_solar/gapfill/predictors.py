"""A first guess at the rows of a gap, and what else is known that could improve on it.

Guesses and predictors are clear-sky indices, so that one model serves all hours and seasons.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, HOUR, MINUTE, Floats, Mask
from vgi_solar.gapfill import published
from vgi_solar.gapfill.edges import Edges, Gaps, both_sides, bridged
from vgi_solar.gapfill.timeline import Rows, Timeline

# The index of an average day in the middle latitudes, for a station that has measured none.
_USUAL_INDEX = 0.7
# How long a departure from the season's mean lasts.
_WEATHER_S = 4 * HOUR
# Half a 90 % interval: beside an edge under a steady sky, and what is added far from any.
_NEAR_REACH, _FAR_REACH = 0.06, {"season": 0.3, "witness": 0.1}
_EDGE_WINDOWS_S = (30 * MINUTE, 2 * HOUR, 8 * HOUR)
_SEASON_S = 10 * DAY


@dataclass(frozen=True)
class Situation:
    """What there is to go on at a row."""

    # The one component that was measured, if any.
    known: str | None
    witnesses: tuple[str, ...] = ()


@dataclass(frozen=True)
class Predictors:
    guess: Floats
    # The share of the guess's usual error variance that the gap's edges leave.
    doubt: Floats
    columns: list[Floats]
    # Half of the guess's 90 % interval, at a station that cannot measure its own.
    usual_reach: Floats | float = np.nan

    def matrix(self) -> Floats:
        return np.column_stack([self.guess, self.doubt, *self.columns]).astype(np.float32)


class Evidence:
    """One station's series and its witnesses, from which the predictors are drawn."""

    def __init__(self, line: Timeline, heard: Mapping[str, Floats]) -> None:
        self.line, self.heard = line, heard
        self.index = {name: line.index(name) for name in line.values}
        self.is_known: dict[str, Mask] = {name: np.isfinite(x) for name, x in self.index.items()}
        self._surroundings: dict[str, list[Floats]] = {}

    def of_ghi(self, gaps: Gaps, situation: Situation) -> Predictors:
        line, own, weight = self.line, self.index["ghi"], self.line.scale("ghi")
        sides = both_sides(gaps, self.is_known["ghi"], line)
        columns = self._sun(gaps.rows)
        for side in sides:
            columns += _at_edge(side, own, weight, line)
        season = _either([side.mean(own, weight, _SEASON_S) for side in sides], _USUAL_INDEX)
        alone, doubt = bridged(sides, season, [s.value(own) - season for s in sides], _WEATHER_S)
        variances = [
            s.mean(own**2, weight, 2 * HOUR) - s.mean(own, weight, 2 * HOUR) ** 2 for s in sides
        ]
        near = _NEAR_REACH + 1.5 * np.sqrt(_either(variances, 0.01).clip(0))
        others = {kind: self.heard[kind] for kind in situation.witnesses}
        if situation.known == "dni":
            others["dni"] = self._ghi_from_beam
        for name in (*situation.witnesses, *filter(None, [situation.known])):
            columns += self._around(name, gaps.rows)
        if not others:
            reach = near * doubt**0.15 * (1 - doubt / 2) + _FAR_REACH["season"] * doubt
            return Predictors(alone, doubt, [*columns, season], reach)

        guesses = []
        for other in others.values():
            misses = [side.value(own - other) for side in sides]
            guess, doubt = bridged(sides, other[gaps.rows], misses, published.MEMORY_S)
            guesses.append(guess)
            columns += [guess - alone, *misses, *(side.value(other) for side in sides)]
            columns += _against(other, own, sides, guess, gaps.rows, line)
            for seconds in _EDGE_WINDOWS_S:
                columns.append(_either([s.mean(own - other, weight, seconds) for s in sides], 0))
        reach = near * doubt**0.15 * (1 - doubt / 2) + _FAR_REACH["witness"] * doubt
        return Predictors(np.mean(guesses, axis=0), doubt, [*columns, alone], reach)

    def of_dni(self, gaps: Gaps) -> Predictors:
        """Where GHI was measured."""
        line, own, weight = self.line, self.index["dni"], self.line.scale("ghi")
        ghi, model, rows = self.index["ghi"], self.dirint, gaps.rows
        sides = both_sides(gaps, self.is_known["dni"] & self.is_known["ghi"], line)
        misses = [side.value(own - model) for side in sides]
        guess, doubt = bridged(sides, model[rows], misses, published.MEMORY_S)
        columns = [*self._sun(rows), *self._around("ghi", rows), *misses, model[rows]]
        columns += [line.values["ghi"][rows] / line.sky["ghi_extra"][rows].clip(1)]
        columns += [self._dirint_around[rows], ghi[rows] - self._sunny_level[rows]]
        # Sunny spells on either side show how turbid the air is, and how bright the ground.
        sunny = weight * np.nan_to_num(model).clip(0) ** 4
        for side in sides:
            columns += [np.log(side.distance), side.value(own), side.value(ghi) - ghi[rows]]
        for seconds in (HOUR, 10 * HOUR, 2 * DAY):
            columns.append(_either([side.mean(own - model, sunny, seconds) for side in sides], 0))
        return Predictors(guess.clip(0), doubt, columns)

    def of_dni_alone(self, gaps: Gaps, ghi: Predictors) -> Predictors:
        """Where GHI is itself to be guessed."""
        own = np.where(self.is_known["dni"], self.index["dni"], self.dirint)
        weight = self.line.scale("ghi")
        sides = both_sides(gaps, self.is_known["ghi"], self.line)
        columns = [ghi.guess, *ghi.columns]
        for side in sides:
            columns += [side.value(own), side.mean(own, weight, HOUR)]
        return Predictors(ghi.guess.clip(0, 1) ** 3, ghi.doubt, columns)

    @cached_property
    def dirint(self) -> Floats:
        return published.dirint(self.line.values["ghi"], self.line) / self.line.scale("dni")

    @cached_property
    def _dirint_around(self) -> Floats:
        daylit = pd.Series(np.where(self.line.is_day, self.dirint, np.nan))
        return daylit.rolling(self.line.rows_in(HOUR) * 2 + 1, 1, center=True).mean().to_numpy()

    @cached_property
    def _sunny_level(self) -> Floats:
        """The index that the sun reaches at this time of day, in the fortnight around."""
        line = self.line
        slot = (line.middle - line.late) % DAY // max(line.step, 20 * MINUTE)
        table = pd.Series(self.index["ghi"]).groupby([line.day, slot]).mean().unstack()
        level = table.rolling(15, 1, center=True).quantile(0.85).to_numpy()
        return level[table.index.get_indexer(line.day), table.columns.get_indexer(slot)]

    @cached_property
    def _ghi_from_beam(self) -> Floats:
        # An overcast sky passes about 40 % of the light, and a clear one's diffuse is about 12 %.
        beam = self.index["dni"].clip(0, 1)
        direct = self.line.values["dni"] * self.line.sky["cos_zenith"] / self.line.scale("ghi")
        return direct + 0.4 - 0.28 * beam

    def _sun(self, rows: Rows) -> list[Floats]:
        sky = self.line.sky
        azimuth = np.radians(sky["azimuth"][rows])
        elevation = sky["elevation"][rows]
        return [np.sqrt(elevation.clip(0)), np.sin(azimuth), np.cos(azimuth)]

    def _around(self, name: str, rows: Rows) -> list[Floats]:
        """A witness or a component at the rows, beside them, and over the hours around."""
        if name not in self._surroundings:
            index = self.heard[name] if name in self.heard else self.index[name]
            self._surroundings[name] = _surroundings(index, self.line)
        return [column[rows] for column in self._surroundings[name]]


def _surroundings(index: Floats, line: Timeline) -> list[Floats]:
    series = pd.Series(index)
    near = line.rows_in(5 * MINUTE)
    columns = [series]
    columns += [(series.shift(n) - series).fillna(0) for n in (-2 * near, -1, 1, 2 * near)]
    bend = (series - (series.shift(1) + series.shift(-1)) / 2).abs()
    for half in (near, 3 * near, 9 * near):
        window = series.rolling(2 * half + 1, 1, center=True)
        columns += [window.mean() - series, window.max() - series, window.min() - series]
        columns.append(np.log(bend.rolling(2 * half + 1, 1, center=True).mean() + 0.002))
    weight = pd.Series(np.where(np.isnan(index), np.nan, line.scale("ghi")))
    for daily in (series, bend):
        totals = [part.groupby(line.day).transform("sum") for part in (daily * weight, weight)]
        columns.append(totals[0] / totals[1])
    return [column.to_numpy(np.float32) for column in columns]


def _at_edge(side: Edges, own: Floats, weight: Floats, line: Timeline) -> list[Floats]:
    return [
        np.log(side.distance),
        side.value(own),
        side.value(own, beyond=1),
        side.value(np.sqrt(line.sky["elevation"].clip(0))),
        *(side.mean(own, weight, seconds) for seconds in _EDGE_WINDOWS_S),
        *(np.log(side.roughness(own, weight, s) + 0.002) for s in _EDGE_WINDOWS_S[:2]),
    ]


def _against(
    other: Floats,
    own: Floats,
    sides: tuple[Edges, Edges],
    guess: Floats,
    rows: Rows,
    line: Timeline,
) -> list[Floats]:
    """How far the station and a witness, which may run early or late, leave a straight course."""
    before, after = sides
    share = after.distance / (before.distance + after.distance)

    def straight(index: Floats) -> Floats:
        return share * before.value(index) + (1 - share) * after.value(index)

    columns: list[Floats] = [straight(own) - guess]
    for lag in (-1, 0, 1):
        moved = np.roll(other, lag * line.rows_in(15 * MINUTE))
        moved = np.where(np.isnan(moved), other, moved)
        columns.append(moved[rows] - straight(moved))
    for side in sides:
        columns += [
            side.value(own) - guess,
            side.value(own - other, beyond=1),
            np.sqrt(np.abs(side.value(own) - side.value(own, beyond=1))),
            side.mean(np.abs(own - other), line.scale("ghi"), 2 * HOUR),
        ]
    return columns


def _either(pair: Sequence[Floats], otherwise: float) -> Floats:
    """The mean of the two sides, or the one that there is."""
    before, after = pair
    return np.nan_to_num((np.fmax(before, after) + np.fmin(before, after)) / 2, nan=otherwise)
