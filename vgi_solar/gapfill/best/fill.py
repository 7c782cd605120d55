"""Group the empty rows by what is known there, and estimate each group."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from vgi_solar.clock import Mask
from vgi_solar.gapfill import closure, dirint
from vgi_solar.gapfill.best.estimator import Estimator
from vgi_solar.gapfill.best.predictors import PredictorSource, Situation
from vgi_solar.gapfill.blending import blend
from vgi_solar.gapfill.daylight import Rows, blank_days, by_known
from vgi_solar.gapfill.methods import enter
from vgi_solar.gapfill.training import repeatable
from vgi_solar.network.references import Reference
from vgi_solar.series.timeseries import TimeSeries

# Rows estimated at once, which bounds the memory of a long outage.
_BATCH = 60_000


def fill_best(
    series: TimeSeries, references: Sequence[Reference], max_days: int, only: Mask | None = None
) -> TimeSeries:
    """Fill a series, and return it with each value's method and interval.

    Parameters
    ----------
    references
        On the series' rows.
    max_days
        The longest run of days to fill that have no data from any instrument or reference.
    only
        If given, models are fitted for these rows alone, and there are no intervals.
    """
    with_bounds = only is None
    with repeatable():
        filled, closed = closure.close(series, with_bounds)
        source = PredictorSource(closed, blend(references, closed))
        blank = blank_days(closed, source.is_known["ghi"])
        is_near_data = (blank <= max_days) & source.is_known["ghi"].any()
        for situation, rows in _situations(source, is_near_data):
            if only is not None and not (rows := rows[only[rows]]).size:
                continue
            estimator = Estimator(source, situation, rows, with_bounds)
            for first in range(0, rows.size, _BATCH):
                gaps = estimator.gaps[first : first + _BATCH]
                for name, (values, bounds) in estimator.estimate(gaps).items():
                    method = _method(name, situation)
                    if method == "interpolation":
                        of_blank_days = np.where(blank[gaps.rows] > 0, values, np.nan)
                        enter(filled, name, gaps.rows, of_blank_days, "climatology", bounds)
                    enter(filled, name, gaps.rows, values, method, bounds)
    dirint.split(filled, series)
    return filled


def _situations(source: PredictorSource, is_near_data: Mask) -> Iterator[tuple[Situation, Rows]]:
    series, blended = source.series, source.blended
    for known, rows in (*by_known(series, 1), *by_known(series, 0)):
        if known in (("ghi",), ("dni",)):
            yield Situation(known[0]), rows
            continue
        for has_data in product((True, False), repeat=len(blended)):
            kinds = tuple(kind for kind, has in zip(blended, has_data, strict=True) if has)
            matches = is_near_data[rows] | bool(kinds or known)
            for kind, index in blended.items():
                matches &= np.isfinite(index[rows]) == (kind in kinds)
            if matches.any():
                yield Situation(known[0] if known else None, kinds), rows[matches]


def _method(name: str, situation: Situation) -> str:
    if situation.known in ("dni", "dhi"):
        return f"from_{situation.known}"
    return "separation" if name != "ghi" else "+".join(situation.references) or "interpolation"
