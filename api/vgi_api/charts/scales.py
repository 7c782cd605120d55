"""The ranges of the charts' axes."""

from collections.abc import Iterable, Mapping

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from vgi_api.charts.histogram import Histogram
from vgi_solar.clock import Floats

Span = tuple[float, float]

# Past this many IQRs from the median, a tail would squeeze the rest of a chart into a line.
WIDEST_IQR = 6
# A panel shares an axis only if that widens its own range by at most this factor.
_MOST_STRETCH = 4
_FEWEST_BINS, _MOST_BINS = 20, 100


def shared(spans: Mapping[str, Span]) -> dict[str, Span]:
    """Give panels of similar range one common range, so that they can be compared."""
    groups: list[list[str]] = []
    for name in sorted(spans, key=lambda name: np.ptp(spans[name])):
        joined = [spans[other] for other in (*groups[-1], name)] if groups else []
        if joined and np.ptp(joined) <= _MOST_STRETCH * np.ptp(joined[0]):
            groups[-1].append(name)
        else:
            groups.append([name])
    return {name: union(spans[other] for other in group) for group in groups for name in group}


def union(spans: Iterable[Span]) -> Span:
    """The smallest range that holds all the ranges."""
    lows, highs = zip(*spans, strict=True)
    return min(lows), max(highs)


def around(values: ArrayLike) -> Span:
    """A range that holds all the values and zero, with a margin."""
    numbers = np.asarray(values, float)
    low, high = np.nanmin(numbers, initial=0), np.nanmax(numbers, initial=0)
    margin = max(0.05 * (high - low), 0.5)
    return low - margin, high + margin


def bulk(histogram: Histogram) -> Span:
    """A range that holds the whiskers, and as much of the tails as leaves the box readable."""
    box = histogram.box()
    reach = WIDEST_IQR * (box.q3 - box.q1) or np.inf
    low = min(max(histogram.quantile(0.005), box.median - reach), box.low_whisker)
    high = max(min(histogram.quantile(0.995), box.median + reach), box.high_whisker)
    return low, max(high, low + 1)


def bins(span: Span, n_values: int) -> Floats:
    """Bin edges at round numbers. Fewer values get fewer bins."""
    most = int(np.clip(2 * n_values**0.5, _FEWEST_BINS, _MOST_BINS))
    return np.asarray(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(*span))


def shared_bins(histograms: Mapping[str, Histogram]) -> dict[str, Floats]:
    """Bin edges for each histogram, the same for those of similar range."""
    spans = shared({name: bulk(histogram) for name, histogram in histograms.items()})
    # The same bins in each panel, or their heights would not compare.
    most = max(histogram.n for histogram in histograms.values())
    return {name: bins(span, most) for name, span in spans.items()}
