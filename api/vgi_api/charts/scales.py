"""The ranges of the charts' axes."""

from collections.abc import Iterable, Mapping

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from vgi_api.charts.histogram import Tally
from vgi_solar.clock import Floats

Span = tuple[float, float]

# Past this many IQRs from the median, a tail would squeeze the rest of a chart into a line.
WIDEST_IQR = 6
# Stretched further than this to match another's, a panel would show nothing.
_MOST_STRETCH = 4
_FEWEST_BINS, _MOST_BINS = 20, 100


def shared(spans: Mapping[str, Span]) -> dict[str, Span]:
    """One span for panels of a like size, so that they compare; one far wider keeps its own."""
    groups: list[list[str]] = []
    for name in sorted(spans, key=lambda name: np.ptp(spans[name])):
        joined = [spans[other] for other in (*groups[-1], name)] if groups else []
        if joined and np.ptp(joined) <= _MOST_STRETCH * np.ptp(joined[0]):
            groups[-1].append(name)
        else:
            groups.append([name])
    return {name: union(spans[other] for other in group) for group in groups for name in group}


def union(spans: Iterable[Span]) -> Span:
    lows, highs = zip(*spans, strict=True)
    return min(lows), max(highs)


def around(values: ArrayLike) -> Span:
    """All the values and zero, with a margin."""
    numbers = np.asarray(values, float)
    low, high = np.nanmin(numbers, initial=0), np.nanmax(numbers, initial=0)
    margin = max(0.05 * (high - low), 0.5)
    return low - margin, high + margin


def bulk(tally: Tally) -> Span:
    """The whiskers, and as much of the tails as leaves them legible."""
    box = tally.box()
    reach = WIDEST_IQR * (box.q3 - box.q1) or np.inf
    low = min(max(tally.quantile(0.005), box.median - reach), box.low_whisker)
    high = max(min(tally.quantile(0.995), box.median + reach), box.high_whisker)
    return low, max(high, low + 1)


def bins(span: Span, n_values: int) -> Floats:
    """Round edges, and fewer for few values."""
    most = int(np.clip(2 * n_values**0.5, _FEWEST_BINS, _MOST_BINS))
    return np.asarray(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(*span))


def shared_bins(tallies: Mapping[str, Tally]) -> dict[str, Floats]:
    spans = shared({name: bulk(tally) for name, tally in tallies.items()})
    # The same bins in each panel, or their heights would not compare.
    most = max(tally.n for tally in tallies.values())
    return {name: bins(span, most) for name, span in spans.items()}
