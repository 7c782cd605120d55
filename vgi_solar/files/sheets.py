"""What every kind of file is reduced to before its header is found: rows of text."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass

# The number of the line or row where a record ends, and its cells.
Row = tuple[int, list[str]]

# CAMS, with the longest preamble known, takes about 70 lines.
HEAD_ROWS = 200


@dataclass(frozen=True)
class Sheet:
    """One way to see a file as rows. The header is somewhere in `head`."""

    head: list[Row]
    rows_after: Callable[[int], Iterator[Row]]
    title: str = ""
    delimiter: str | None = None


def as_text(value: object) -> str:
    """A typed cell as it would be written in a clean text file."""
    match value:
        case None:
            return ""
        case float() if value != value:
            return ""
        case float() if value.is_integer():
            return str(int(value))
        case dt.timedelta():  # how Excel holds 24:00
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
        case _:
            return str(value)
