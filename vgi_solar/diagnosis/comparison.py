"""Compare a station with each reference, and choose one where they disagree."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from vgi_solar.diagnosis import gain, gain_tilt_shade, position, trends
from vgi_solar.diagnosis.expectation import Expectation
from vgi_solar.diagnosis.findings import Finding, Tolerances
from vgi_solar.diagnosis.gain_tilt_shade import Daylight, Fit
from vgi_solar.network.references import CLEAR_SKY, NEIGHBOURS

# A reference is overruled by one against which the station's faults are this many times smaller.
OVERRULING_RATIO = 4
# Ignore a reference with under half as many sunny days as the best one.
_LEAST_SUNNY_SHARE = 0.5
# A product that finds no fault is enough only if it covers nearly all of the daylight.
_FULL_COVERAGE = 0.9
# Neighbours this far from the clear sky share an error, such as the unit of their import.
_MOST_NEIGHBOUR_BIAS = 0.22
# The clear sky overrules a reference that is this far from it, if the station is this near.
_LEAST_REFERENCE_BIAS, _MOST_STATION_BIAS = 0.12, 0.07


@dataclass(frozen=True)
class Comparison:
    """A station against one reference: the fit, and the faults of gain, drift or unit in it."""

    fit: Fit
    faults: list[Finding]
    tolerances: Tolerances

    @property
    def name(self) -> str:
        return self.fit.expectation.name

    @property
    def total_impact(self) -> float:
        return sum(fault.impact for fault in self.faults)

    @property
    def clear_sky_bias(self) -> float:
        """The size of the log ratio of the reference's sunshine to the clear sky, during faults."""
        expectation = self.fit.expectation
        times = expectation.sky.times
        during = np.full(times.size, not self.faults)
        for fault in self.faults:
            during |= (times >= fault.start) & (times <= fault.end)
        return abs(float(np.log(np.nanmedian(expectation.sunny_index[during]))))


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
    light: Daylight, expectations: Sequence[Expectation], tolerances: Tolerances
) -> Compared:
    """Fit the station's gain, tilt and shade against each reference that shares its weather."""
    fitted, uncorrelated, correlated = [], [], []
    for expectation in expectations:
        if expectation.has_clouds:
            if position.has_other_weather(light, expectation):
                uncorrelated.append(expectation)
                continue
            correlated.append(expectation)
        allowed = tolerances.against(expectation.reference.kind)
        if fit := gain_tilt_shade.fit(light, expectation, allowed):
            fitted.append(Comparison(fit, gain.findings(light, fit, allowed), allowed))
    return Compared(fitted, uncorrelated, correlated, len(expectations))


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
    """The first usable one, unless a later one finds much less wrong with the station."""
    most_days = max(one.fit.n_sunny_days for one in comparisons)
    first, *others = [
        one
        for one in comparisons
        if one.fit.n_sunny_days >= _LEAST_SUNNY_SHARE * most_days
        and not (one.name == NEIGHBOURS and one.clear_sky_bias > _MOST_NEIGHBOUR_BIAS)
    ] or comparisons[-1:]
    for other in others:
        if other.name == CLEAR_SKY:
            station_bias = np.abs(trends.curve(other.fit.log_gain, light.day)).mean()
            if first.clear_sky_bias < _LEAST_REFERENCE_BIAS or station_bias > _MOST_STATION_BIAS:
                continue
        if OVERRULING_RATIO * other.total_impact < first.total_impact:
            return other
    return first
