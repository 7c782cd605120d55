"""Values typed by a user, as the kind that a field holds."""

import datetime as dt
import math
import re

from vgi_solar.errors import InputError
from vgi_solar.store.fields import Field

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_EXPECTED = {
    "string": "text",
    "integer": "a whole number",
    "number": "a number",
    "boolean": "true or false",
    "datetime": "a time like 2024-06-30T12:00:00Z",
}
# An unescaped + in a query string arrives as a space.
_LOST_PLUS = re.compile(r"(?<=:\d\d)(\.\d+)? (?=\d\d:?\d\d$)")


def parse_literal(field: Field, text: str) -> object:
    """`null` is None, which selects such rows as "all months"."""
    if text == "null":
        return None
    try:
        match field.kind:
            case "string" if "\0" not in text:
                return text.encode().decode()  # refuses lone surrogates
            case "integer" if abs(int(text)) < 2**31:
                return int(text)
            case "number" if math.isfinite(float(text)):
                return float(text)
            case "boolean":
                return _BOOLEANS[text.lower()]
            case "datetime" if parse_instant(text).is_integer():
                return int(parse_instant(text))
    except (KeyError, ValueError):
        pass
    raise InputError(f"{field.name} must be {_EXPECTED[field.kind]}, or null.")


def parse_instant(text: str) -> float:
    """Unix time of an ISO 8601 date or date-time; UTC if it has no offset, as QGIS means it."""
    moment = dt.datetime.fromisoformat(_LOST_PLUS.sub(r"\1+", text.upper()))
    try:
        return moment.replace(tzinfo=moment.tzinfo or dt.UTC).astimezone(dt.UTC).timestamp()
    except OverflowError:
        raise ValueError(text) from None
