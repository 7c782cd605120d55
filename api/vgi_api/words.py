"""Numbers and lists, for sentences."""

from collections.abc import Iterable

import pandas as pd

from vgi_api.pages.tables import formatted
from vgi_solar.clock import rfc3339, to_datetimes

NO_BREAK = "\N{NO-BREAK SPACE}"


def counted(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def percent(value: float, specification: str = ",.1f") -> str:
    return "undefined" if pd.isna(value) else f"{formatted(value, specification)}{NO_BREAK}%"


def listed(names: Iterable[str], at_most: int = 12) -> str:
    shown = list(names)
    if len(shown) > at_most:
        shown[at_most - 1 :] = [f"{len(shown) - at_most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def shortened(name: str, length: int = 24) -> str:
    """For a figure, which cannot wrap it."""
    return name if len(name) <= length else name[: length - 1] + "…"


def day(seconds: float) -> str:
    return rfc3339(int(seconds))[:10]


def day_in_words(seconds: float) -> str:
    date = to_datetimes([seconds])[0]
    return f"{date.day} {date.month_name()} {date.year}"
