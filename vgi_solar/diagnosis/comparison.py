"""Compare a station with each reference, and choose one where they disagree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vgi_solar.clock import Floats, Seconds
from vgi_solar.diagnosis import gain, gain_tilt_shade, position, trends
from vgi_solar.diagnosis.daylight import Daylight
from vgi_solar.diagnosis.expectation import Expectation
from vgi_solar.diagnosis.findings import STANDARD_ERRORS, Finding, Tolerances
from vgi_solar.diagnosis.gain_tilt_shade import Fit
from vgi_solar.network.level import Level
from vgi_solar.network.references import CLEAR, CLEAR_SKY
from vgi_solar.series import daily

# A reference is overruled by one against which the station's faults are this many times smaller.
OVERRULING_RATIO = 4
# Ignore a reference with under half as many sunny days as the best one.
_LEAST_SUNNY_SHARE = 0.5
# A product that finds no fault is enough only if it covers nearly all of the daylight.
_FULL_COVERAGE = 0.9
# Neighbours whose sunny index is outside this range share an error, such as the unit of their
# import. Within it, a dim sky may be a hazy one.
_POSSIBLE_SUNNY_INDEX = (0.55, 1.2)
# The clear sky overrules a reference that is this far from it, if the station is this near.
_LEAST_REFERENCE_BIAS, _MOST_STATION_BIAS = 0.12, 0.07
# Against the neighbours, a fault must stand out from the region's own changes for this many days,
# or half of a shorter period; and for this share of a long one, unless it never changes.
_LEAST_DAYS_BEYOND, _LEAST_SHARE_BEYOND = 10, 0.25
# Further neighbours need not have the station's dull and bright days.
_SAME_WEATHER_KM = 50.0


@dataclass(frozen=True)
class Comparison:
    """A station against one reference: the fit, and the faults of gain, drift or unit in it."""

    fit: Fit
    faults: list[Finding]
    tolerances: Tolerances

    @classmethod
    def of(cls, light: Daylight, fit: Fit, tolerances: Tolerances) -> Self:
        """With the faults that the fit shows, less those that the region's haze could explain."""
        found = cls(fit, gain.findings(light, fit, tolerances), tolerances)
        if found.level is None or found.has_cosine_error:
            return found
        return replace(found, faults=[fault for fault in found.faults if found._stands_out(fault)])

    @property
    def name(self) -> str:
        return self.fit.expectation.name

    @property
    def has_cosine_error(self) -> bool:
        return self.fit.response is not None

    @property
    def level(self) -> Level | None:
        return self.fit.expectation.reference.level

    @property
    def smallest_gain(self) -> float:
        """The smallest error of gain that would have been reported, had it lasted throughout."""
        if self.level is None:
            return self.tolerances.gain
        days = self.level.cloud_bias.index.to_numpy()
        allowed = np.sort(self._allowed(days) + self.level.cloud_bias.to_numpy())
        return float(np.expm1(allowed[min(_LEAST_DAYS_BEYOND, days.size // 2)]))

    def _allowed(self, days: Seconds) -> Floats:
        """The log gain that passes on each solar day."""
        passing = daily.on_days(self.level.passing_errors, days, 0) if self.level else 0
        return np.hypot(np.log1p(self.tolerances.gain), STANDARD_ERRORS * passing)

    def _stands_out(self, fault: Finding) -> bool:
        site = self.fit.expectation.sky.site
        first, last = site.solar_day(np.array([fault.start + 1, fault.end - 1]))
        days = np.arange(first, last + 1)
        gain, allowed = trends.curve(self.fit.log_gain, days), self._allowed(days)
        bias = daily.on_days(self.level.cloud_bias, days, 0) if self.level else 0
        n_beyond = ((gain > allowed + bias) | (gain < -allowed)).sum()
        needed = min(_LEAST_DAYS_BEYOND, days.size / 2)
        if fault.kind == "drift" or len(self.fit.log_gain) > 1:
            needed = max(needed, _LEAST_SHARE_BEYOND * days.size)
        return bool(n_beyond >= needed)

    @property
    def total_impact(self) -> float:
        return sum(fault.impact for fault in self.faults)

    @property
    def sunny_index(self) -> float:
        """The ratio of the reference's sunshine to the clear sky, during any faults."""
        expectation = self.fit.expectation
        times = expectation.sky.times
        during = np.full(times.size, not self.faults)
        for fault in self.faults:
            during |= (times >= fault.start) & (times <= fault.end)
        return float(np.nanmedian(expectation.sunny_index[during]))


@dataclass(frozen=True)
class Compared:
    """The outcome for several references, in order of preference.

    Attributes
    ----------
    fitted
        Those that share enough sunny days with the station.
    uncorrelated, correlated
        Of those with clouds, the ones whose daily weather is another place's, and the rest.
    n_tried
        All of them.
    """

    fitted: list[Comparison]
    uncorrelated: list[Expectation]
    correlated: list[Expectation]
    n_tried: int

    def __add__(self, other: Self) -> "Compared":
        return Compared(
            self.fitted + other.fitted,
            self.uncorrelated + other.uncorrelated,
            self.correlated + other.correlated,
            self.n_tried + other.n_tried,
        )


def compare(
    light: Daylight,
    expectations: Sequence[Expectation],
    tolerances: Tolerances,
    satellites: Sequence[Comparison] = (),
) -> Compared:
    """Fit the station's gain, tilt and shade against each reference that shares its weather.

    `satellites` are the comparisons already made. A loss at a low sun must show against them too,
    since a valley's haze can give one against the neighbours.
    """
    fitted, uncorrelated, correlated = [], [], []
    for expectation in expectations:
        if expectation.has_clouds:
            if position.has_other_weather(light, expectation):
                level = expectation.reference.level
                if level is None or level.km <= _SAME_WEATHER_KM:
                    uncorrelated.append(expectation)
                continue
            correlated.append(expectation)
        allowed = tolerances.against(expectation.reference, bool(satellites))
        if satellites and not satellites[0].has_cosine_error:
            allowed = replace(allowed, low_sun=np.inf)
        if fit := gain_tilt_shade.fit(light, expectation, allowed):
            fitted.append(Comparison.of(light, fit, allowed))
    return Compared(fitted, uncorrelated, correlated, len(expectations))


def compare_fallbacks(
    light: Daylight,
    fallbacks: Sequence[Expectation],
    tolerances: Tolerances,
    satellites: Sequence[Comparison],
) -> Compared:
    """`compare` with any neighbours, and with the clear sky unless they settle the matter."""
    *neighbours, clear_sky = fallbacks
    compared = compare(light, neighbours, tolerances, satellites)
    for near in compared.fitted:
        sunny = near.fit.expectation.sunny_index
        is_clear = not np.any(np.abs(np.log(sunny)) > _LEAST_REFERENCE_BIAS)
        if is_clear and not near.faults and near.smallest_gain < tolerances.against(CLEAR).gain:
            return compared
    return compared + compare(light, [clear_sky], tolerances, satellites)


def all_agree(light: Daylight, compared: Compared) -> bool:
    """Whether every reference confirms the station's level, so that no more are needed."""

    def agrees(comparison: Comparison) -> bool:
        expected = comparison.fit.expected
        rows = np.isfinite(expected)
        bias = expected[rows].sum() / light.series.ghi[rows].sum() - 1
        return bool(rows.mean() >= _FULL_COVERAGE and abs(bias) < comparison.tolerances.gain / 1.5)

    is_each_fitted = 0 < len(compared.fitted) == compared.n_tried
    return is_each_fitted and all(not one.faults and agrees(one) for one in compared.fitted)


def choose_reference(light: Daylight, comparisons: Sequence[Comparison]) -> Comparison:
    """The first usable one, unless a later one finds much less wrong with the station.

    The neighbours come before a satellite if they are surer, or if it finds a fault: they see the
    same haze as the station, and it may not.
    """
    most_days = max(one.fit.n_sunny_days for one in comparisons)
    first, *others = [
        one
        for one in comparisons
        if one.fit.n_sunny_days >= _LEAST_SUNNY_SHARE * most_days
        and not (one.level and _is_discredited(one, comparisons[-1]))
    ] or comparisons[-1:]
    near = next((one for one in others if one.level and not one.level.doubt), None)
    is_surer = near is not None and near.tolerances.gain < first.tolerances.gain
    if near and (first.faults or is_surer):
        # A second product may still side with the station, but not against surer neighbours.
        others = [o for o in others if o is not near and (o.name == CLEAR_SKY or not is_surer)]
        first = near
    for other in others:
        if other.name == CLEAR_SKY:
            station_bias = np.abs(trends.curve(other.fit.log_gain, light.day)).mean()
            reference_bias = abs(np.log(first.sunny_index))
            if reference_bias < _LEAST_REFERENCE_BIAS or station_bias > _MOST_STATION_BIAS:
                continue
        if OVERRULING_RATIO * other.total_impact < first.total_impact:
            return other
    return first


def _is_discredited(neighbours: Comparison, last: Comparison) -> bool:
    """Whether the neighbours share with the station something that no haze could give."""
    lowest, highest = _POSSIBLE_SUNNY_INDEX
    is_too_bright = last.name == CLEAR_SKY and any(
        fault.kind != "drift" and (fault.size or 0) > highest for fault in last.faults
    )
    is_doubted = bool(neighbours.level and neighbours.level.doubt)
    return (is_too_bright and is_doubted) or not lowest < neighbours.sunny_index < highest
