"""Readings that stand still while the sun moves."""

import numpy as np

from vgi_solar.checks.stuck import durations
from vgi_solar.clock import DAY, HOUR, Floats, Mask
from vgi_solar.diagnosis import wording
from vgi_solar.diagnosis.findings import Finding, confidence
from vgi_solar.network.references import CLEAR_SKY
from vgi_solar.series.timeseries import TimeSeries

# One dull morning is no fault.
_LEAST_REPORTED_S = 5 * HOUR
# Episodes closer than this are one finding, since they have one cause.
_SAME_TROUBLE_S = 30 * DAY


def findings(readings: TimeSeries, stuck: Mask, clear: Floats) -> list[Finding]:
    rows = np.flatnonzero(stuck)
    seconds = durations(readings)
    found = []
    for part in np.split(rows, np.flatnonzero(np.diff(readings.end[rows]) > _SAME_TROUBLE_S) + 1):
        daylight_s = seconds[part][clear[part] > 100].sum()
        if daylight_s < _LEAST_REPORTED_S:
            continue
        episodes = np.split(part, np.flatnonzero(np.diff(part) > 1) + 1)
        days = sum(_span_s(readings[rows], seconds[rows]) for rows in episodes) / DAY
        value, n_episodes = float(np.median(readings.ghi[part])), len(episodes)
        is_ceiling = bool(n_episodes > 2 and value >= 0.99 * np.quantile(readings.ghi, 0.999) > 0)
        start, end = readings.start[part[0]], readings.end[part[-1]]
        found.append(
            Finding(
                kind="stuck",
                start=start,
                end=end,
                size=days,
                confidence=confidence(daylight_s, 3 * HOUR),
                evidence=CLEAR_SKY,
                message=wording.stuck(value, days, n_episodes, is_ceiling, start, end),
                impact=100 * (clear * seconds)[part].sum() / (clear * seconds).sum(),
            )
        )
    return found


def _span_s(episode: TimeSeries, seconds: Floats) -> float:
    """Nights count even if they were not logged; longer gaps do not."""
    gaps = np.diff(episode.end)
    return float(seconds[0] + np.where(gaps < DAY, gaps, seconds[1:]).sum())
