"""Drop readings that cannot be measurements, or were not asked for, before they are stored."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping
from typing import Any

from vgi_scrapers.records import Parsed, Reading
from vgi_scrapers.settings import SelectionSettings, SourceSettings
from vgi_solar.clock import MINUTE
from vgi_solar.series.no_data import HIGHEST_W

# Allows for clocks that are a little fast, and loggers that stamp the end of the current slot.
_CLOCK_SLACK_S = 10 * MINUTE
# 2001: a logger that has lost its time starts again in 1970 or 2000.
_EARLIEST = 978_307_200
# Thermopiles read below zero at night, but not by this much.
_LOWEST_W = -50


def selected(parsed: Parsed, settings: SourceSettings, stored: Mapping[str, Any]) -> Parsed:
    """Without the stations that `bbox` and `stations` leave out, and their readings.

    `stored` has, by code, the `lat` and `lon` of stations that `parsed` may not describe.
    """
    if not (isinstance(settings, SelectionSettings) and settings.is_limited):
        return parsed
    codes = set(settings.codes_among({**stored, **{one.code: one for one in parsed.stations}}))
    return Parsed(
        [station for station in parsed.stations if station.code in codes],
        [reading for reading in parsed.readings if reading.code in codes],
    )


def screen(
    readings: Iterable[Reading], known: Container[str], now: int
) -> tuple[list[Reading], Counter[str]]:
    """The readings to store, one per station and interval; and the others counted by reason."""
    kept: dict[tuple[str, int, int], Reading] = {}
    dropped: Counter[str] = Counter()
    for reading in readings:
        values = [value for value in (reading.ghi, reading.dni, reading.dhi) if value is not None]
        if not values:
            continue
        if reading.code not in known:
            dropped["from stations with no known position"] += 1
        elif reading.end > now + _CLOCK_SLACK_S:
            dropped["stamped in the future"] += 1
        elif reading.start < _EARLIEST:
            dropped["stamped by a clock that was never set"] += 1
        elif min(values) < _LOWEST_W or max(values) > HIGHEST_W:
            dropped[f"outside {_LOWEST_W} to {HIGHEST_W} W/m² (perhaps lux)"] += 1
        else:
            kept[reading.code, reading.start, reading.end] = reading
    return list(kept.values()), dropped
