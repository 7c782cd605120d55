"""Estimate a sensor's tilt from how its error varies with the sun's direction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from vgi_solar.clock import Floats, Mask, Seconds
from vgi_solar.diagnosis import trends
from vgi_solar.diagnosis.low_sun import slant
from vgi_solar.sky.grid import EVER

# The gain is free in each block, so that dirt or a new sensor does not pass for a seasonal effect.
_BLOCK_DAYS = 30
# The scatter of a sunny log ratio. Cauchy weights on this scale discount clouds.
_SCATTER = 0.04
# Errors persist through a day, which is therefore worth about one independent value.
_VALUES_A_DAY = 1.0
# Sensors and satellites both err by about this much at a low sun, whichever way it lies.
_LOW_SUN_ERROR = 0.15
# A weak prior that keeps the fit finite where the sun's path does not constrain it.
_TYPICAL_TILT = np.sin(np.radians(15))
# The share of the seasonal estimate that the within-day one, which scatters by 2°, must reach.
_LEAST_AGREEMENT = 0.35
# A vaguer within-day estimate confirms nothing, as when shade leaves only the hours around noon.
_MOST_CONFIRMING_ERROR_DEG = 5.0
# In less time the sun's path changes too little to tell such a tilt from a gain.
_LEAST_SEASON_DAYS, _LONGEST_GAP_DAYS = 40, 120
# In winter a tilt and a gain can cancel. A tilt that needs this much more gain is rejected.
_MOST_GAIN_ADDED = 0.15
_ITERATIONS = 8
_BOUNDS = np.array([0.7, 0.7, 2.0])
# A change of tilt must be this large, with this many sunny days on each side.
_LEAST_CHANGE, _LEAST_PERIOD_DAYS = np.sin(np.radians(4)), 8
# A day's tilt needs both a morning and an afternoon: this standard deviation of the eastern beam.
_LEAST_SPREAD = 0.5


@dataclass(frozen=True)
class Tilt:
    """The east and north parts of the sensor's unit normal, and the angle's standard error."""

    east: float = 0.0
    north: float = 0.0
    error_deg: float = np.inf
    # Solar days, both included.
    first_day: int = -EVER
    last_day: int = EVER

    @classmethod
    def towards(cls, angle_deg: float, azimuth_deg: float) -> Self:
        lean, azimuth = np.sin(np.radians(angle_deg)), np.radians(azimuth_deg)
        return cls(lean * np.sin(azimuth), lean * np.cos(azimuth))

    @property
    def angle_deg(self) -> float:
        return float(np.degrees(np.arcsin(min(np.hypot(self.east, self.north), 1))))

    @property
    def azimuth_deg(self) -> float:
        return float(np.degrees(np.arctan2(self.east, self.north)) % 360)

    def holds_on(self, days: Seconds) -> Mask:
        return (days >= self.first_day) & (days <= self.last_day)

    def is_beyond(self, tolerance_deg: float) -> bool:
        return self.angle_deg > max(tolerance_deg, 3 * self.error_deg)

    def response(self, beam: Floats) -> Floats:
        """What it reads in sunshine, as a share of a level sensor's reading."""
        up = np.sqrt(max(1 - self.east**2 - self.north**2, 0))
        return 1 - beam[2] + np.maximum(np.array([self.east, self.north, up]) @ beam, 0)


def fit(ratio: Floats, pieces: list[trends.Piece], beam: Floats, days: Seconds) -> list[Tilt]:
    """One tilt for each period between changes, from the ratio of station to reference in sunshine.

    `pieces` are those of the logarithm of the gain.
    """
    gain = np.exp(trends.curve(pieces, days))
    steps = gain[0] * np.exp(trends.steps(pieces, days))

    def fitted(first: int, after: int) -> Tilt:
        rows = (days >= first) & (days < after)
        within = _fit_both_ways(ratio[rows], gain[rows], steps[rows], beam[:, rows], days[rows])
        return replace(within, first_day=first, last_day=after - 1)

    cuts = [-EVER, *_change_days(ratio, beam[0], days), EVER]
    tilts = [fitted(first, after) for first, after in pairwise(cuts)]
    # A tilt's effect on mornings and afternoons changes with the season, though the tilt does not.
    if len(tilts) > 1 and np.ptp([tilt.east for tilt in tilts]) < _LEAST_CHANGE:
        return [fitted(-EVER, EVER)]
    return tilts


