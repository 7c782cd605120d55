"""Arrays and frames as the values of a JSON document."""

import json
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Document = dict[str, Any]


def numbers(values: NDArray[np.floating], digits: int) -> list[Any]:
    """Rounded values: NaN becomes null, and whole numbers lose their decimal point."""
    rounded = values.astype(float).round(digits)
    cells = rounded.astype(object)
    is_whole = (np.abs(rounded) < 2**53) & (rounded == np.floor(rounded))
    cells[is_whole] = rounded[is_whole].astype(np.int64)
    cells[~np.isfinite(rounded)] = None
    return cells.tolist()


def records(frame: pd.DataFrame) -> list[Document]:
    return json.loads(frame.to_json(orient="records", double_precision=6))
