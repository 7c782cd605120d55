"""The GTER study's corrections to one day: its edges, its short gaps, and DNI from GHI."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from vgi_solar.clock import DAY, MINUTE, Floats, Mask
from vgi_solar.gapfill.gter.coefficients import LOW_SUN_DEG, Coefficients
from vgi_solar.gapfill.gter.days import CLEAR, STEP_S, Day
from vgi_solar.series.timeseries import TimeSeries

# The study smoothed lone peaks of DNI near sunrise and sunset by eye. These limits replace that
# judgement: with a higher sun, such a peak is usually a real break in the clouds.
_SPIKE_W, _SPIKE_BELOW_DEG = 150.0, 15.0


@dataclass
class Component:
    """One component over a day's daylight, with the method of each value generated so far."""

    values: Floats
    methods: np.ndarray = field(init=False)

    def __post_init__(self) -> None:
        self.methods = np.full(self.values.size, "", object)

    @property
    def is_generated(self) -> Mask:
        return self.methods != ""

    def fill_missing(self, values: Floats, method: str, where: Mask | bool = True) -> None:
        """Take the given values where the component has none."""
        is_new = np.isnan(self.values) & np.isfinite(values) & where
        self.values[is_new], self.methods[is_new] = values[is_new], method


class Corrections:
    """Each method changes a `Component` of the day in place."""

    def __init__(self, day: Day, series: TimeSeries) -> None:
        self._day, self._series = day, series
        self._time = series.true_middle[day.rows]
        self._cosine = series.sky["cos_zenith"][day.rows].clip(1e-6)
        self._elevation = series.sky["elevation"][day.rows]

    def fill_short_gaps(self, name: str, component: Component) -> None:
        """Interpolate short gaps, and extrapolate to sunrise and sunset."""
        known = np.flatnonzero(np.isfinite(component.values))
        if known.size in (0, component.values.size):
            return
        inner = np.interp(self._time, self._time[known], component.values[known], np.nan, np.nan)
        component.fill_missing(inner.clip(0), "interpolation")
        for side, inwards in ((0, known), (1, known[::-1])):
            edge = inwards[0]
            is_outside = (self._time > self._time[edge]) == bool(side)
            if self._day.sky_class == CLEAR:
                component.fill_missing(
                    self._clear_curve(name, component.values, inwards), "clear_edge", is_outside
                )
            component.fill_missing(
                self._line_from(edge, component.values, side), "horizon_line", is_outside
            )

    def split(self, ghi: Floats, dni: Component, coefficients: Coefficients) -> None:
        """Fill DNI from GHI, by the diffuse fraction of the month and the sky class."""
        kt = ghi / self._series.sky["ghi_extra"][self._day.rows].clip(1)
        kd = coefficients.diffuse_fraction(kt, self._day, self._series)
        dni.fill_missing(ghi.clip(0) * (1 - kd) / self._cosine, "kd_model")

    def straighten_low_sun(self, component: Component) -> None:
        """Replace modelled values at a low sun by a straight line to zero at the horizon."""
        high = np.flatnonzero(self._elevation > LOW_SUN_DEG)
        is_modelled = np.isin(component.methods, ["clear_edge", "kd_model"])
        for side, edge in enumerate(high[[0, -1]] if high.size else []):
            is_low = np.sign(self._time - self._time[edge]) == (1 if side else -1)
            if (is_low := is_low & is_modelled).any() and np.isfinite(component.values[edge]):
                component.values[is_low] = self._line_from(edge, component.values, side)[is_low]
                component.methods[is_low] = "horizon_line"

    def limit_dni(self, dni: Component, coefficients: Coefficients) -> None:
        """Cap the generated DNI at the clear sky's, and smooth its lone spikes."""
        is_modelled = dni.is_generated & (dni.methods != "donor")
        values = dni.values
        np.minimum(values, coefficients.cap(self._day, self._series), out=values, where=is_modelled)
        beside = np.array([np.r_[np.nan, values[:-1]], np.r_[values[1:], np.nan]])
        is_spike = (values > beside.max(axis=0) + _SPIKE_W) & (self._elevation < _SPIKE_BELOW_DEG)
        np.copyto(values, beside.mean(axis=0), where=is_spike & is_modelled)

    def _clear_curve(self, name: str, values: Floats, inwards: np.ndarray) -> Floats:
        """The clear-day curve from the edge outwards; NaN if the samples do not define one."""
        first, secant = inwards[0], 1 / self._cosine
        if name == "ghi":
            # Kt in proportion to sin α.
            return max(values[first], 0) * (self._cosine / self._cosine[first]) ** 2
        # ASHRAE's curve, through the nearest and the third-nearest of the study's samples.
        third = inwards[min(2 * self._series.rows_in(STEP_S), inwards.size - 1)]
        if not (0 < values[first] <= values[third] and secant[first] > secant[third]):
            return np.full(values.size, np.nan)
        extinction = np.log(values[third] / values[first]) / (secant[first] - secant[third])
        return values[first] * np.exp(-extinction * (secant - secant[first]).clip(0))

    def _line_from(self, edge: int, values: Floats, side: int) -> Floats:
        since = self._since_horizon[side]
        return max(values[edge], 0) * since / since[edge]

    @cached_property
    def _since_horizon(self) -> Floats:
        """Each row's mean time since sunrise, and until sunset; long, under the midnight sun."""
        series, rows = self._series, self._day.rows
        minutes = series.position.midnight(self._day.number) + np.arange(0, DAY, MINUTE)
        up = minutes[series.position.sun_at(minutes)[1] > 0]
        if up.size in (0, minutes.size):
            return np.ones((2, rows.size))
        # The mean over a row that the horizon divides.
        least = series.sky["sunlit"][rows] ** 2 * series.step / 2
        return np.maximum(
            [self._time - up[0] + MINUTE / 2, up[-1] + MINUTE / 2 - self._time], least
        )
