"""Findings that need no reference: stuck values, a night offset, spikes and overflows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from vgi_solar.checks.clock_search import ClockPeriod
from vgi_solar.checks.screening import (
    LEAST_NIGHTS,
    Screened,
    dead_dni_and_dhi,
    solar_days,
    with_clock,
)
from vgi_solar.checks.spikes import is_spike
from vgi_solar.checks.stuck import LEAST_FLAT_S, durations
from vgi_solar.clock import DAY, HOUR, Floats, Mask, Seconds
from vgi_solar.diagnosis import gain, wording
from vgi_solar.diagnosis.findings import Finding, confidence
from vgi_solar.network.references import CLEAR_SKY
from vgi_solar.series import daily
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import EVER

# The clear-sky GHI from which a reading counts as daylight.
DAYLIGHT_W = 100.0
# Of stuck daylight. One dull morning is no fault.
_LEAST_STUCK_S = 5 * HOUR
# Episodes closer than this probably have one cause, and are one finding.
_SAME_CAUSE_S = 30 * DAY
# A sound thermopile reads down to some −7 W/m² on a clear night (ISO 9060, class A).
_OFFSET_TOLERANCE_W = 10.0
# An offset ends only well below the tolerance, so that it is not reported in fragments.
_OFFSET_ENDED_W = 6.0
_LEAST_SPIKES, _LEAST_SPIKE_SHARE = 5, 0.0005
# A change of gain is dated to within a few cloudy days.
_GAIN_DATE_DAYS = 4


def stuck(screened: Screened, components: TimeSeries | None = None) -> list[Finding]:
    """A finding for each cluster of stuck or dead episodes.

    `components` has GHI, DNI and DHI [W/m²], if a dead DNI or DHI is to be looked for too.
    """
    readings, clear = screened.readings, screened.clear
    timed = with_clock(readings if components is None else components, screened.coarse_clock)
    dead = dead_dni_and_dhi(timed)
    energy, found = clear * durations(readings), []
    for rows, finding in _clusters(readings, screened.is_stuck, clear):
        value = float(np.median(readings.ghi[rows]))
        is_ceiling = (np.diff(rows) > 1).sum() > 1 and value >= 0.99 * np.quantile(
            readings.ghi, 0.99
        ) > 0
        also = [name for name, is_dead in dead.items() if is_dead[_during(timed, finding)].any()]
        message = wording.stuck(value, finding.message, bool(is_ceiling), also)
        found.append(
            replace(finding, message=message, impact=100 * energy[rows].sum() / energy.sum())
        )
    others = []
    for name, is_dead in dead.items():
        for finding in found:
            is_dead = is_dead & ~_during(timed, finding)
        for _, finding in _clusters(timed, is_dead, timed.sky["ghi_clear"]):
            others.append(replace(finding, message=wording.dead_component(name, finding.message)))
    return found + others


def _during(series: TimeSeries, finding: Finding) -> Mask:
    return (series.start >= finding.start) & (series.end <= finding.end)


def _clusters(
    readings: TimeSeries, is_stuck: Mask, clear: Floats
) -> Iterator[tuple[Seconds, Finding]]:
    """The rows of each cluster that is long enough, and a finding whose message is its length."""
    rows, seconds = np.flatnonzero(is_stuck), durations(readings)
    for cluster in np.split(rows, np.flatnonzero(np.diff(readings.end[rows]) > _SAME_CAUSE_S) + 1):
        daylight_s = seconds[cluster][clear[cluster] > DAYLIGHT_W].sum()
        if daylight_s < _LEAST_STUCK_S:
            continue
        episodes = np.split(cluster, np.flatnonzero(np.diff(cluster) > 1) + 1)
        days = sum(_span_s(readings[episode], seconds[episode]) for episode in episodes) / DAY
        start, end = readings.start[cluster[0]], readings.end[cluster[-1]]
        finding = Finding(
            kind="stuck",
            start=start,
            end=end,
            size=days,
            confidence=confidence(daylight_s, LEAST_FLAT_S),
            evidence=CLEAR_SKY,
            message=wording.episodes(days, len(episodes), start, end),
        )
        yield cluster, finding


def wrapped(screened: Screened) -> list[Finding]:
    """One finding if bright readings overflowed to negative values."""
    readings, rows = screened.readings, screened.is_wrapped
    if not rows.any():
        return []
    found, top = readings[rows], readings.ghi.max()
    return [
        Finding(
            kind="spikes",
            start=found.start[0],
            end=found.end[-1],
            size=len(found),
            confidence=0.95,
            evidence=CLEAR_SKY,
            message=wording.wrapped(len(found), top, top - found.ghi.min()),
            impact=100 * screened.clear[rows].sum() / screened.clear.sum(),
        )
    ]


def night_offsets(screened: Screened, gain_on: Callable[[Seconds], Floats]) -> list[Finding]:
    """A finding for each run of nights with an offset. `gain_on` gives the gain by solar day."""
    nightly, site = screened.night_offsets, screened.sky.site
    gains = gain_on(nightly.index.to_numpy())
    watts = nightly / np.where(gain.is_unit(gains), gains, 1)
    sign = np.sign(watts) * (watts.abs() >= _OFFSET_ENDED_W)
    mean_clear = screened.clear[screened.clear > DAYLIGHT_W].mean()
    found = []
    for _, run in watts[sign != 0].groupby((sign != sign.shift()).cumsum()):
        if len(run) < LEAST_NIGHTS or abs(run.median()) < _OFFSET_TOLERANCE_W:
            continue
        # An offset on the first or the last night is extended to that end of the record.
        first = run.index[0] if run.index[0] > nightly.index[0] else -EVER
        last = run.index[-1] if run.index[-1] < nightly.index[-1] else EVER
        size = float(nightly[run.index].median())
        found.append(
            Finding(
                kind="night_offset",
                start=site.midnight(first),
                end=site.midnight(last + 1),
                size=size,
                confidence=confidence(run.median(), _OFFSET_TOLERANCE_W),
                evidence=CLEAR_SKY,
                message=wording.night_offset(size, len(run)),
                impact=100 * abs(run.median()) / mean_clear * len(run) / len(nightly),
            )
        )
    return found


def spikes(
    screened: Screened, clock: Sequence[ClockPeriod], gain_on: Callable[[Seconds], Floats]
) -> list[Finding]:
    """One finding if the readings, corrected for clock, offset and gain, have enough spikes."""
    readings = screened.readings[~screened.is_stuck & ~screened.is_wrapped]
    days = solar_days(readings)
    gains = np.max([gain_on(days + d) for d in (-_GAIN_DATE_DAYS, 0, _GAIN_DATE_DAYS)], axis=0)
    watts = (readings.ghi - daily.on_days(screened.night_offsets, days, otherwise=0)) / gains
    corrected = with_clock(readings.with_values(ghi=watts), clock).on_true_time()
    rows, least = is_spike(corrected), max(_LEAST_SPIKES, _LEAST_SPIKE_SHARE * len(readings))
    if rows.sum() < least:
        return []
    found, clear = readings[rows], screened.sky.clear(corrected.start, corrected.end)
    return [
        Finding(
            kind="spikes",
            start=found.start[0],
            end=found.end[-1],
            size=len(found),
            confidence=confidence(len(found), least),
            evidence=CLEAR_SKY,
            message=wording.spikes(len(found), found.ghi[np.abs(found.ghi).argmax()]),
            impact=100 * np.abs(watts - clear)[rows].sum() / clear.sum(),
        )
    ]


def _span_s(episode: TimeSeries, seconds: Seconds) -> float:
    """An episode's length. Nights count even if they were not logged; longer gaps do not."""
    gaps = np.diff(episode.end)
    return float(seconds[0] + np.where(gaps < DAY, gaps, seconds[1:]).sum())
