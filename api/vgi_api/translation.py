"""Write a page's text in Spanish. The English text is the key to its translation."""

import json
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

_HERE = Path(__file__).parent
_LANGUAGE = ContextVar("language", default="en")
_SWAP_SEPARATORS = str.maketrans(",.", ".,")
# An entry of the web map's table, which has the words that the two share.
_MAP_ENTRY = re.compile(r'^\s*(\[".*"\]),$', re.MULTILINE)


@contextmanager
def written_in(language: str) -> Iterator[None]:
    """Translate into ``en`` or ``es`` within the block."""
    token = _LANGUAGE.set(language)
    try:
        yield
    finally:
        _LANGUAGE.reset(token)


def language() -> str:
    return _LANGUAGE.get()


def t(english: str, /, **values: object) -> str:
    """The text in the current language, with `values` in its braces. Unknown text is kept."""
    text = spanish().get(english, english) if language() == "es" else english
    if not values:
        return text
    shown = {k: v if isinstance(v, str) else local_number(f"{v:,}") for k, v in values.items()}
    text = text.format(**shown)
    # A value may bring its own article.
    return (
        text.replace(" de el ", " del ").replace(" a el ", " al ") if language() == "es" else text
    )


def local_number(english: str) -> str:
    """A number written with a decimal point, as the current language writes it."""
    return english.translate(_SWAP_SEPARATORS) if language() == "es" else english


@cache
def spanish() -> dict[str, str]:
    of_map = (_HERE / "server/webmap/static/spanish.js").read_text("utf-8")
    own = tomllib.loads((_HERE / "spanish.toml").read_text("utf-8"))
    return dict(map(json.loads, _MAP_ENTRY.findall(of_map))) | own
