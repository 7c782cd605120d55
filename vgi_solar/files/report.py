"""What a reader assumed about a file, and which rows it could not read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vgi_solar.errors import InputError

_EXAMPLES = 20
_LONGEST_QUOTE = 60
# In a joint report a line's number is its own, plus this for each file before its file.
LINES_PER_FILE = 2**40


@dataclass(frozen=True)
class Remedy:
    """What a file leaves unsaid, and options with which reading gets further."""

    lack: str
    # By field of `ReadOptions`. None drops an option; empty if no value can be suggested.
    options: dict[str, Any]
    # The file's columns with their first values, where the user must choose among them.
    columns: Sequence[str] = ()


class UnclearError(InputError):
    """A file cannot be read as it is; `remedy` is set if an option would help."""

    def __init__(self, message: object, remedy: Remedy | None = None) -> None:
        super().__init__(str(message))
        self.remedy = remedy


class NoTableError(UnclearError):
    """The file holds no rows of the kind sought. In a folder, that is no fault."""

    def __init__(self, message: object, reason: str = "no columns of time and radiation") -> None:
        super().__init__(message)
        self.reason = reason


class NoRadiationError(NoTableError):
    """A station's export of its other sensors."""


@dataclass
class Report:
    name: str
    # What the file's records are called: a line, a row or a feature.
    record: str = "line"
    n_rows: int = 0
    notes: list[str] = field(default_factory=list)
    unreadable: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    # Where each line holds several rows, they are numbered from `line * per_line`.
    per_line: int = 1
    _reasons: dict[int, str] = field(default_factory=dict)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def error(
        self, text: str, line: int | None = None, remedy: Remedy | None = None
    ) -> UnclearError:
        where = self.name if not line else f"{self.name}, {self.place(line)}"
        return UnclearError(f"{where}: {text}", remedy)

    def place(self, line: int) -> str:
        return f"{self.record} {line // self.per_line}"

    def reject(
        self, lines: NDArray[np.int64], rows: NDArray[np.bool_], reason: Callable[[int], str]
    ) -> None:
        """Count the marked rows as unreadable; `reason` gives a row's fault, by position."""
        for row in np.flatnonzero(rows)[:_EXAMPLES]:
            self._reasons.setdefault(int(lines[row]), reason(int(row)))
        self.unreadable = np.union1d(self.unreadable, lines[rows])

    def reject_line(self, line: int, reason: str) -> None:
        self.reject(np.array([line]), np.array([True]), lambda _: reason)

    def problems(self) -> list[str]:
        """The first unreadable rows with their faults, and a count of the rest."""
        shown = sorted(self._reasons.items())[:_EXAMPLES]
        listed = [f"{self.place(line)}: {reason}" for line, reason in shown]
        rest = self.unreadable.size - len(shown)
        return [*listed, f"and {rest:,} more"] if rest else listed

    def refuse_if_mostly_unreadable(self) -> None:
        """Then the file has been misunderstood, and the rows that passed cannot be trusted."""
        if self.unreadable.size > self.n_rows / 2:
            line, reason = min(self._reasons.items())
            count = f"{self.unreadable.size:,} of {self.n_rows:,} rows are unreadable"
            raise self.error(f"{reason} ({count}, so none was taken).", line)


@dataclass
class JointReport(Report):
    """For files read as one table. Each fault names its own file and line."""

    parts: list[Report] = field(default_factory=list)

    @classmethod
    def of(cls, parts: list[Report]) -> "JointReport":
        first, last = parts[0].name, parts[-1].name
        is_beside = Path(first).parent == Path(last).parent
        return cls(
            f"{first} to {Path(last).name if is_beside else last} ({len(parts):,} files)",
            n_rows=sum(part.n_rows for part in parts),
            notes=list(dict.fromkeys(note for part in parts for note in part.notes)),
            parts=parts,
        )

    def error(
        self, text: str, line: int | None = None, remedy: Remedy | None = None
    ) -> UnclearError:
        if line is None:
            return super().error(text, None, remedy)
        return self.parts[line // LINES_PER_FILE].error(text, line % LINES_PER_FILE, remedy)

    def reject(
        self, lines: NDArray[np.int64], rows: NDArray[np.bool_], reason: Callable[[int], str]
    ) -> None:
        marked = np.flatnonzero(rows)
        files, own_lines = np.divmod(lines[marked], LINES_PER_FILE)
        for file in np.unique(files):
            own = files == file
            self.parts[file].reject(own_lines, own, lambda at: reason(int(marked[at])))
        self.unreadable = np.union1d(self.unreadable, lines[marked])

    def problems(self) -> list[str]:
        listed = [
            f"{part.name}, {part.place(line)}: {reason}"
            for part in self.parts
            for line, reason in sorted(part._reasons.items())
        ][:_EXAMPLES]
        rest = self.unreadable.size - len(listed)
        return [*listed, f"and {rest:,} more"] if rest else listed

    def refuse_if_mostly_unreadable(self) -> None:
        for part in self.parts:
            part.refuse_if_mostly_unreadable()


def quoted(text: str) -> str:
    """Outside text, short enough for a message."""
    return f"'{text[:_LONGEST_QUOTE]}…'" if len(text) > _LONGEST_QUOTE else f"'{text}'"