def response(tilts: Sequence[Tilt], beam: Floats, days: Seconds) -> Floats:
    """`Tilt.response` of whichever tilt holds on each day; 1 where none does."""
    found = np.ones(days.size)
    for tilt in tilts:
        found = np.where(tilt.holds_on(days), tilt.response(beam), found)
    return found


def _change_days(ratio: Floats, east_beam: Floats, days: Seconds) -> list[int]:
    """The days from which mornings and afternoons balance differently."""
    listed, day, count = np.unique(days, return_inverse=True, return_counts=True)
    x, y = (v - (np.bincount(day, v) / count)[day] for v in (east_beam, np.log(ratio)))
    spread = np.bincount(day, x * x)
    is_whole = spread / count > _LEAST_SPREAD**2
    if is_whole.sum() < 2 * _LEAST_PERIOD_DAYS:
        return []
    slopes = np.bincount(day, x * y)[is_whole] / spread[is_whole]
    periods = [p for p in trends.pieces(listed[is_whole], slopes) if p.n_days >= _LEAST_PERIOD_DAYS]
    return [
        trends.first_day_after(earlier, later)
        for earlier, later in pairwise(periods)
        if abs(later.first - earlier.last) > _LEAST_CHANGE
    ]


def _fit_both_ways(ratio: Floats, gain: Floats, steps: Floats, beam: Floats, days: Seconds) -> Tilt:
    """A tilt north or south shows both within each day and over the seasons.

    An error at a low sun imitates the first, and dirt the second, so both must show it.
    """
    blocks = (days - days.min()) // _BLOCK_DAYS
    daily = _fit(ratio / gain, beam, days, blocks)
    # After a long gap the sensor may be another, so each stretch has its own gain.
    stretches = (np.diff(days, prepend=days[0]) > _LONGEST_GAP_DAYS).cumsum()
    seasonal = _fit(ratio / steps, beam, days, stretches)
    span = max(np.ptp(days[stretches == one]) for one in np.unique(stretches))
    is_confirmed = daily.north * seasonal.north > _LEAST_AGREEMENT * seasonal.north**2
    is_confirmed &= daily.error_deg < _MOST_CONFIRMING_ERROR_DEG
    level, tilted = (abs(np.median(np.log(ratio / r))) for r in (1, seasonal.response(beam)))
    if is_confirmed and span >= _LEAST_SEASON_DAYS and tilted < level + _MOST_GAIN_ADDED:
        return seasonal
    return _fit(ratio / gain, beam, days, blocks, typical_north=1e-6)


def _fit(
    ratio: Floats, beam: Floats, days: Seconds, block: Seconds, typical_north: float = _TYPICAL_TILT
) -> Tilt:
    """Robust Gauss-Newton on the log ratio of station to reference in sunshine."""
    low_sun = slant(np.degrees(np.arctan2(beam[2], np.hypot(beam[0], beam[1]))))
    prior = np.diag([_TYPICAL_TILT**-2, typical_north**-2, _LOW_SUN_ERROR**-2])
    precision = _VALUES_A_DAY * np.unique(days).size / days.size / _SCATTER**2
    fitted, weight = np.zeros(3), 1 / (1 + (np.log(ratio) / 0.3) ** 2)

    def centred(values: Floats) -> Floats:
        means = np.bincount(block, weight * values) / np.maximum(np.bincount(block, weight), 1e-12)
        return values - means[block]

    for iteration in range(_ITERATIONS):
        modelled = Tilt(fitted[0], fitted[1]).response(beam)
        residual = centred(np.log(ratio / modelled) - fitted[2] * low_sun)
        scale = _SCATTER * max(4 - iteration, 1)
        weight = 1 / (1 + (residual / scale) ** 2)
        slopes = np.array([centred(x) for x in (*(beam[:2] / modelled), low_sun)])
        information = precision * (slopes * weight) @ slopes.T + prior
        gradient = precision * (slopes * weight) @ centred(residual) - prior @ fitted
        fitted = np.clip(fitted + np.linalg.solve(information, gradient), -_BOUNDS, _BOUNDS)

    direction = fitted[:2] / max(np.hypot(*fitted[:2]), 1e-12)
    error = np.sqrt(direction @ np.linalg.inv(information)[:2, :2] @ direction)
    return Tilt(float(fitted[0]), float(fitted[1]), float(np.degrees(error)))
