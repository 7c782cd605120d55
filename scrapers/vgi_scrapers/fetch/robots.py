"""robots.txt (RFC 9309), for the sites that are scraped."""

from collections.abc import Callable

from protego import Protego

from vgi_scrapers.errors import NotFoundError, RefusedError, SourceError, ThrottledError
from vgi_scrapers.fetch.http import PRODUCT, Http


def fetch_rules(http: Http, previous: str | None) -> str:
    """The text of the site's robots.txt, or the `previous` copy if it cannot be fetched."""
    try:
        url = http.url("").copy_with(path="/robots.txt", query=None)
        return http.get(url).content.decode(errors="replace")
    except NotFoundError:
        return ""
    except RefusedError:
        # The RFC reads a refusal as "no rules", but keeping the known ones is safer.
        return previous or ""
    except ThrottledError:
        raise
    except SourceError:
        # By the RFC, unreachable rules forbid everything unless there is an earlier copy.
        if previous is None:
            raise
        return previous


def obey(http: Http, rules: str) -> Callable[[str], bool]:
    """Slow the client down to the rules' crawl delay, and return a test of allowed paths."""
    parsed = Protego.parse(rules)
    http.pacer.gap_s = max(http.pacer.gap_s, parsed.crawl_delay(PRODUCT) or 0)
    return lambda path: parsed.can_fetch(str(http.url(path)), PRODUCT)
