"""The step of a series, from its stamps or its intervals."""

import numpy as np

from vgi_solar.clock import HOUR, MINUTE, Floats, Seconds

# A series is regular if this share of its spacings are whole multiples of the commonest.
_REGULAR_SHARE = 0.8
# Values further apart than an hourly step, with its jitter, have a gap between them.
ADJACENT_S = 1.25 * HOUR


def step_of(start: Seconds, end: Seconds) -> int:
    """The usual length of an interval in seconds or, for instants, the usual time between them.

    A minute if there is no interval and at most one instant.
    """
    length = int(np.median(end - start)) if start.size else 0
    return length or usual_spacing(spacings(start))[0]


def spacings(stamps: Seconds) -> Seconds:
    """Seconds between distinct stamps, less the few by which loggers run early or late."""
    spacing = np.diff(stamps)
    if (spacing <= 0).any():
        spacing = np.diff(np.unique(stamps))
    minutes = np.rint(spacing / MINUTE).astype(np.int64) * MINUTE
    return np.where(abs(spacing - minutes) <= minutes / 10, minutes, spacing)


def usual_spacing(spacing: Seconds) -> tuple[int, bool]:
    """The step in seconds, and whether the stamps are regular. Irregular ones give the median."""
    if not spacing.size:
        return MINUTE, True
    step = commonest(spacing)
    if np.mean(spacing % step == 0) < _REGULAR_SHARE:
        return int(np.median(spacing)), False
    return step, True


def commonest(spacing: Seconds) -> int:
    """Of equally common spacings the shortest, since the others are gaps."""
    values, counts = np.unique(spacing, return_counts=True)
    return int(values[counts.argmax()])


def adjacent(times: Seconds, values: Floats) -> tuple[Floats, Floats]:
    """The value before each value, and the one after it; NaN across a gap."""
    is_joined = np.abs(np.diff(times)) <= ADJACENT_S
    before, after = np.full((2, values.size), np.nan)
    before[1:] = np.where(is_joined, values[:-1], np.nan)
    after[:-1] = np.where(is_joined, values[1:], np.nan)
    return before, after
