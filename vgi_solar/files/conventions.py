"""What a file's format and header say about its rows."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Conventions:
    """The first six are written like the options of the same names. None is "not stated"."""

    tz: str | None = None
    unit: str | None = None
    stamp: str | None = None
    step: str | None = None
    date_order: str | None = None
    year: int | None = None
    # Whether `tz` is known to be that of the stamps. In a plain table it may be the station's.
    is_zone_certain: bool = True
    # Seconds from a stamp to the time that it stands for.
    shift: int = 0
    # The format's own mark for no value, and a pattern for the flags of values not to be used.
    missing: float | None = None
    bad_flags: str | None = None
    # The code that a long table has for GHI.
    variable: str | None = None
    # Latitude and longitude in degrees, and elevation in metres.
    site: tuple[float, float] | None = None
    elevation: float | None = None
    code: str | None = None
    name: str | None = None
