"""For sources whose readings come without positions: a station list, kept between runs."""

from collections.abc import Callable
from typing import Any

from vgi_scrapers.errors import SourceError
from vgi_scrapers.records import Parsed, Station
from vgi_scrapers.run.context import Run
from vgi_solar.clock import HOUR

EMPTY_BOX = "none of its stations is in bbox, which is [west, south, east, north]"
# Lists change a few times a year.
_FRESH_FOR_S = 12 * HOUR


def station_directory(run: Run[Any], fetch: Callable[[], Parsed]) -> dict[str, Station]:
    """The stations by code, fetched at most twice a day. If that fails, the last list is used."""
    if run.started - run.memory.get("directory read", 0) > _FRESH_FOR_S:
        with run.attempt("the station list"):
            if stations := fetch().stations:
                run.save(memory={"directory": stations, "directory read": run.started})
    return {entry[0]: Station(*entry) for entry in run.memory.get("directory", [])}


def chosen_codes(run: Run[Any], directory: dict[str, Station]) -> list[str]:
    """The listed stations that `bbox` and `stations` select. An unknown code is a failure."""
    if not directory:
        return []
    codes = run.settings.codes_among(directory)
    if not codes:
        raise SourceError(EMPTY_BOX)
    run.failures += [
        f"{code} is not among its active stations" for code in codes if code not in directory
    ]
    return [code for code in codes if code in directory]


def with_stations(parsed: Parsed, directory: dict[str, Station]) -> Parsed:
    """Add the directory's entries for the stations that have GHI readings, and no others."""
    codes = sorted({reading.code for reading in parsed.readings if reading.ghi is not None})
    listed = [directory[code]._replace(has_radiation=True) for code in codes if code in directory]
    return Parsed(listed, parsed.readings)
