"""Numbers, dates and lists as text, for tables, charts and sentences."""

from collections.abc import Iterable
from datetime import datetime
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from vgi_api.translation import local_number, t
from vgi_solar.clock import rfc3339, to_datetimes
from vgi_solar.frames import NETWORK_PRODUCT

MISSING = "–"
NO_BREAK = "\N{NO-BREAK SPACE}"


def formatted(value: Any, specification: str | None = None) -> str:
    """Format a value with a true minus sign, no sign on a zero, and a dash if it is missing."""
    if pd.isna(value):
        return MISSING
    if isinstance(value, bool | np.bool_):
        return t("yes" if value else "no")
    if isinstance(value, datetime):
        return format(value, specification or "%Y-%m-%d %H:%M")
    if not isinstance(value, Real):
        return str(value)
    text = format(value, specification or ("," if isinstance(value, Integral) else ",.1f"))
    text = local_number(text)
    return text.lstrip("+-") if not text.strip("+-0.,%") else text.replace("-", "−")


def counted(n: int, noun: str) -> str:
    """A number with its noun, such as "1 station" or "1,200 stations"."""
    return f"{formatted(int(n))} {t(noun if n == 1 else noun + 's')}"


def percent(value: float, specification: str = ",.1f") -> str:
    """A value that is already in per cent, with its % sign."""
    return t("undefined") if pd.isna(value) else f"{formatted(value, specification)}{NO_BREAK}%"


def listed(names: Iterable[str], at_most: int = 12) -> str:
    """Names joined as "a, b and c". A long list ends with how many more there are."""
    shown = list(names)
    if len(shown) > at_most:
        shown[at_most - 1 :] = [t("{n} more", n=len(shown) - at_most + 1)]
    return t(" and ").join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def shortened(name: str, length: int = 24) -> str:
    """Cut a name to `length` characters, for a figure, where text cannot wrap."""
    return name if len(name) <= length else name[: length - 1] + "…"


def day(seconds: float) -> str:
    """The UTC date of a Unix time, as 2024-06-30."""
    return rfc3339(int(seconds))[:10]


def day_in_words(seconds: float) -> str:
    """The UTC date of a Unix time, as 30 June 2024."""
    date = to_datetimes([seconds])[0]
    return t("{day} {month} {year}", day=date.day, month=t(date.month_name()), year=str(date.year))


def reference_of(products: Iterable[object]) -> str:
    """What stations with these products were compared with, to follow "the" in a sentence."""
    return "network estimate" if NETWORK_PRODUCT in set(products) else "satellite"
