"""Group the pieces of a fitted gain into periods that each have one cause."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from vgi_solar.clock import Floats, Mask, Seconds
from vgi_solar.diagnosis import trends
from vgi_solar.diagnosis.daylight import Daylight
from vgi_solar.diagnosis.gain_tilt_shade import Fit
from vgi_solar.diagnosis.trends import Piece

# A shorter period may be snow, frost or smoke, unless the gain jumps as with a change of unit.
LEAST_DAYS, _MOST_BRIEF_JUMP = 10, np.log(2)
# Consecutive log gains this alike are one level. A faulty sensor wanders, so it has one finding
# until its gain jumps by more than the second.
_SAME_FACTOR, _SAME_FAULT = 0.07, 0.2
_LEAST_GAP_DAYS = 3
_THICKEST_SMOKE = np.log(0.65)


@dataclass(frozen=True)
class Period:
    """Pieces of the log gain that have one cause."""

    pieces: list[Piece]
    # Solar days: the pieces', extended over cloudy days to the next period or the record's end.
    first_day: int
    last_day: int

    @property
    def n_days(self) -> int:
        return self.last_day - self.first_day + 1

    @property
    def n_sunny_days(self) -> int:
        return sum(piece.n_days for piece in self.pieces)

    @property
    def level(self) -> float:
        return _level(self.pieces)

    def holds_on(self, days: Seconds) -> Mask:
        return (days >= self.first_day) & (days <= self.last_day)

    @property
    def ends(self) -> Floats:
        """The gain at the start and at the end."""
        return np.exp([self.pieces[0].first, self.pieces[-1].last])


def gain_periods(light: Daylight, fit: Fit, tolerance: float) -> list[Period]:
    """In time order. A gain within `tolerance` of 1 is sound."""
    continues = partial(_continues, tolerance, fit.response is not None)
    pieces = fit.log_gain
    # A few days of snow or smoke do not part a lasting fault in two.
    brief = [
        piece
        for before, piece, after in zip(pieces, pieces[1:], pieces[2:], strict=False)
        if piece.last_day - piece.first_day < LEAST_DAYS
        and abs(piece.first - before.last) < _MOST_BRIEF_JUMP
        and continues(before.last, after.first)
    ]
    groups = [pieces[:1]]
    for piece in (one for one in pieces[1:] if one not in brief):
        earlier = groups[-1][-1]
        if np.ptp([earlier.first, earlier.last, piece.first, piece.last]) < _SAME_FACTOR:
            level, n_days = _level([earlier, piece]), earlier.n_days + piece.n_days
            groups[-1][-1] = Piece(earlier.first_day, piece.last_day, level, level, n_days)
        elif continues(earlier.last, piece.first):
            groups[-1].append(piece)
        else:
            groups.append([piece])
    common = light.day[np.isfinite(fit.expected)]
    changes = (_change_day(a[-1], b[0], light.day) for a, b in pairwise(groups))
    cuts = pairwise([common.min(), *changes, common.max() + 1])
    return [Period(g, *light.days_within(a, b - 1)) for g, (a, b) in zip(groups, cuts, strict=True)]


def _continues(tolerance: float, has_cosine_error: bool, before: float, after: float) -> bool:
    """Whether the log gains on each side of a cut are those of one lasting fault."""
    is_off = before * after > 0 and min(abs(np.expm1([before, after]))) > tolerance
    return (is_off or has_cosine_error) and abs(after - before) < _SAME_FAULT


def _change_day(earlier: Piece, later: Piece, days: Seconds) -> int:
    """The day after a gap between two pieces, as repairs are made in gaps; or else midway."""
    between = np.unique(days[(days >= earlier.last_day) & (days <= later.first_day)])
    gaps = np.diff(between)
    if gaps.max() > _LEAST_GAP_DAYS:
        return int(between[gaps.argmax() + 1])
    return trends.first_day_after(earlier, later)


def _level(pieces: list[Piece]) -> float:
    middles = [(piece.first + piece.last) / 2 for piece in pieces]
    return float(np.average(middles, weights=[piece.n_days for piece in pieces]))


def recovers(periods: list[Period], tolerance: float) -> bool:
    """Whether the first period is in a dip that ends gradually, as smoke does and dirt does not."""
    pieces = periods[0].pieces
    if len(periods) > 1 and abs(periods[1].pieces[0].first - pieces[-1].last) < _SAME_FAULT / 2:
        pieces = pieces + periods[1].pieces
    is_shallow = all(min(piece.first, piece.last) > _THICKEST_SMOKE for piece in pieces)
    low_rises = [p for p in pieces if p.first < -tolerance / 2 and p.last - p.first > tolerance]
    rises = any(piece.last > -tolerance for piece in low_rises)
    return rises and is_shallow and periods[0].ends.min() < 1
