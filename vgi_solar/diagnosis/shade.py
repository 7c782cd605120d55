"""Find shadows: parts of the sky in which a sensor loses the beam day after day."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from vgi_solar.clock import Floats, Mask, Seconds
from vgi_solar.series import daily
from vgi_solar.sky.grid import EVER

# A little more than the sun travels in a quarter of an hour.
_CELL_DEG = 4
_SHAPE = (360 // _CELL_DEG, 90 // _CELL_DEG + 1)
_N_CELLS = _SHAPE[0] * _SHAPE[1]
# The share of the reading that must be beam for its loss to show.
LEAST_BEAM = 0.45
# Less than this share of the beam is a shadow; leaves let some through.
_BLOCKED = 0.55
# The share and the number of sunny days on which a cell must be dark. Against the clear sky it
# must be dark nearly always, to tell a wall from morning fog.
_WITH_CLOUDS, _BY_CLEAR_SKY = (0.65, 3), (0.85, 5)
# Nearly every site has something on its horizon; the WMO's siting class 3 allows shade below 10°.
_LEAST_TOP_DEG = 12
# Of a clear sky's light. A short record, or a part of one, has fewer sunny days and must show more.
_LEAST_LOSS_PERCENT, _LEAST_BRIEF_LOSS_PERCENT, _SEASON_DAYS = 0.5, 2.0, 90
# Clouds can darken one part of the sky on this many days by chance.
CHANCE_DAYS = 4
_PARTS_DAYS = (730, 365, 180, 90, 45)
# Sunny days in that part of the sky that show that a shadow had not come yet, or has gone.
_LEAST_LIT_DAYS = 8


@dataclass(frozen=True)
class BeamSamples:
    """The sun's position, and the share of its beam `received`, which is NaN unless it shone."""

    azimuth: Floats
    elevation: Floats
    day: Seconds
    received: Floats
    # The clear sky's horizontal beam and its GHI [W/m²].
    beam: Floats
    clear: Floats


