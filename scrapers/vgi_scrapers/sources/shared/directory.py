"""For sources whose readings come without positions: a station list, kept between runs."""

from collections.abc import Callable
from typing import Any

from vgi_scrapers.records import Parsed, Station
from vgi_scrapers.run.context import Run
from vgi_solar.clock import HOUR

# Lists change a few times a year.
_FRESH_FOR_S = 12 * HOUR


def station_directory(run: Run[Any], fetch: Callable[[], Parsed]) -> dict[str, Station]:
    """The stations by code, fetched at most twice a day. If that fails, the last list is used."""
    if run.started - run.memory.get("directory read", 0) > _FRESH_FOR_S:
        with run.attempt("the station list"):
            if stations := fetch().stations:
                run.save(memory={"directory": stations, "directory read": run.started})
    return {entry[0]: Station(*entry) for entry in run.memory.get("directory", [])}


def with_stations(parsed: Parsed, directory: dict[str, Station]) -> Parsed:
    """Add the directory's entries for the stations that have GHI readings, and no others."""
    codes = sorted({reading.code for reading in parsed.readings if reading.ghi is not None})
    listed = [directory[code]._replace(has_radiation=True) for code in codes if code in directory]
    return Parsed(listed, parsed.readings)
