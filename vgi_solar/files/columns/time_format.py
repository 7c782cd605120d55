"""Times written in a stated format, such as `%Y %j %H%M`.

`strptime` will not do: loggers write 2400, drop the zeros of 0010, and count hours in decimals.
"""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, HOUR, MINUTE, Floats
from vgi_solar.errors import InputError
from vgi_solar.files.columns.stamps import MONTH_NUMBERS, extract, full_year, midnight, number

# A spreadsheet or a data frame may have added `.0` to a whole number.
_WHOLE = r"(?:\.0+)?"
_FIELDS = {
    "%H%M%S": r"(?P<H>\d{0,2}?)(?P<M>\d{0,2}?)(?P<S>\d\d?)",
    "%H%M": r"(?P<H>\d{0,2}?)(?P<M>\d\d?)" + _WHOLE,
    "%Y": r"(?P<Y>\d{4})" + _WHOLE,
    "%y": r"(?P<y>\d\d?)",
    "%m": r"(?P<m>\d\d?)" + _WHOLE,
    "%b": r"(?P<b>[a-z]{3})\pL*\.?",
    "%B": r"(?P<b>[a-z]{3})\pL*\.?",
    "%d": r"(?P<d>\d\d?)" + _WHOLE,
    "%j": r"(?P<j>\d{1,3}(?:[.,]\d+)??)",
    "%H": r"(?P<H>\d\d?(?:[.,]\d+)??)",
    "%I": r"(?P<H>\d\d?)",
    "%M": r"(?P<M>\d\d?)" + _WHOLE,
    "%S": r"(?P<S>\d\d?(?:\.\d+)??)",
    "%f": r"\d+",
    "%p": r"(?P<p>[ap])\.? ?m?\.?",
    "%z": r"(?P<z>z|[+-]\d\d?:?(?:\d\d)?)",
    "%a": r"\pL+\.?",
    "%A": r"\pL+\.?",
    "%%": "%",
}
_NAMES = list("YymbdjHMSpz")


def pattern_of(time_format: str) -> str:
    """The regular expression, for lower-case text, with a group for each field."""
    pieces = []
    for piece in re.findall(r"%H%M%S|%H%M|%.?|[\s,]+|.", time_format.strip()):
        if piece.startswith("%") and piece not in _FIELDS:
            known = " ".join(code for code in _FIELDS if len(code) == 2)
            raise InputError(f"--time-format has '{piece}', which is unknown; use {known}.")
        # Several columns are joined by spaces, but a comma between their fields is natural too.
        pieces.append(
            _FIELDS.get(piece) or (r"[\s,]+" if not piece.strip(", ") else re.escape(piece.lower()))
        )
    pattern = f"^{''.join(pieces)}$"
    fields = re.findall(r"P<(\w)>", pattern)
    has_day = "j" in fields or ("d" in fields and {"m", "b"} & set(fields))
    if len(set(fields)) < len(fields) or not has_day:
        raise InputError(
            f"--time-format '{time_format}' needs a day (%m and %d, or %j) and each field once, "
            "like '%Y-%m-%d %H:%M'."
        )
    return pattern


def has_year(time_format: str) -> bool:
    return "p<y>" in pattern_of(time_format).lower()


def as_iso(texts: pd.Series, time_format: str, year: int | None = None) -> pd.Series:
    """Lower-case texts in a format as ISO 8601; blank where they do not fit it."""
    parts = extract(texts, pattern_of(time_format)).reindex(columns=_NAMES, fill_value="")
    local = _local_times(parts, year)
    has_clock = bool(re.search("%[HI]", time_format)) or np.nansum(local % DAY) > 0
    dates = np.nan_to_num(local).astype(np.int64).astype("M8[s]")
    iso = pd.Series(np.datetime_as_string(dates, "s" if has_clock else "D"), dtype="str")
    return (iso + parts["z"]).where(~np.isnan(local), "").set_axis(texts.index)


def is_steady(texts: list[str], time_format: str) -> bool:
    """Whether a format makes these texts run forward, mostly at one step of an hour or less."""
    parts = extract(pd.Series(texts, dtype="str"), pattern_of(time_format))
    times = _local_times(parts.reindex(columns=_NAMES, fill_value=""), None)
    steps = [later - earlier for earlier, later in pairwise(times)]
    if not steps or not all(step > 0 for step in steps):
        return False
    return min(steps) <= HOUR and steps.count(min(steps)) > len(steps) / 2


def _local_times(parts: pd.DataFrame, year: int | None) -> Floats:
    value = {name: number(parts[name].astype("str").str.replace(",", ".")) for name in "YymdjHMS"}
    years = np.fmax(value["Y"], full_year(value["y"]))
    years = np.where(np.isnan(years), year or np.nan, years)
    month = np.fmax(value["m"], parts["b"].map(MONTH_NUMBERS).to_numpy(float))
    first = np.ones(len(parts))
    counted = midnight(years, first, first) + _seconds(parts["j"], value["j"] - 1, DAY)
    # The end of a year may be written as the day after its last.
    counted[(value["j"] < 1) | (counted > midnight(years + 1, first, first))] = np.nan
    date = np.where(np.isnan(value["d"]), counted, midnight(years, month, value["d"]))

    hour, minute, second = (np.nan_to_num(value[name]) for name in "HMS")
    hour = np.where(parts["p"] != "", hour % 12 + 12 * (parts["p"] == "p"), hour)
    clock = _seconds(parts["H"], hour, HOUR) + minute * MINUTE + np.rint(second)
    return np.where((minute < 60) & (second < 61) & (clock <= DAY), date + clock, np.nan)


def _seconds(texts: pd.Series, count: Floats, length: int) -> Floats:
    """A decimal count of hours or days, on the minute if that is within its last digit."""
    decimals = texts.astype("str").str.replace(r"^\d*[.,]?", "", regex=True).str.len().to_numpy()
    exact = count * length
    minutes = np.rint(exact / MINUTE) * MINUTE
    return np.where(abs(exact - minutes) <= length / 10.0**decimals, minutes, np.rint(exact))
