"""Save replies that could not be parsed, and remove keys from whatever is saved or shown."""

import html
import re
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote, quote_plus, unquote, unquote_plus, urlsplit

from pydantic import SecretStr

from vgi_scrapers.settings import SourceSettings
from vgi_solar import clock

# Per source. When a layout changes, every page fails in the same way.
_MOST_KEPT = 20


def secrets_of(settings: SourceSettings) -> list[str]:
    """Each key, plain and as a URL would spell it, since services quote requests back."""
    plain = [value.get_secret_value() for _, value in settings if isinstance(value, SecretStr)]
    url = urlsplit(settings.base_url)
    # A key in base_url can go by any name, or by none, so every value of its query counts as one.
    written = [url.password or "", *(pair.split("=", 1)[-1] for pair in url.query.split("&"))]
    plain += [decode(value) for value in written for decode in (str, unquote, unquote_plus)]
    plain = [secret for secret in plain if len(secret) > 3]  # shorter ones would match words
    once = [encode(secret, safe="") for secret in plain for encode in (quote, quote_plus)]
    twice = [quote(secret, safe="") for secret in once]
    return sorted({*plain, *once, *twice, *map(html.escape, plain)}, key=len, reverse=True)


def redacted(text: str, secrets: Iterable[str]) -> str:
    """The text with each secret replaced by ***."""
    for secret in secrets:
        text = text.replace(secret, "***")
    return text


def keep_reply(folder: Path, where: str, content: bytes, secrets: Iterable[str]) -> Path:
    """Save a reply without its secrets, and return the path. Raises OSError if that fails."""
    for secret in secrets:
        content = content.replace(secret.encode(), b"***")
    stamp = re.sub(r"\W", "", clock.rfc3339(clock.now()))
    tail = re.sub(r"[^A-Za-z0-9.]+", "_", redacted(where.rpartition("/")[2], secrets))[:60]
    # As text, so that opening it runs none of the page's scripts.
    path = folder / f"{stamp}-{tail}.txt"
    folder.mkdir(parents=True, exist_ok=True)
    for old in sorted(folder.glob("*Z-*.txt"))[: 1 - _MOST_KEPT]:
        old.unlink()
    path.write_bytes(content)
    return path
