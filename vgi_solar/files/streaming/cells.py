"""Parse the cells of a clean table. Each form here is one that the general reader reads alike."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from vgi_solar.clock import Floats, Mask
from vgi_solar.files.columns.numbers import MISSING
from vgi_solar.files.columns.units import Unit
from vgi_solar.files.report import quoted
from vgi_solar.files.streaming.blocks import require
from vgi_solar.series.no_data import is_no_data

_MINUTE = r"(?:19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d"
_SECOND = r":\d\d(?:\.0{1,9})?"
_LOCAL_TIME = rf"{_MINUTE}(?:{_SECOND})?"
# An offset needs the seconds before it, since 10:00-11:00 can be a range of times.
_ZONED_TIME = rf"{_LOCAL_TIME}Z|{_MINUTE}{_SECOND}[+-](?:0\d|1[0-4])(?::?[0-5]\d)?"
_NUMBER = r"-?\d{1,9}(?:\.\d+)?(?:[eE](?:-\d\d?|\+?0?[0-5]))?"
_MAY_BE_THOUSANDS = r"-?[1-9]\d{0,2}\.\d{3}"
_CODE = r"[A-Za-z0-9][\w./:-]*(?: [A-Za-z][\w./:-]*)*"
_CODE_AS_FLOAT = r"\d+\.0+"


def read_times(column: pa.DictionaryArray, zone: dt.tzinfo | None) -> Floats:
    """Unix seconds of ISO 8601 times: local ones in `zone`, or else each with its offset."""
    texts = column.dictionary
    require(_matches(texts, _LOCAL_TIME if zone else _ZONED_TIME).all())
    times = pd.DatetimeIndex(texts.cast(pa.timestamp("ns", None if zone else "UTC")).to_numpy())
    if zone:
        times = times.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
        require(not times.hasnans)
    return np.asarray(times.as_unit("s").asi8, float)[column.indices.to_numpy()]


def read_codes(column: pa.DictionaryArray) -> list[str]:
    """The column's distinct station codes, if none needs cleaning."""
    texts = column.dictionary
    require((_matches(texts, _CODE) & ~_matches(texts, _CODE_AS_FLOAT)).all())
    return list(texts.to_pylist())


@dataclass
class ValueReader:
    """Reads one component block by block, and remembers what the notes must say of it."""

    unit: Unit
    n_marks: int = 0
    first_mark: str | None = None
    # The first number such as 1.234, and whether another shows that its point is a decimal one.
    first_ambiguous: str | None = None
    shows_point: bool = False

    def read(self, column: pa.DictionaryArray) -> Floats:
        """In W/m², with NaN for a blank or a logger's mark for no data."""
        texts, at = column.dictionary, column.indices.to_numpy()
        is_number = _matches(texts, _NUMBER)
        require(set(pc.ascii_lower(texts.filter(~is_number)).to_pylist()) <= set(MISSING))
        values = np.full(len(texts), np.nan)
        values[is_number] = texts.filter(is_number).cast(pa.float64()).to_numpy()
        watts = values * self.unit.factor

        is_ambiguous = _matches(texts, _MAY_BE_THOUSANDS)
        self.shows_point |= bool((is_number & ~is_ambiguous & _matches(texts, r".*\..*")).any())
        self.first_ambiguous = self.first_ambiguous or _first(column, is_ambiguous)
        if (is_mark := is_no_data(values, watts)).any():
            self.n_marks += int(is_mark[at].sum())
            self.first_mark = self.first_mark or _first(column, is_mark)
        return np.where(is_mark, np.nan, watts)[at]


def _matches(texts: pa.Array, pattern: str) -> Mask:
    found = pc.match_substring_regex(texts, f"^(?:{pattern})$")
    return np.asarray(found.to_numpy(zero_copy_only=False))


def _first(column: pa.DictionaryArray, is_wanted: Mask) -> str | None:
    """The first cell with one of the wanted texts, quoted for a note."""
    if not is_wanted.any():
        return None
    return quoted(column[int(is_wanted[column.indices.to_numpy()].argmax())].as_py())
