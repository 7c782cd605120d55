"""Recognise columns by their headings, in English or Spanish."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

_BRACKETED = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
# What a first column with no heading is called, such as the index of a data frame.
UNNAMED = "unnamed"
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

    def rank(self, heading: str) -> int | None:
        """Lower is a better match; None is no match."""
        if not folded(heading):
            return None
        names = self.names.split("|")
        if folded(heading) in names:
            return names.index(folded(heading))
        words = set(folded(heading).split())
        name = folded(_BRACKETED.sub(" ", heading))
        if words & set(self.unless.split()) or len(name.split()) > _MOST_WORDS:
            return None
        if name in names:
            return names.index(name)
        has_word = set(name.split()) & set(self.words.split())
        has_pattern = self.pattern and re.search(self.pattern, heading, re.I)
        return len(names) if has_word or has_pattern else None

    def is_named(self, heading: str) -> bool:
        return self.rank(heading) not in (None, len(self.names.split("|")))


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

    def match(self, headings: Sequence[str]) -> dict[str, list[int]]:
        """For each role present, its best columns: more than one is a tie."""
        found: dict[str, list[int]] = {}
        headings = [headings[0].strip() or UNNAMED, *headings[1:]]
        free = {index for index, heading in enumerate(headings) if heading.strip()}
        fitting = {
            key: {at: rank for at in sorted(free) if (rank := role.rank(headings[at])) is not None}
            for key, role in self.roles.items()
        }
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
                    free -= set(found[key])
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


def bracketed(heading: str) -> list[str]:
    return [text.strip() for text in _BRACKETED.findall(heading)]
