"""Exports of amateur stations' software.

Headings are translated but their units and order are not, so those identify the software.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from vgi_solar.files.conventions import Conventions
from vgi_solar.files.formats.format import TableFormat
from vgi_solar.files.formats.names import DATE, NOT_GLOBAL, NOT_THE_MEAN, TIME, TRANSLATED_GHI
from vgi_solar.files.formats.plain import read_plain
from vgi_solar.files.tables.davis import is_davis
from vgi_solar.files.tables.headings import Layout, Role, folded
from vgi_solar.files.tables.table import Table

_ZONE_IN_BRACKETS = (
    r"\(((africa|america|antarctica|arctic|asia|atlantic|australia|europe|indian|pacific|etc|us)/"
    r"|utc|gmt)"
)
_DEGREES = r"\(\W*(℃|℉|[°º][cf]|[cf])\)"
_PERCENT = r"\(%\)"
_UV = r"\buvi?\b"
_ECOWITT_RADIATION = r"^(solar( rad\.?)?|light|sonneneinstrahlung)\("
# No such software writes these: they mark a research logger, or a table that someone has made.
_OTHER_SOURCE = r"(?<![a-z])(ghi|dni|dhi|directa?|diffuse|difusa)(?![a-z])"


def _has(headings: Sequence[str], pattern: str) -> bool:
    return any(re.search(pattern, heading.strip(), re.I) for heading in headings)


def _is_weathercloud(headings: Sequence[str]) -> bool:
    """The zone in the date's heading, among those of a whole weather station."""
    return (
        _has(headings, rf"^(?!time|datetime|hora)\w+ ?{_ZONE_IN_BRACKETS}")
        and not _has(headings, _OTHER_SOURCE)
        and _has(headings, _DEGREES)
        and _has(headings, rf"{_UV}|\((mm|in)/h\)")
    )


def _is_ecowitt(headings: Sequence[str]) -> bool:
    """Units joined to their headings, and the indoor and outdoor air first."""
    if not _has(headings, rf"\S{_DEGREES}|{_UV}") or _has(headings, _OTHER_SOURCE):
        return False
    air = [heading for heading in headings[1:7] if _has([heading], rf"\S({_DEGREES}|{_PERCENT})")]
    return _has(headings, _ECOWITT_RADIATION) or (len(air) >= 4 and _has(headings, _UV))


def _is_wunderground(headings: Sequence[str]) -> bool:
    names = {folded(heading).replace(" ", "") for heading in headings}
    return "dateutc" in names and bool(names & {"softwaretype", "solarradiationwattsm2"})


def is_station_export(headings: Sequence[str]) -> bool:
    """Any of these, or the `Allsensors` file that an Ecowitt card has for its extra channels."""
    return sum(_has([heading], r"ch ?\d") for heading in headings) >= 4 or any(
        is_one(headings) for is_one in (_is_weathercloud, _is_ecowitt, _is_wunderground, is_davis)
    )


def _read_weathercloud(table: Table) -> pd.DataFrame:
    if not table.options.decimal:
        _drop_thousands_marks(table)
    return read_plain(table)


def _read_wunderground(table: Table) -> pd.DataFrame:
    # An owner who passes --tz means the local column beside it.
    if table.options.tz and not table.options.time_column:
        table.report.note("The file has its times in UTC, so --tz was not used.")
        table.options = replace(table.options, tz=None)
    return read_plain(table)


def _drop_thousands_marks(table: Table) -> None:
    """Weathercloud writes one decimal at most, so `1.021` is a thousand in any language."""
    column = table.columns["ghi"]
    is_grouped = column.texts.str.fullmatch(r"1[.,]\d{3}")
    # Unless a spreadsheet has since given every number three decimals.
    if is_grouped.equals(column.texts.str.fullmatch(r"\d+[.,]\d{3}")):
        whole = column.texts.str.replace("[.,]", "", regex=True)
        table.columns["ghi"] = replace(column, texts=column.texts.mask(is_grouped, whole))


_SENSOR = Role(
    f"solar rad|rad solar|solar radiation|radiacion solar|solarrad|{TRANSLATED_GHI}|light",
    unless=f"{NOT_THE_MEAN} {NOT_GLOBAL} energy energia",
    pattern=r"w/m|\(k?(lux|fc)\)",
)
# Owners of several stations add such a column when they join their exports.
_ADDED_STATION = Role("station code|station id|station|codigo estacion|estacion")
_STATION_NEEDS = [["time"], ["ghi"]]

_WEATHERCLOUD = Layout(
    "Weathercloud",
    {
        "time": Role("", pattern=_ZONE_IN_BRACKETS),
        "ghi": _SENSOR,
        "station": _ADDED_STATION,
    },
    _STATION_NEEDS,
    signature=_is_weathercloud,
)

_ECOWITT = Layout(
    "Ecowitt",
    {
        # Newer firmware adds Unix time, which needs no zone.
        "time": Role(f"timestamp|{TIME.names}|temps|tempo|czas|cas|tid|aika|время|时间|時間"),
        "date": DATE,
        "ghi": _SENSOR,
        "station": _ADDED_STATION,
    },
    [["time", "date"], ["ghi"]],
    signature=_is_ecowitt,
)

_WUNDERGROUND = Layout(
    "Weather Underground",
    {
        "time": Role("dateutc|date utc"),
        "ghi": Role("solarradiationwatts m 2|solarradiation|solar radiation watts m 2"),
        "station": _ADDED_STATION,
    },
    _STATION_NEEDS,
    signature=_is_wunderground,
)

_DAVIS = Layout(
    "Davis",
    {
        "time": Role(TIME.names),
        "date": Role(DATE.names),
        "ghi": _SENSOR,
        "interval": Role("arc int|int arc"),
        "station": _ADDED_STATION,
    },
    _STATION_NEEDS,
    signature=is_davis,
)


# These keep the sensor's latest value, not a mean.
_INSTANTS = Conventions(stamp="instant")

WEATHERCLOUD = TableFormat(_WEATHERCLOUD, _read_weathercloud, conventions=_INSTANTS)
ECOWITT = TableFormat(_ECOWITT, from_lux=True, conventions=_INSTANTS)
WUNDERGROUND = TableFormat(_WUNDERGROUND, _read_wunderground, conventions=_INSTANTS)
DAVIS = TableFormat(_DAVIS, from_lux=False, conventions=Conventions(stamp="end"))
