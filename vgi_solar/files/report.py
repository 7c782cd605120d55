"""What a reader assumed about a file, and which rows it could not read."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from vgi_solar.errors import InputError

_EXAMPLES = 20
_LONGEST_QUOTE = 60


@dataclass
class Report:
    name: str
    # What the file's records are called: a line, a row or a feature.
    record: str = "line"
    n_rows: int = 0
    notes: list[str] = field(default_factory=list)
    unreadable: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    _reasons: dict[int, str] = field(default_factory=dict)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def error(self, text: str, line: int | None = None) -> InputError:
        where = self.name if line is None else f"{self.name}, {self.record} {line}"
        return InputError(f"{where}: {text}")

    def reject(
        self, lines: NDArray[np.int64], rows: NDArray[np.bool_], reason: Callable[[int], str]
    ) -> None:
        """Count the marked rows as unreadable; `reason` words the fault of one, by position."""
        for row in np.flatnonzero(rows)[:_EXAMPLES]:
            self._reasons.setdefault(int(lines[row]), reason(int(row)))
        self.unreadable = np.union1d(self.unreadable, lines[rows])

    def reject_line(self, line: int, reason: str) -> None:
        self.reject(np.array([line]), np.array([True]), lambda _: reason)

    def problems(self) -> list[str]:
        """The first unreadable rows with their faults, and a count of the rest."""
        shown = sorted(self._reasons.items())[:_EXAMPLES]
        listed = [f"{self.record} {line}: {reason}" for line, reason in shown]
        rest = self.unreadable.size - len(shown)
        return [*listed, f"and {rest:,} more"] if rest else listed

    def refuse_if_mostly_unreadable(self) -> None:
        """Then the file has been misunderstood, and the rows that passed cannot be trusted."""
        if self.unreadable.size > self.n_rows / 2:
            line, reason = min(self._reasons.items())
            count = f"{self.unreadable.size:,} of {self.n_rows:,} rows are unreadable"
            raise self.error(f"{reason} ({count}, so none was taken).", line)


def quoted(text: str) -> str:
    """Outside text, short enough for a message."""
    return f"'{text[:_LONGEST_QUOTE]}…'" if len(text) > _LONGEST_QUOTE else f"'{text}'"
