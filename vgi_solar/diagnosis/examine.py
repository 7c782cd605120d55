"""Diagnose one station from its readings and whatever there is to compare them with.

The order matters, since each fault found is taken out before the next is looked for: stuck spells
and the offset, the clock, the position, then gain, tilt and shade together, and last the spikes.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from vgi_solar.checks import clock_search
from vgi_solar.checks.screening import STEP_S, Prepared, days_of, fine_enough, prepare
from vgi_solar.checks.spikes import is_spike
from vgi_solar.checks.stuck import durations
from vgi_solar.clock import HOUR, MINUTE, Floats, Seconds
from vgi_solar.diagnosis import (
    clock_faults,
    gain,
    night,
    optics,
    position,
    siting,
    spikes,
    stuck,
    trends,
    verdict,
)
from vgi_solar.diagnosis.expectation import Witness
from vgi_solar.diagnosis.findings import TOLERANCES, Finding, Tolerances
from vgi_solar.network import references
from vgi_solar.network.references import CLEAR_SKY
from vgi_solar.series import daily
from vgi_solar.series.resample import coarsen
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky
from vgi_solar.sky.site import Site

_LEAST_DAYLIGHT_S, _DAYLIGHT_W = 4 * HOUR, 100.0
_LEAST_ESTIMATES = 24
# A change of gain is dated to within a few cloudy days.
_GAIN_DATE_DAYS = 4

# Gives the results of `prepare.as_neighbour`, which are costly and often not needed.
Neighbours = Callable[[], Sequence[references.Reference]]


@dataclass(frozen=True)
class Examination:
    findings: list[Finding] = field(default_factory=list)
    # The witnesses that had enough in common with the station, the one believed first.
    evidence: list[str] = field(default_factory=list)
    # Why the station could not be examined in full.
    obstacle: str | None = None
    # What was measured for each of the `Tolerances`, whether or not it was beyond it.
    measured: dict[str, float] = field(default_factory=dict)


def examine(
    site: Site,
    readings: TimeSeries,
    products: Mapping[str, TimeSeries],
    neighbours: Neighbours = list,
    tolerances: Tolerances = TOLERANCES,
) -> Examination:
    """`products` are in order of preference."""
    if not len(readings):
        return Examination(obstacle="It has no readings.")
    readings = fine_enough(readings)
    if not len(readings):
        return Examination(obstacle="Its readings are means over more than an hour.")

    ready = prepare(readings, site)
    by_day = durations(readings)[~ready.is_stuck & (ready.clear > _DAYLIGHT_W)]
    result = Examination(obstacle="It has too few usable readings by day.")
    if by_day.sum() >= _LEAST_DAYLIGHT_S:
        result = _examine_time(readings[~ready.is_stuck], ready, products, neighbours, tolerances)
    found = result.findings
    # At a wrong latitude, a dark morning is no dead sensor.
    if not any(finding.kind == "position" for finding in found):
        found = found + stuck.findings(readings, ready.is_stuck, ready.clear)
    first, last = int(readings.start[0]), int(readings.end.max())
    within = [replace(f, start=max(f.start, first), end=min(f.end, last)) for f in found]
    return replace(result, findings=sorted(within, key=lambda f: (f.start, -f.impact)))


def _examine_time(
    readings: TimeSeries,
    ready: Prepared,
    products: Mapping[str, TimeSeries],
    neighbours: Neighbours,
    tolerances: Tolerances,
) -> Examination:
    """The clock and the position, and if these allow it, the rest."""
    site, step_s = ready.sky.site, float(np.median(durations(readings)))
    satellites, products_late_s = _satellites(ready.sky, products)
    others = cache(lambda: _other_witnesses(ready.sky, neighbours()))
    first = (satellites or others())[0]
    tolerance = tolerances.clock_min
    spells = clock_search.spells(
        ready.scaled(ready.record),
        ready.rough,
        ready.sky,
        tolerance * MINUTE,
        first.index,
        first.is_satellite and first.reference.index.step <= clock_search.CLOUD_STEP_S,
    )
    record = ready.on_true_time(spells)
    if misplaced := position.by_day_length(ready.scaled(record), site):
        return Examination([misplaced], [CLEAR_SKY])

    found = clock_faults.findings(spells, ready.record, first, tolerance, step_s)
    if misplaced := position.by_noon(found, products_late_s, site, tolerance):
        found = [misplaced]
    else:
        found += verdict.late_products(products_late_s, tolerance)

    light = optics.daylight(record, ready.sky)
    hearing = verdict.hear(light, ready.scale_on(light.day), satellites, tolerances, step_s)
    if not verdict.is_settled(light, hearing):
        hearing += verdict.hear(light, ready.scale_on(light.day), others(), tolerances, step_s)
    result, gain_on = _examine_light(light, ready, hearing, tolerances, step_s)
    found += clock_faults.with_doubt_of_tilts(result.findings, spells)
    found += _offsets_and_spikes(readings, ready, spells, gain_on)
    late_min = max(abs(spell.late_s) for spell in spells) / MINUTE
    return replace(result, findings=found, measured={"clock_min": late_min} | result.measured)


def _examine_light(
    light: optics.Daylight,
    ready: Prepared,
    hearing: list[verdict.Heard],
    tolerances: Tolerances,
    step_s: float,
) -> tuple[Examination, Callable[[Seconds], Floats]]:
    """Gain, tilt and shade, by the witness that deserves belief; and the gain on any day."""
    strangers = [heard.witness for heard in hearing if heard.is_stranger]
    sides = [h.witness.name for h in hearing if h.witness.sees_clouds and not h.is_stranger]
    found = verdict.misplaced_products(strangers, sides)
    if strangers and not sides:
        found = [position.by_weather(strangers[0])]

    testimonies = [heard.testimony for heard in hearing if heard.testimony]
    if not testimonies:
        found += gain.impossible_unit(light, step_s)
        obstacle = f"It has fewer than {optics.LEAST_SUNNY_DAYS} days with steady sunshine."
        return Examination(found, obstacle=obstacle), lambda days: ready.scale_on(days).clip(1)

    believed = verdict.judge(light, testimonies)
    fit = believed.optics
    found += believed.faults + siting.findings(light, fit, believed.tolerances.tilt_deg)
    found += verdict.biased_products(light, testimonies, believed, tolerances.gain)
    names = [believed.name, *(t.name for t in testimonies if t is not believed)]
    result = Examination(found, names, None, gain.measured(fit) | {"tilt_deg": fit.lean_deg})
    return result, lambda days: np.exp(trends.curve(fit.pieces, days))


def _satellites(
    sky: Sky, products: Mapping[str, TimeSeries]
) -> tuple[list[Witness], dict[str, float]]:
    """Each product set by the sun, and how late each ran."""
    heard, late_s = [], {}
    for name, estimates in products.items():
        estimates = estimates[np.isfinite(sky.clear(estimates.start, estimates.end))]
        estimates = coarsen(fine_enough(estimates), STEP_S)
        if (estimates.ghi > 0).sum() >= _LEAST_ESTIMATES:
            late_s[name] = clock_search.late_by_the_sun(estimates, sky)
            on_time = estimates.shifted(-round(late_s[name]))
            heard.append(Witness(references.from_satellite(name, sky, on_time), sky))
    return heard, late_s


def _other_witnesses(sky: Sky, neighbours: Sequence[references.Reference]) -> list[Witness]:
    around = [Witness(references.median_of(neighbours, sky), sky)] if len(neighbours) > 1 else []
    return [*around, Witness(references.CLEAR, sky)]


def _offsets_and_spikes(
    readings: TimeSeries,
    ready: Prepared,
    spells: list[clock_search.Spell],
    gain_on: Callable[[Seconds], Floats],
) -> list[Finding]:
    """Both are judged in W/m², so they wait for the gain."""
    site = ready.sky.site
    gains = gain_on(ready.offsets.index.to_numpy())
    units = np.where(gain.is_unit(gains), gains, 1)
    found = night.findings(
        ready.offsets, units, site, ready.clear[ready.clear > _DAYLIGHT_W].mean()
    )

    days = days_of(readings, site)
    gains = np.max([gain_on(days + d) for d in (-_GAIN_DATE_DAYS, 0, _GAIN_DATE_DAYS)], axis=0)
    watts = (readings.ghi - daily.on_days(ready.offsets, days, otherwise=0)) / gains
    corrected = readings.with_values(ghi=watts).shifted(-clock_search.late_on(spells, days))
    clear = ready.sky.clear(corrected.start, corrected.end)
    excess = np.abs(watts - clear) / clear.sum()
    return found + spikes.findings(readings, is_spike(corrected, site), excess)
