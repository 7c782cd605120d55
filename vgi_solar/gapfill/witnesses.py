"""What satellites and neighbours saw, as clear-sky indices on a station's own rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from vgi_solar.clock import DAY, Floats
from vgi_solar.gapfill.timeline import Timeline
from vgi_solar.network.references import Reference

SATELLITE, NEIGHBOURS = "satellite", "neighbours"
# Cloud enhancement reaches no higher, even over a minute.
HIGHEST_INDEX = 1.8
# Of daylight in common with the station. With less, a witness is taken at its word.
_LEAST_OVERLAP_S = DAY
# Below this a witness follows other clouds, or is broken.
_LEAST_CORRELATION = 0.3
# The share that keeps a witness in play for the times when the better ones are silent.
_SPARE_WEIGHT = 0.02


@dataclass(frozen=True)
class Witness:
    name: str
    kind: str
    # NaN where it saw nothing, and at night.
    index: Floats


def witness_of(reference: Reference, line: Timeline) -> Witness:
    """Carry a record of clear-sky indices, at any step, to the station's rows."""
    carried = reference.index_over(line.start - line.late, line.end - line.late, line.step)
    is_credible = line.is_day & (carried <= 2 * HIGHEST_INDEX)
    return Witness(
        reference.name,
        reference.kind,
        np.where(is_credible, carried.clip(0, HIGHEST_INDEX), np.nan),
    )


def testimony(witnesses: Sequence[Witness], line: Timeline) -> Mapping[str, Floats]:
    """One index for each kind of witness, scaled to the station and weighted by agreement."""
    own, weight = line.index("ghi"), line.scale("ghi")
    heard = {}
    for kind in (SATELLITE, NEIGHBOURS):
        scaled = [_scaled(one.index, own, line) for one in witnesses if one.kind == kind]
        usable = [index for index in scaled if index is not None]
        if usable:
            heard[kind] = _blend(np.column_stack(usable), own, weight)
    return heard


def _scaled(index: Floats, own: Floats, line: Timeline) -> Floats | None:
    both = np.isfinite(index + own)
    if both.sum() * line.step < _LEAST_OVERLAP_S:
        return index
    weight = line.scale("ghi")[both]
    (own_variance, covariance), (_, variance) = np.cov(own[both], index[both], aweights=weight**2)
    # Under a spell of settled weather there is nothing to correlate.
    is_varied = own_variance > 0.1**2
    if is_varied and covariance <= _LEAST_CORRELATION * np.sqrt(own_variance * variance):
        return None
    total = index[both] @ weight
    return index * (own[both] @ weight / total) if total > 0 else None


def _blend(indices: Floats, own: Floats, weight: Floats) -> Floats:
    is_heard = np.isfinite(indices)
    shares = np.ones(indices.shape[1])
    mean = _weighted_mean(indices, shares)
    rows = np.isfinite(own + mean)
    if shares.size > 1 and rows.sum() > 20 * shares.size:
        complete = np.where(is_heard, indices, mean[:, None])[rows]
        shares = nnls(complete * weight[rows, None], (own * weight)[rows])[0] + _SPARE_WEIGHT
    return _weighted_mean(indices, shares)


def _weighted_mean(indices: Floats, shares: Floats) -> Floats:
    total = np.isfinite(indices) @ shares
    return np.nan_to_num(indices) @ shares / np.where(total > 0, total, np.nan)
