"""Values typed by a user, as the kind that a field holds."""

import datetime as dt
import math
import re
from contextlib import suppress
from typing import Any

from vgi_solar.clock import DAY
from vgi_solar.errors import InputError
from vgi_solar.store.layers.fields import Field, Kind

EXPECTED = {
    "string": "text",
    "integer": "a whole number",
    "number": "a number",
    "boolean": "true or false",
    "datetime": "a time like 2024-06-30T12:00:00Z",
}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
# An unescaped + in a query string arrives as a space.
_LOST_PLUS = re.compile(r"(?<=:\d\d)(\.\d+)? (?=\d\d:?\d\d$)")
_DATE_ALONE = re.compile(r"\d{4}-\d\d-\d\d")


def parse_literal(field: Field, text: str) -> object:
    """`null` is None, which selects such rows as "all months"."""
    if text == "null":
        return None
    with suppress(ValueError):
        value = parse_value(field.kind, text)
        if field.kind != "datetime":
            return value
        if value.is_integer():
            return int(value)
    raise InputError(f"{field.name} must be {EXPECTED[field.kind]}, or null.")


def parse_value(kind: Kind, text: str) -> Any:
    """A ValueError if the text is not of that kind. Times are Unix times."""
    match kind:
        case "string" if "\0" not in text:
            return text.encode().decode()  # refuses lone surrogates
        case "integer" if abs(int(text)) < 2**31:
            return int(text)
        case "number" if math.isfinite(float(text)):
            return float(text)
        case "boolean" if text.lower() in _BOOLEANS:
            return _BOOLEANS[text.lower()]
        case "datetime":
            return parse_instant(text)
    raise ValueError(text)


def parse_instant(text: str) -> float:
    """Unix time of an ISO 8601 date or date-time; UTC if it has no offset, as QGIS means it."""
    # GDAL ends a date with T.
    moment = dt.datetime.fromisoformat(_LOST_PLUS.sub(r"\1+", text.upper()).removesuffix("T"))
    try:
        return moment.replace(tzinfo=moment.tzinfo or dt.UTC).astimezone(dt.UTC).timestamp()
    except OverflowError:
        raise ValueError(text) from None


def parse_span(text: str) -> tuple[float, float]:
    """The first and last Unix time of an instant, or of a date's whole day."""
    first = parse_instant(text)
    return first, first + DAY - 1 if _DATE_ALONE.fullmatch(text) else first
