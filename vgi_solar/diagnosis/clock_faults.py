"""Turn the clock's offsets into findings, each with its likeliest cause."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from vgi_solar.checks.clock_search import BY_CLOUDS, BY_SHAPE, ClockPeriod
from vgi_solar.checks.screening import solar_days, with_clock
from vgi_solar.clock import MINUTE
from vgi_solar.diagnosis import wording
from vgi_solar.diagnosis.expectation import Expectation
from vgi_solar.diagnosis.findings import DOUBTED, Finding, confidence
from vgi_solar.network.references import CLEAR_SKY
from vgi_solar.series.timeseries import TimeSeries

# How near an offset must be to that of a known cause, for the message to name the cause.
_MATCH_MIN = 8
# Clocks change between early March and mid-April, and between late September and early November.
_CHANGE_DAYS_OF_YEAR = ((64, 105), (263, 315))


def findings(
    periods: Sequence[ClockPeriod],
    series: TimeSeries,
    expectation: Expectation,
    tolerance_s: float,
    step_s: float,
) -> list[Finding]:
    """A finding for each period with a clock error. `step_s` is that of the original readings."""
    sky, days = expectation.sky, solar_days(series)
    true = with_clock(series, periods).on_true_time()
    clear = sky.clear(true.start, true.end)
    error_share = np.abs(clear - sky.clear(series.start, series.end)) / clear.sum()

    found = []
    for at, period in enumerate(periods):
        start, end = sky.site.midnight(period.first_day), sky.site.midnight(period.last_day + 1)
        if not (minutes := period.error_min(tolerance_s)):
            found += _unconfirmed(period, start, end, tolerance_s)
            continue
        when = wording.period(start if at else None, end if at < len(periods) - 1 else None)
        remedy = _remedy(periods, at, step_s, sky.site.lon)
        during = (days >= period.first_day) & (days <= period.last_day)
        found.append(
            Finding(
                kind="clock",
                start=start,
                end=end,
                size=minutes,
                confidence=confidence(period.offset_s, period.threshold_s(tolerance_s)),
                evidence=expectation.name if BY_CLOUDS in period.methods else CLEAR_SKY,
                message=wording.clock(minutes, period.methods, when, remedy),
                impact=100 * error_share[during].sum(),
            )
        )
    return found


def _unconfirmed(period: ClockPeriod, start: int, end: int, tolerance_s: float) -> list[Finding]:
    """An improbable finding, if the day's shape is offset but the weather could have done that."""
    if abs(period.unconfirmed_s) <= period.threshold_s(tolerance_s):
        return []
    minutes = round(period.unconfirmed_s / MINUTE)
    return [
        Finding(
            kind="clock",
            start=start,
            end=end,
            size=minutes,
            confidence=DOUBTED,
            evidence=CLEAR_SKY,
            message=wording.clock(minutes, period.methods, "", _remedy([period], 0, 0, 0)),
        )
    ]


def with_tilts_doubted(found: list[Finding], periods: Sequence[ClockPeriod]) -> list[Finding]:
    """If only the day's shape checked the clock, say that a tilt east or west may be the clock."""
    if any(period.methods != (BY_SHAPE,) for period in periods):
        return found
    doubt = ", or if it is level check its clock, which this record cannot tell from a tilt."
    return [
        replace(f, confidence=min(f.confidence, 0.6), message=f.message[:-1] + doubt)
        if f.kind == "tilt" and 45 < (f.azimuth or 0) % 180 < 135
        else f
        for f in found
    ]


def is_whole_hours(minutes: float) -> bool:
    return abs(minutes) > 30 and abs(minutes - 60 * round(minutes / 60)) < _MATCH_MIN


def _remedy(periods: Sequence[ClockPeriod], at: int, step_s: float, lon: float) -> str:
    minutes, step = periods[at].offset_s / MINUTE, step_s / MINUTE
    changes = pairwise(periods[max(at - 1, 0) : at + 2])
    if abs(minutes) > 30 and any(_is_daylight_saving(*change) for change in changes):
        return (
            "the change is that of daylight saving, so give --tz the zone that its clock follows "
            "(a name if it changes, an offset if not), or set the logger to UTC"
        )
    remedies = [f"put the logger's clock {'back' if minutes > 0 else 'forward'} by that much"]
    if is_whole_hours(minutes):
        hours = round(minutes / 60)
        remedies.append(f"correct the time zone, by adding {hours:+d} h to the offset of --tz")
    # A stamp read as the wrong part of its interval is likelier than a clock wrong by just as much.
    if step >= 30 and abs(abs(minutes) - step / 2) < 0.3 * step:
        remedies.insert(0, "give --stamp instant if its values are instants and not means")
    elif step >= 15 and abs(abs(minutes) - step) < min(_MATCH_MIN, step / 4):
        bound = "end" if minutes > 0 else "start"
        remedies.insert(0, f"give --stamp {bound} if each time marks its interval's {bound}")
    # The sun crosses a degree of longitude in 4 minutes, and a wrong sign doubles the longitude.
    if BY_CLOUDS not in periods[at].methods and abs(minutes - 8 * lon) < _MATCH_MIN:
        remedies.append(f"check whether the longitude should be {-lon:g}")
    return ", or ".join(remedies)


def _is_daylight_saving(earlier: ClockPeriod, later: ClockPeriod) -> bool:
    day = pd.Timestamp(later.first_day, unit="D").day_of_year
    is_an_hour = abs(abs(later.offset_s - earlier.offset_s) / MINUTE - 60) < _MATCH_MIN
    return is_an_hour and any(first <= day <= last for first, last in _CHANGE_DAYS_OF_YEAR)
