"""Put satellite products and neighbours on a station's rows, and blend those of each kind."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import nnls

from vgi_solar.clock import DAY, Floats
from vgi_solar.gapfill.daylight import index_of, scale_of
from vgi_solar.network.references import INDEX, NEIGHBOURS, SATELLITE, Reference
from vgi_solar.series.timeseries import TimeSeries

# Cloud enhancement reaches no higher, even over a minute.
_MAX_INDEX = 1.8
# With less daylight in common with the station, a reference is neither scaled nor tested.
_MIN_OVERLAP_S = DAY
# Below this a reference is under other clouds, or is broken.
_MIN_CORRELATION = 0.3
# So that a weak reference still counts where the others have no data.
_MIN_WEIGHT = 0.02


def aligned(reference: Reference, series: TimeSeries) -> Reference:
    """The reference on the series' rows; NaN at night, in its gaps and where it is absurd."""
    true = series.on_true_time()
    index = reference.index_over(true.start, true.end, series.step)
    index = np.where(series.is_day & (index <= 2 * _MAX_INDEX), index.clip(0, _MAX_INDEX), np.nan)
    return replace(reference, index=TimeSeries(true.start, true.end, {INDEX: index}))


def blend(references: Sequence[Reference], series: TimeSeries) -> Mapping[str, Floats]:
    """One clear-sky index for each kind of `aligned` reference.

    Each reference is scaled to the station and weighted by its agreement with it. One that does
    not correlate with the station is left out.
    """
    own, weight = index_of(series, "ghi"), scale_of(series, "ghi")
    blended = {}
    for kind in (SATELLITE, NEIGHBOURS):
        indices = [one.index.values[INDEX] for one in references if one.kind == kind]
        scaled = [_scaled(index, own, series) for index in indices]
        if usable := [index for index in scaled if index is not None]:
            blended[kind] = _fitted_mean(np.column_stack(usable), own, weight)
    return blended


def _scaled(index: Floats, own: Floats, series: TimeSeries) -> Floats | None:
    both = np.isfinite(index + own)
    if both.sum() * series.step < _MIN_OVERLAP_S:
        return index
    weight = scale_of(series, "ghi")[both]
    (own_variance, covariance), (_, variance) = np.cov(own[both], index[both], aweights=weight**2)
    # In settled weather there is nothing to correlate.
    is_varied = own_variance > 0.1**2
    if is_varied and covariance <= _MIN_CORRELATION * np.sqrt(own_variance * variance):
        return None
    total = index[both] @ weight
    return index * (own[both] @ weight / total) if total > 0 else None


def _fitted_mean(indices: Floats, own: Floats, weight: Floats) -> Floats:
    has_data = np.isfinite(indices)
    shares = np.ones(indices.shape[1])
    mean = _weighted_mean(indices, shares)
    rows = np.isfinite(own + mean)
    if shares.size > 1 and rows.sum() > 20 * shares.size:
        complete = np.where(has_data, indices, mean[:, None])[rows]
        shares = nnls(complete * weight[rows, None], (own * weight)[rows])[0] + _MIN_WEIGHT
    return _weighted_mean(indices, shares)


def _weighted_mean(indices: Floats, shares: Floats) -> Floats:
    total = np.isfinite(indices) @ shares
    return np.nan_to_num(indices) @ shares / np.where(total > 0, total, np.nan)
