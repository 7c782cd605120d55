"""Statistics of a series by day."""

import numpy as np
import pandas as pd
from scipy import ndimage

from vgi_solar.clock import Floats, Seconds

# Few places go a month without sunshine.
_ENVELOPE_DAYS = 31


def quantile_by(groups: Seconds, values: Floats, quantile: float = 0.5) -> pd.Series:
    """A quantile of the finite values in each group, such as a day, indexed by group."""
    listed, quantiles = grouped_quantiles(groups, values, quantile)
    return pd.Series(quantiles, listed, copy=False)


def grouped_quantiles(groups: Seconds, values: Floats, quantile: float) -> tuple[Seconds, Floats]:
    """`quantile_by` as two arrays, groups and quantiles. Faster than pandas on small inputs."""
    rows = np.flatnonzero(np.isfinite(values))
    rows = rows[values[rows].argsort()]
    # As small integers the groups are sorted by radix, several times as fast as by `np.lexsort`.
    numbers = groups[rows] - (groups[rows].min() if rows.size else 0)
    numbers = numbers.astype(np.min_scalar_type(numbers.max(initial=0)))
    rows = rows[numbers.argsort(kind="stable")]
    groups, values = groups[rows], values[rows]
    first = np.flatnonzero(np.diff(groups, prepend=groups[:1] - 1))
    below, part = np.divmod(quantile * (np.diff(first, append=rows.size) - 1), 1)
    at = first + below.astype(np.intp)
    return groups[first], values[at] + part * (values[at + (part > 0)] - values[at])


def on_days(daily: pd.Series, days: Seconds, otherwise: float) -> Floats:
    """Interpolate a series indexed by day to other days; `otherwise` if it is empty."""
    return np.interp(days, daily.index, daily) if len(daily) else np.full(days.size, otherwise)


def envelope(days: Seconds, index: Floats) -> pd.Series:
    """By day, the level that a clear-sky index reaches on the sunny days of the month around it.

    A morphological closing bridges cloudy periods but, unlike a running maximum, does not move
    a lasting step.
    """
    highs = quantile_by(days, index, 0.8)
    return pd.Series(ndimage.grey_closing(highs.to_numpy(), _ENVELOPE_DAYS), highs.index)


def median(values: Floats, least: int = 1) -> Floats:
    """Along the last axis, of the finite values; NaN from fewer than `least`.

    Several times as fast as `np.nanmedian` over a short axis.
    """
    if values.shape[-1] < least:
        return np.full(values.shape[:-1], np.nan)
    ordered, count = np.sort(values), np.isfinite(values).sum(axis=-1, keepdims=True)
    lower, upper = (np.take_along_axis(ordered, at, -1) for at in ((count - 1) // 2, count // 2))
    return np.where(count >= least, (lower + upper) / 2, np.nan)[..., 0]
