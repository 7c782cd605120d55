"""Times inside vgi-solar are whole Unix seconds; frames carry them as UTC date-times."""

import time
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

MINUTE = 60
HOUR = 3600
DAY = 86_400

Seconds = NDArray[np.int64]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


def now() -> int:
    return int(time.time())


def to_seconds(times: pd.Series) -> Seconds:
    """Unix seconds of date-times that have a zone."""
    return pd.DatetimeIndex(times).as_unit("s").asi8


def to_datetimes(seconds: ArrayLike) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.asarray(seconds, np.int64).astype("datetime64[s]"), tz="UTC")


def dated(rows: pd.DataFrame) -> pd.DataFrame:
    """With `start` and `end` as UTC date-times again."""
    return rows.assign(start=to_datetimes(rows["start"]), end=to_datetimes(rows["end"]))


def rfc3339(seconds: int) -> str:
    return f"{np.datetime64(int(seconds), 's')}Z"


def describe_step(seconds: int) -> str:
    for length, unit in ((DAY, "d"), (HOUR, "h"), (MINUTE, "min")):
        if seconds % length == 0:
            return f"{seconds // length} {unit}"
    return f"{seconds} s"
