"""Numbers and lists, for sentences."""

from collections.abc import Iterable
from datetime import datetime
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from vgi_solar.clock import rfc3339, to_datetimes

MISSING = "–"
NO_BREAK = "\N{NO-BREAK SPACE}"


def formatted(value: Any, specification: str | None = None) -> str:
    """A value as a page shows it: with a true minus sign, and no sign on a zero."""
    if pd.isna(value):
        return MISSING
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return format(value, specification or "%Y-%m-%d %H:%M")
    if not isinstance(value, Real):
        return str(value)
    text = format(value, specification or ("," if isinstance(value, Integral) else ",.1f"))
    return text.lstrip("+-") if not text.strip("+-0.,%") else text.replace("-", "−")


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
