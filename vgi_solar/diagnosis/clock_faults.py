"""Turn a record's lateness into findings, each with its likeliest cause."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from vgi_solar.checks import clock_search
from vgi_solar.checks.clock_search import Spell
from vgi_solar.clock import MINUTE, Seconds
from vgi_solar.diagnosis import wording
from vgi_solar.diagnosis.expectation import Witness
from vgi_solar.diagnosis.findings import Finding, confidence
from vgi_solar.network.references import CLEAR_SKY
from vgi_solar.series.timeseries import TimeSeries

# A tilt of 3° moves the day's shape by a quarter of an hour, so the shape alone proves less.
_SHAPE_DOUBT = 1.4
# Over fewer days, one cloudy morning moves the estimate.
_SURE_DAYS = 10
# How near a lateness must be to a round one to be named after it.
_MATCH_MIN = 8
# Clocks change between early March and mid-April, and between late September and early November.
_CHANGE_DAYS_OF_YEAR = ((64, 105), (263, 315))


def tolerance_s(spell: Spell, tolerance_min: float) -> float:
    brevity = max(_SURE_DAYS / (spell.last_day - spell.first_day + 1), 1)
    doubt = _SHAPE_DOUBT * brevity if spell.signs == (clock_search.BY_SHAPE,) else brevity**0.5
    return tolerance_min * MINUTE * doubt


def findings(
    spells: list[Spell], record: TimeSeries, witness: Witness, tolerance_min: float, step_s: float
) -> list[Finding]:
    sky = witness.sky
    days: Seconds = sky.site.solar_day(record.middle)
    late = clock_search.late_on(spells, days)
    true = sky.clear(record.start - late, record.end - late)
    misplaced = np.abs(true - sky.clear(record.start, record.end)) / true.sum()

    found = []
    for at, spell in enumerate(spells):
        if abs(spell.late_s) <= tolerance_s(spell, tolerance_min):
            continue
        start, end = sky.site.midnight(spell.first_day), sky.site.midnight(spell.last_day + 1)
        when = wording.period(start if at else None, end if at < len(spells) - 1 else None)
        minutes = spell.late_s / MINUTE
        remedy = _remedy(spells, at, step_s, sky.site.lon)
        found.append(
            Finding(
                kind="clock",
                start=start,
                end=end,
                size=round(minutes),
                confidence=confidence(spell.late_s, tolerance_s(spell, tolerance_min)),
                evidence=witness.name if clock_search.BY_CLOUDS in spell.signs else CLEAR_SKY,
                message=wording.clock(minutes, spell.signs, when, remedy),
                impact=100 * misplaced[(days >= spell.first_day) & (days <= spell.last_day)].sum(),
            )
        )
    return found


def with_doubt_of_tilts(found: list[Finding], spells: list[Spell]) -> list[Finding]:
    """With neither clouds nor twilight to time it by, a lean east or west may be the clock."""
    if any(spell.signs != (clock_search.BY_SHAPE,) for spell in spells):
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


def _remedy(spells: list[Spell], at: int, step_s: float, lon: float) -> str:
    minutes, step = spells[at].late_s / MINUTE, step_s / MINUTE
    changes = pairwise(spells[max(at - 1, 0) : at + 2])
    if abs(minutes) > 30 and any(_is_daylight_saving(*change) for change in changes):
        return (
            "the change is that of daylight saving, so give --tz the zone that its clock follows "
            "(a name if it changes, an offset if not), or set the logger to UTC"
        )
    remedy = "set the logger's clock"
    if is_whole_hours(minutes):
        remedy += ", or correct the time zone (--tz)"
    if step >= 30 and min(abs(abs(minutes) - step * part) for part in (0.5, 1)) < _MATCH_MIN:
        remedy += ", or check which part of its interval a time marks (--stamp)"
    # The sun crosses a degree of longitude in 4 minutes.
    if clock_search.BY_CLOUDS not in spells[at].signs and abs(minutes - 8 * lon) < _MATCH_MIN:
        remedy += ", or check the sign of the longitude"
    return remedy


def _is_daylight_saving(earlier: Spell, later: Spell) -> bool:
    day = pd.Timestamp(later.first_day, unit="D").day_of_year
    is_an_hour = abs(abs(later.late_s - earlier.late_s) / MINUTE - 60) < _MATCH_MIN
    return is_an_hour and any(first <= day <= last for first, last in _CHANGE_DAYS_OF_YEAR)
