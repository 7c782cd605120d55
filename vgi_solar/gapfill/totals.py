"""Daily and monthly totals of a filled series, with 90 % intervals.

The errors of replaced values are correlated, so a total's interval is far wider than independent
errors would make it. Each error is split into parts that are shared within ever longer periods.
"""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.clock import DAY, HOUR, Floats
from vgi_solar.gapfill import methods
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.geometry import sun_over_sites

# By method, the shares of an error's variance that belong to its row alone, and that it shares
# with its hour, its day and its whole period. `benchmarks/filled` tests them.
_SHARES = {
    methods.CORRECTED: (0.0, 0.05, 0.1, 0.85),
    # Light that a clock's correction puts in the wrong row is still in the day's total.
    methods.SHIFTED: (0.03, 0.0, 0.0, 0.001),
    "climatology": (0.1, 0.25, 0.58, 0.07),
    "interpolation": (0.2, 0.4, 0.38, 0.02),
}
_OTHER_SHARES = (0.3, 0.5, 0.16, 0.04)
# With less of the period's clear-sky energy, a component's total is not given.
_MIN_COMPLETENESS = 0.99

Groups = NDArray[np.intp]


def totals(filled: TimeSeries, period: Literal["day", "month"]) -> pd.DataFrame:
    """Add up a filled series with a site, by solar day or by month of solar days.

    Returns
    -------
    A row for each ``period``, with its ``start`` and ``end`` [Unix seconds] and ``completeness``
    [%]. For each component, ``_total``, ``_total_low`` and ``_total_high`` [Wh/m²], which are NaN
    for a period that the series does not cover, and the share ``_replaced`` [%].
    """
    unit = {"day": "M8[D]", "month": "M8[M]"}[period]
    listed, group = np.unique(filled.day.astype("M8[D]").astype(unit), return_inverse=True)
    start, end = (
        one.astype("M8[D]").astype(np.int64) * DAY + filled.position.midnight(0)
        for one in (listed, listed + 1)
    )
    possible = _clear_sky_totals(filled, start, end)
    # A day's mean counts whole, though the next one starts an hour off when the clocks change.
    seconds = np.where(filled.duration > DAY / 2, filled.duration, filled.seconds)
    hours = np.where(filled.is_day, seconds / HOUR, 0)
    table = {"period": listed.astype(str), "start": start, "end": end}
    for name in filled.status:
        values = filled.values[name]
        covered = np.bincount(group, np.isfinite(values) * filled.sky["ghi_clear"] * hours)
        # Rows sample the sun more coarsely than the period does, so whole periods go by time.
        is_whole = np.bincount(group, np.isfinite(values) * seconds) >= 0.999 * (end - start)
        completeness = np.where(is_whole, 1, (covered + 1) / (possible + 1)).clip(max=1)
        columns = _component(filled, name, hours, group)
        table |= {k: np.where(completeness >= _MIN_COMPLETENESS, v, np.nan) for k, v in columns}
        if name == "ghi":
            table["completeness"] = 100 * completeness
    return pd.DataFrame(table).round(1)


def _clear_sky_totals(
    filled: TimeSeries, start: NDArray[np.int64], end: NDArray[np.int64]
) -> Floats:
    clear = sun_over_sites(start, end, [filled.position], ["ghi_clear"])["ghi_clear"][0]
    return clear * (end - start) / HOUR


def _component(
    filled: TimeSeries, name: str, hours: Floats, group: Groups
) -> list[tuple[str, Floats]]:
    values = filled.values[name].clip(0)
    energy = np.nan_to_num(values * hours)
    total = np.bincount(group, energy)
    is_replaced = np.isfinite(filled.bounds[name][0])
    sides = np.nan_to_num(np.abs(filled.bounds[name] - values) * hours)
    low, high = (_summed_side(filled, name, side, group) for side in sides)
    return [
        (f"{name}_total", total),
        (f"{name}_total_low", (total - low).clip(0)),
        (f"{name}_total_high", total + high),
        (f"{name}_replaced", 100 * np.bincount(group, energy * is_replaced) / total.clip(1e-9)),
    ]


def _summed_side(filled: TimeSeries, name: str, side: Floats, group: Groups) -> Floats:
    """One side of each total's interval, from that side of its rows' [Wh/m²]."""
    status = filled.status[name]
    shares = np.array([_SHARES.get(one, _OTHER_SHARES) for one in status.categories])[status.codes]
    levels = (np.arange(len(filled)), filled.middle // HOUR, filled.day, group)
    variance = np.zeros(group[-1] + 1)
    for level, share in zip(levels, shares.T, strict=True):
        first = np.flatnonzero(np.r_[True, (np.diff(level) != 0) | (np.diff(group) != 0)])
        variance += np.bincount(group[first], np.add.reduceat(side * np.sqrt(share), first) ** 2)
    return np.sqrt(variance)
