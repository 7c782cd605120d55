"""Tell from a header which station software wrote it.

Headings are translated but their units and order are not, so those are what is looked at.
"""

import re
from collections.abc import Sequence

from vgi_solar.files.tables.headings import folded

ZONE_IN_BRACKETS = (
    r"\(((africa|america|antarctica|arctic|asia|atlantic|australia|europe|indian|pacific|etc|us)/"
    r"|utc|gmt)"
)
_DEGREES = r"\(\W*(℃|℉|[°º][cf]|[cf])\)"
_PERCENT = r"\(%\)"
_UV = r"\buvi?\b"
_ECOWITT_RADIATION = r"^(solar( rad\.?)?|light|sonneneinstrahlung)\("
# No such software writes these: they mark a research logger, or a table that someone has made.
_OTHER_SOURCE = r"(?<![a-z])(ghi|dni|dhi|directa?|diffuse|difusa)(?![a-z])"
_DAVIS = re.compile(
    r"(arc int|int arc|iss recept|wind samp|(hi|high) solar rad|solar energy|energia solar)\b"
)


def _has(headings: Sequence[str], pattern: str) -> bool:
    return any(re.search(pattern, heading.strip(), re.I) for heading in headings)


def is_weathercloud(headings: Sequence[str]) -> bool:
    """The zone in the date's heading, among those of a whole weather station."""
    return (
        _has(headings, rf"^(?!time|datetime|hora)\w+ ?{ZONE_IN_BRACKETS}")
        and not _has(headings, _OTHER_SOURCE)
        and _has(headings, _DEGREES)
        and _has(headings, rf"{_UV}|\((mm|in)/h\)")
    )


def is_ecowitt(headings: Sequence[str]) -> bool:
    """Units joined to their headings, and the indoor and outdoor air first."""
    if not _has(headings, rf"\S{_DEGREES}|{_UV}") or _has(headings, _OTHER_SOURCE):
        return False
    air = [heading for heading in headings[1:7] if _has([heading], rf"\S({_DEGREES}|{_PERCENT})")]
    return _has(headings, _ECOWITT_RADIATION) or (len(air) >= 4 and _has(headings, _UV))


def is_wunderground(headings: Sequence[str]) -> bool:
    names = {folded(heading).replace(" ", "") for heading in headings}
    return "dateutc" in names and bool(names & {"softwaretype", "solarradiationwattsm2"})


def is_davis(headings: Sequence[str]) -> bool:
    return _has(headings[:1], r"^(dat[aeu]|fecha)") and any(
        _DAVIS.match(folded(heading)) for heading in headings
    )


def is_station_export(headings: Sequence[str]) -> bool:
    """Any of these, or the `Allsensors` file that an Ecowitt card has for its extra channels."""
    return sum(_has([heading], r"ch ?\d") for heading in headings) >= 4 or any(
        is_one(headings) for is_one in (is_weathercloud, is_ecowitt, is_wunderground, is_davis)
    )
