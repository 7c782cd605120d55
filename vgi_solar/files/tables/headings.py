"""Recognise columns by their headings, in English or Spanish."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from vgi_solar.files.tables.outline import Outline, Row

_BRACKETED = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
# What may follow a quantity's name, once folded: its unit, and that it is a mean.
_SUFFIX = re.compile(r"( (k?w|k?wh|[km]?j|watts?) ?c?m ?2)?( (avg|mean|average|tot|smp))?$")
# What a first column with no heading is called, such as the index of a data frame.
UNNAMED = "unnamed"
# With a number after them, the roles of the columns of --where and of a time in several parts.
WHERE, TIME_PART = "where", "time part"
# Longer than this, a cell is a sentence of a title, not a heading.
_MOST_WORDS = 6


@dataclass(frozen=True)
class Role:
    """How a column is known: by a whole name, the earlier the better, or else by a word in it."""

    names: str
    words: str = ""
    unless: str = ""
    # As good as a word: for what no language changes, such as a unit.
    pattern: str = ""
    # The column to take, counted from 1, if no heading fits.
    number: int | None = None

    @classmethod
    def named(cls, name: str) -> "Role":
        """The column that a user has asked for, by heading or by number."""
        return cls(folded(name), number=int(name) if re.fullmatch(r"[0-9]{1,6}", name) else None)

    def rank(self, heading: str) -> float | None:
        """Lower is a better match; None is no match."""
        return _rank(self, heading)

    def is_named(self, heading: str) -> bool:
        return self.rank(heading) not in (None, len(self.names.split("|")))


@lru_cache(maxsize=2**16)
def _rank(role: Role, heading: str) -> float | None:
    if not folded(heading):
        return None
    names = role.names.split("|")
    if folded(heading) in names:
        return names.index(folded(heading))
    if folded(without_remarks(heading)) in names and "(" in heading:
        return names.index(folded(without_remarks(heading)))
    if set(folded(heading).split()) & set(role.unless.split()):
        return None
    name = folded(unbracketed(heading))
    if name in names:
        return names.index(name)
    # `Global_Wm2_Avg` or `PeriodEnd`: after every whole name, and before a mere word.
    for text in (name, folded(_CAMEL_CASE.sub(" ", unbracketed(heading)))):
        if text and (bare := _SUFFIX.sub("", text, count=1)) in names:
            return len(names) - 1 + (names.index(bare) + 1) / (len(names) + 1)
    if len(_SUFFIX.sub("", name, count=1).split()) > _MOST_WORDS:
        return None
    has_word = set(name.split()) & set(role.words.split())
    has_pattern = role.pattern and re.search(role.pattern, heading, re.I)
    return len(names) if has_word or has_pattern else None


@dataclass(frozen=True)
class Found:
    """The columns of each role, as in `Layout.match`, with what their values have shown."""

    columns: dict[str, list[int]]
    time_format: str | None = None
    note: str | None = None


@dataclass(frozen=True)
class Layout:
    """A kind of table. Each entry of `needs` lists roles of which one must be present."""

    name: str
    roles: dict[str, Role]
    needs: Sequence[Sequence[str]]
    # What the header should hold and how to get there, for when it is not found.
    advice: str = ""
    # Whether the lines above the header bear on the rows, so that each file is read alone.
    has_metadata: bool = False
    # For the export of a station's software: whether a header is one of its own.
    signature: Callable[[Sequence[str]], bool] | None = None
    # A pattern that `Sheet.text` must hold.
    mark: str = ""
    # For a format whose files have no usable headings: makes the header from the first rows.
    header: Callable[[list[Row]], Row | None] | None = None
    # A pattern for the first cell of rows that hold no data, such as those of a footer.
    not_data: str = ""
    # Corrects a match by the values under the headings.
    by_content: Callable[[dict[str, list[int]], Outline], Found] | None = None

    def match(self, headings: Sequence[str]) -> dict[str, list[int]]:
        """For each role present, its best columns: more than one is a tie."""
        found: dict[str, list[int]] = {}
        headings = [headings[0].strip() or UNNAMED, *headings[1:]]
        free = {index for index, heading in enumerate(headings) if heading.strip()}
        fitting = {
            key: {at: rank for at in sorted(free) if (rank := role.rank(headings[at])) is not None}
            for key, role in self.roles.items()
        }
        for key, role in self.roles.items():
            if role.number and not fitting[key] and role.number <= len(headings):
                found[key] = [role.number - 1]
                free -= set() if key.startswith(WHERE) else {role.number - 1}
        # Whole names are given out first, so that no role takes another's column by a word.
        for named_only in (True, False):
            for key, role in self.roles.items():
                ranks = {
                    index: rank
                    for index, rank in fitting[key].items()
                    if index in free and (role.is_named(headings[index]) or not named_only)
                }
                if ranks and key not in found:
                    found[key] = [index for index in ranks if ranks[index] == min(ranks.values())]
                    # A column that selects rows may have another role too.
                    free -= set() if key.startswith(WHERE) else set(found[key])
        return found

    def is_met_by(self, found: dict[str, list[int]]) -> bool:
        return all(found.keys() & set(roles) for roles in self.needs)


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Lower-case words with no accents or punctuation: `Radiación_Solar` is `radiacion solar`."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
    )
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


def without_remarks(heading: str) -> str:
    """Without the unit or label in square brackets that a container's metadata has added."""
    return heading.partition(" [")[0]


def unbracketed(heading: str) -> str:
    return _BRACKETED.sub(" ", heading).strip()


def bracketed(heading: str) -> list[str]:
    return [text.strip() for text in _BRACKETED.findall(heading)]
