"""Text whose values are aligned on the right, under headings of one or more lines."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

# A time's `a` or `pm` may stand apart from it.
_VALUE = re.compile(r"\S+(?:(?<=:\d\d) [apAP][mM]?(?!\S))?")


def column_ends(rows: Sequence[str]) -> list[int]:
    """Where the values of most rows end, so that a damaged row cannot move a column."""
    counts = Counter(value.end() for row in rows for value in _VALUE.finditer(row))
    return sorted(end for end, count in counts.items() if count >= len(rows) / 2)


def headings(lines: Sequence[str], ends: Sequence[int]) -> list[str]:
    """Headings are only roughly aligned, so a word goes to the column that holds its middle."""
    words: list[list[str]] = [[] for _ in ends]
    for line in lines:
        for word in re.finditer(r"\S+", line):
            column = bisect_left(ends, (word.start() + word.end()) / 2)
            words[min(column, len(ends) - 1)].append(word[0])
    return [" ".join(own) for own in words]


def cells(row: str, ends: Sequence[int]) -> list[str] | None:
    """None if the row does not fit the columns, as when it is cut off within a value."""
    values = _VALUE.findall(row)
    # With every value there, alignment does not matter: a wide one pushes the others along.
    if len(values) == len(ends):
        return values
    if not {value.end() for value in _VALUE.finditer(row)} <= set(ends):
        return None
    return [row[start:end].strip() for start, end in pairwise([0, *ends])]
