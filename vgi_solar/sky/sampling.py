"""The instants at which the sun is sampled to get a mean over an interval.

The sun at the middle of an hour is a poor stand-in for its mean: around sunrise the difference
looks like a clock error.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vgi_solar.clock import DAY, MINUTE, Floats, Mask, Seconds

# The sun moves 1.25° in this time.
SAMPLE_STEP_S = 5 * MINUTE
# Enough for a month. A prime, so that a longer span is not sampled at the same times every day.
MOST_SAMPLES = 10_007


def sample_counts(start: Seconds, end: Seconds) -> Seconds:
    """Each interval's number of samples: one for every 5 minutes begun, or one for an instant."""
    return np.ceil((end - start) / SAMPLE_STEP_S).clip(1, MOST_SAMPLES).astype(np.int64)


class SampleTimes:
    """Each interval cut into equal parts of at most 5 minutes, and sampled at their middles.

    An interval's samples depend on its own bounds alone, which are Unix seconds.

    Attributes
    ----------
    times
        Unix seconds of all the samples, interval after interval.
    count
        The number of samples in each interval.
    """

    def __init__(self, start: Seconds, end: Seconds) -> None:
        self.count = sample_counts(start, end)
        self._is_one_each = bool((self.count == 1).all())
        self._first = self.count.cumsum() - self.count
        position = np.arange(self.count.sum()) - self.repeat(self._first) + 0.5
        self.times: Floats = self.repeat(start) + position * self.repeat((end - start) / self.count)

    def repeat(self, by_interval: NDArray[Any]) -> NDArray[Any]:
        """Each interval's value at each of its samples."""
        return by_interval if self._is_one_each else np.repeat(by_interval, self.count)

    def mean(self, by_sample: Floats | Mask) -> Floats:
        """Each interval's mean. The samples run along the last axis."""
        if self._is_one_each:
            return np.asarray(by_sample, float)
        return np.add.reduceat(by_sample, self._first, axis=-1, dtype=float) / self.count

    def any(self, by_sample: Mask) -> Mask:
        """Which intervals have a true sample."""
        return by_sample if self._is_one_each else self.mean(by_sample) > 0


def day_runs(seconds: Floats | Seconds) -> tuple[Seconds, NDArray[np.intp]]:
    """The UTC day, counted from 1970, and the length of each run of times within one day.

    What changes slowly is computed once for each run, and spread with `numpy.repeat`.
    """
    days = np.floor(seconds / DAY)
    first = np.flatnonzero(np.diff(days, prepend=np.nan))
    return days[first].astype(np.int64), np.diff(first, append=days.size)
