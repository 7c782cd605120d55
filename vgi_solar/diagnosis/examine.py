"""Diagnose one station from its readings and its references.

Each fault is removed before the next is looked for: stuck values and the night offset, the clock,
the position, then gain, tilt and shade together, and last the spikes.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from vgi_solar.checks import clock_search
from vgi_solar.checks.screening import STEP_S, Screened, hourly_or_finer, screen, with_clock
from vgi_solar.checks.stuck import durations
from vgi_solar.clock import HOUR, MINUTE, Floats, Seconds
from vgi_solar.diagnosis import (
    clock_faults,
    column,
    comparison,
    gain,
    position,
    probability,
    reading_faults,
    regional,
    satellite_faults,
    siting,
    trends,
)
from vgi_solar.diagnosis.daily_totals import examine_days
from vgi_solar.diagnosis.daylight import Daylight, daylight
from vgi_solar.diagnosis.examination import Examination
from vgi_solar.diagnosis.expectation import Expectation
from vgi_solar.diagnosis.findings import TOLERANCES, Tolerances
from vgi_solar.diagnosis.gain_tilt_shade import LEAST_SUNNY_DAYS
from vgi_solar.network import references
from vgi_solar.network.build import day_offset
from vgi_solar.network.references import CLEAR_SKY, Reference
from vgi_solar.series.resample import coarsen
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky
from vgi_solar.sky.site import Site

_LEAST_DAYLIGHT_S = 4 * HOUR
_LEAST_ESTIMATES = 24


def examine(
    site: Site,
    readings: TimeSeries,
    products: Mapping[str, TimeSeries],
    neighbours: Reference | None = None,
    tolerances: Tolerances = TOLERANCES,
) -> Examination:
    """Find a station's faults.

    Parameters
    ----------
    readings
        GHI, in W/m² unless its unit is at fault; and DNI and DHI, if they were measured.
    products
        Reliable satellite estimates [W/m²] by product, in order of preference.
    neighbours
        The network estimate: by day if the readings are daily, and otherwise by hour.
    """
    readings = readings.known()
    if not len(readings):
        return Examination(obstacle="It has no readings.")
    readings = replace(readings, site=site)
    if day_offset(readings) is not None:
        return examine_days(readings, products, neighbours, tolerances)
    result = detect(readings, products, neighbours, tolerances)
    n_days = np.unique(readings.day).size
    weighed = [probability.calibrated(finding, n_days) for finding in result.findings]
    doubts = [f for f in weighed if f.confidence < probability.LEAST_PROBABLE]
    return replace(result, findings=[f for f in weighed if f not in doubts], doubts=doubts)


def detect(
    components: TimeSeries,
    products: Mapping[str, TimeSeries],
    neighbours: Reference | None = None,
    tolerances: Tolerances = TOLERANCES,
) -> Examination:
    """As `examine`, for hourly or finer readings with a site; each `confidence` is a margin."""
    readings = hourly_or_finer(components)
    screened = screen(readings)
    is_usable = ~screened.is_stuck & (screened.clear > reading_faults.DAYLIGHT_W)
    result = Examination(obstacle="It has too few usable readings by day.")
    if durations(readings)[is_usable].sum() >= _LEAST_DAYLIGHT_S:
        result = _examine_screened(screened, products, neighbours, tolerances)
    found = result.findings
    # At a wrong latitude, or in a wrong column, zeros by day are no dead sensor.
    if not any(f.kind == "position" or (f.kind == "unit" and f.size is None) for f in found):
        is_in_watts = not any(finding.kind == "unit" for finding in found)
        found = found + reading_faults.stuck(screened, components if is_in_watts else None)
    first, last = int(readings.start[0]), int(readings.end.max())
    within = [replace(f, start=max(f.start, first), end=min(f.end, last)) for f in found]
    return replace(result, findings=sorted(within, key=lambda f: (f.start, -f.impact)))


def _examine_screened(
    screened: Screened,
    products: Mapping[str, TimeSeries],
    neighbours: Reference | None,
    tolerances: Tolerances,
) -> Examination:
    """Check the clock and, unless the latitude or the column is wrong, the rest."""
    sky, tolerance_s = screened.sky, tolerances.clock_min * MINUTE
    step_s = float(np.median(durations(screened.readings)))
    satellites, product_offsets = _satellites(sky, products)
    fallbacks = [Expectation(one, sky) for one in (neighbours, references.CLEAR) if one]

    first = (satellites or fallbacks)[0]
    clock = screened.clock(tolerance_s, first.index, first.can_time_clouds)
    means, scaled = (
        with_clock(series, clock).on_true_time().ordered()
        for series in (screened.means, screened.scaled)
    )
    light = daylight(means, sky, screened.scale_on, step_s)
    wrong = column.running_total(screened.means) or position.by_day_length(scaled)
    if wrong := wrong or column.not_light(means) or column.direct_normal(light):
        return Examination([wrong], [CLEAR_SKY])
    found = clock_faults.findings(clock, screened.means, first, tolerance_s, step_s)
    if wrong_longitude := position.by_noon(found, product_offsets, sky.site, tolerances.clock_min):
        found = [wrong_longitude]
    else:
        found += satellite_faults.clock_errors(product_offsets, tolerances.clock_min)

    compared = comparison.compare(light, satellites, tolerances)
    is_surer = neighbours and tolerances.against(neighbours).gain < tolerances.gain
    if is_surer or not comparison.all_agree(light, compared):
        compared += comparison.compare_fallbacks(light, fallbacks, tolerances, compared.fitted)
    result, gain_on = _examine_daylight(light, compared, tolerances, screened.scale_on)
    found += clock_faults.with_tilts_doubted(result.findings, clock)
    found += reading_faults.night_offsets(screened, gain_on)
    found += reading_faults.spikes(screened, clock, gain_on) + reading_faults.wrapped(screened)
    clock_min = max(abs(period.offset_s) for period in clock) / MINUTE
    return replace(result, findings=found, measured={"clock_min": clock_min} | result.measured)


def _examine_daylight(
    light: Daylight,
    compared: comparison.Compared,
    tolerances: Tolerances,
    scale_on: Callable[[Seconds], Floats],
) -> tuple[Examination, Callable[[Seconds], Floats]]:
    """Gain, tilt and shade against the chosen reference; and the station's gain by solar day."""
    found = satellite_faults.wrong_places(compared.uncorrelated, compared.correlated)
    if compared.uncorrelated and not compared.correlated:
        found = [position.by_weather(compared.uncorrelated[0].name)]
    if not compared.fitted:
        found += gain.impossible_unit(light)
        obstacle = f"It has fewer than {LEAST_SUNNY_DAYS} days with steady sunshine."
        return Examination(found, obstacle=obstacle), lambda days: scale_on(days).clip(1)

    chosen = comparison.choose_reference(light, compared.fitted)
    fit = chosen.fit
    # The neighbours know the level, but a satellite sees the station's own clouds, and finer.
    sharpest = compared.fitted[0] if chosen.level else chosen
    if 2 * sharpest.fit.n_sunny_days < fit.n_sunny_days:
        sharpest = chosen
    found += chosen.faults + siting.findings(light, sharpest.fit, sharpest.tolerances.tilt_deg)
    found += regional.doubted_crowd(compared.fitted)
    if not compared.fitted[0].fit.expectation.is_satellite:
        found += regional.haze(light, chosen)
    found += satellite_faults.biases(light, compared.fitted, chosen, tolerances.gain)
    names = [chosen.name, *(other.name for other in compared.fitted if other is not chosen)]
    if chosen.level and CLEAR_SKY not in names:
        names.append(CLEAR_SKY)  # It was compared with the neighbours, and agreed.
    measured = gain.measured(fit) | {"tilt_deg": sharpest.fit.tilt_deg}
    result = Examination(found, names, regional.obstacle(chosen), measured, chosen.smallest_gain)
    return result, lambda days: np.exp(trends.curve(fit.log_gain, days))


def _satellites(
    sky: Sky, products: Mapping[str, TimeSeries]
) -> tuple[list[Expectation], dict[str, float]]:
    """Each product with enough estimates, on true time; and the seconds by which each was late."""
    found, offsets = [], {}
    for name, estimates in products.items():
        estimates = estimates[np.isfinite(sky.clear(estimates.start, estimates.end))]
        estimates = coarsen(hourly_or_finer(estimates), STEP_S)
        if (estimates.ghi > 0).sum() >= _LEAST_ESTIMATES:
            offsets[name] = clock_search.constant_offset(estimates, sky)
            on_time = estimates.shifted(-round(offsets[name]))
            found.append(Expectation(references.from_satellite(name, sky, on_time), sky))
    return found, offsets