@dataclass(frozen=True)
class Shadow:
    """On a grid of azimuth by elevation: its `cells`, and those that were observed `dark`."""

    cells: Mask
    dark: Mask
    # Solar days, both included.
    first_day: int
    last_day: int
    loss_percent: float
    # The share of its sunny samples that were dark, and the number of days with one.
    share_dark: float
    n_days: int

    @property
    def azimuths(self) -> tuple[int, int]:
        """From and to [°], clockwise, leaving out any low horizon that it joins."""
        columns = np.flatnonzero(self.dark[:, _LEAST_TOP_DEG // _CELL_DEG :].any(axis=1))
        widest_gap = np.diff(columns, append=columns[0] + _SHAPE[0]).argmax()
        first, last = columns[(widest_gap + 1) % columns.size], columns[widest_gap]
        return int(first * _CELL_DEG), int((last + 1) * _CELL_DEG)

    @property
    def elevations(self) -> tuple[int, int]:
        rows = np.flatnonzero(self.dark.any(axis=0))
        return int(rows[0] * _CELL_DEG), min(int((rows[-1] + 1) * _CELL_DEG), 90)

    def is_dark_at(self, azimuth: Floats, elevation: Floats) -> Mask:
        return self.dark.ravel()[_cell(azimuth, elevation)]

    @property
    def outline(self) -> shapely.Geometry:
        """With azimuth as x and elevation as y."""
        x, y = np.array(np.nonzero(self.cells)) * _CELL_DEG
        return shapely.union_all(shapely.box(x, y, x + _CELL_DEG, y + _CELL_DEG)).simplify(0)


def shadows(samples: BeamSamples, has_clouds: bool) -> list[Shadow]:
    """The shadows of the whole record, then those of only its beginning or its end.

    `has_clouds` is whether the sunny samples were chosen by a satellite or neighbours.
    """
    days = samples.day
    rule = _WITH_CLOUDS if has_clouds else _BY_CLEAR_SKY
    least_loss = _LEAST_LOSS_PERCENT if np.ptp(days) >= _SEASON_DAYS else _LEAST_BRIEF_LOSS_PERCENT
    found = _shadows_in(samples, np.ones(days.size, bool), rule, least_loss)
    for length in (n for n in _PARTS_DAYS if n < 0.75 * np.ptp(days)):
        for part in (days > days.max() - length, days < days.min() + length):
            part &= ~is_within(found, samples.azimuth, samples.elevation, days)
            found += _shadows_in(samples, part, rule, _LEAST_BRIEF_LOSS_PERCENT)
    return found


def _shadows_in(
    samples: BeamSamples, part: Mask, rule: tuple[float, int], least_loss: float
) -> list[Shadow]:
    cell = _cell(samples.azimuth, samples.elevation)
    is_known, is_dark = np.isfinite(samples.received), samples.received < _BLOCKED
    least_share, least_days = rule

    def days_by_cell(rows: Mask) -> Seconds:
        cells = np.unique(samples.day[rows] * _N_CELLS + cell[rows]) % _N_CELLS
        return np.bincount(cells, minlength=_N_CELLS).reshape(_SHAPE)

    known, dark = days_by_cell(is_known & part), days_by_cell(is_dark & part)
    is_sure = (dark >= least_days) & (dark >= least_share * known)
    # A cell with too few samples counts as shaded if it is near shaded ones.
    is_shaded = (dark >= least_share * known) & _dilated(is_sure, 2)
    # Hourly readings sample a shadow in stripes 15° apart, which dilation joins.
    labels = _labels(_dilated(is_shaded, 1)) * is_shaded

    found = []
    for label in np.unique(labels[is_sure]):
        inside = (labels == label).ravel()[cell]
        first, last = _period(samples.day[inside & is_known], is_dark[inside & is_known])
        during = (samples.day >= first) & (samples.day <= last)
        inside &= during
        lost = samples.beam[inside].sum() * (1 - np.nanmedian(samples.received[inside]).clip(0))
        is_high = np.quantile(samples.elevation[inside & is_dark], 0.95) > _LEAST_TOP_DEG
        loss_percent = 100 * lost / samples.clear[during].sum()
        n_days = np.unique(samples.day[inside & is_dark]).size
        if is_high and loss_percent > least_loss and n_days > CHANCE_DAYS:
            share_dark = is_dark[inside].sum() / is_known[inside].sum()
            cells = labels == label, days_by_cell(inside & is_dark) > 0
            found.append(Shadow(*cells, first, last, loss_percent, share_dark, n_days))
    return found


def _period(days: Seconds, is_dark: Mask) -> tuple[int, int]:
    """The run of days that is most often dark; an end is open unless lit days lie beyond it."""
    listed, day = np.unique(days, return_inverse=True)
    totals = np.r_[0, (np.bincount(day, is_dark) / np.bincount(day) - 0.4).cumsum()]
    last = (totals - np.minimum.accumulate(totals)).argmax()
    if not last:
        return -EVER, EVER
    first = totals[:last].argmin()
    is_new, is_gone = first >= _LEAST_LIT_DAYS, listed.size - last >= _LEAST_LIT_DAYS
    return listed[first] if is_new else -EVER, listed[last - 1] if is_gone else EVER


def is_on_sunny_day(days: Seconds, received: Floats) -> Mask:
    """Whether the station received the beam for a third of each sample's day."""
    shares = daily.quantile_by(days, received, 2 / 3)
    return np.isin(days, shares.index[shares > 0.8])


def is_within(found: Sequence[Shadow], azimuth: Floats, elevation: Floats, days: Seconds) -> Mask:
    """Whether the sun is in a shadow, or so near that part of an interval may be."""
    cell, within = _cell(azimuth, elevation), np.zeros(days.size, bool)
    for shadow in found:
        during = (days >= shadow.first_day) & (days <= shadow.last_day)
        within |= during & _dilated(shadow.cells, 1).ravel()[cell]
    return within


def _cell(azimuth: Floats, elevation: Floats) -> Seconds:
    column, row = (
        (azimuth // _CELL_DEG % _SHAPE[0]).astype(int),
        (elevation // _CELL_DEG).astype(int),
    )
    return column * _SHAPE[1] + row


def _dilated(cells: Mask, by: int) -> Mask:
    return ndimage.maximum_filter(cells, 2 * by + 1, mode=("wrap", "constant"))


def _labels(cells: Mask) -> Seconds:
    """Touching cells share a number, across north too; the others are 0."""
    labels = ndimage.label(cells, np.ones((3, 3)))[0]
    for before, after in zip(labels[-1], labels[0], strict=True):
        if before and after:
            labels[labels == after] = before
    return labels
