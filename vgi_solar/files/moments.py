"""A single time, as users type it in an option or pass it as an argument."""

import datetime as dt
import re
from contextlib import suppress

import numpy as np

from vgi_solar.errors import InputError
from vgi_solar.files.columns.zones import zone_option

Moment = str | dt.datetime

_YEARS = range(1900, 2100)


def moment(given: Moment, option: str, tz: str | None = None) -> int:
    """Unix seconds of a time that states its zone or is given one. A bare date is its midnight."""
    time = None if isinstance(given, str) else given
    if isinstance(given, str):
        with suppress(ValueError):
            time = dt.datetime.fromisoformat(given.strip().upper())
    if not isinstance(time, dt.datetime) or time.year not in _YEARS:
        raise InputError(f"--{option} '{given}' is not a time; write it like 2024-06-30T12:00Z.")
    if time.tzinfo is None:
        if tz is None and not re.fullmatch(r"[\d-]{8,10}", str(given).strip()):
            raise InputError(f"--{option} '{given}' has no time zone; end it with Z or an offset.")
        time = time.replace(tzinfo=zone_option(tz or "UTC"))
    return int(np.floor(time.timestamp()))
