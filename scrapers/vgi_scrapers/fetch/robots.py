"""robots.txt (RFC 9309), for the sites that are scraped."""

from collections.abc import Callable
from typing import Any

from protego import Protego

from vgi_scrapers.errors import NotFoundError, RefusedError, SourceError, ThrottledError
from vgi_scrapers.fetch.http import PRODUCT
from vgi_scrapers.run.context import Run


def robots_allow(run: Run[Any]) -> Callable[[str], bool]:
    """Read the site's rules, slow down to their crawl delay, and return their test of a path."""
    try:
        url = run.http.url("").copy_with(path="/robots.txt", query=None)
        rules = run.http.get(url).content.decode(errors="replace")
    except NotFoundError:
        rules = ""
    except RefusedError:
        # The RFC reads this as no rules, but a site that turns us away has not withdrawn its own.
        rules = run.memory.get("robots", "")
    except ThrottledError:
        raise
    except SourceError:
        # Unreachable rules forbid everything, unless an earlier copy is at hand.
        if "robots" not in run.memory:
            raise
        rules = run.memory["robots"]
    run.save(memory={"robots": rules})
    parsed = Protego.parse(rules)
    run.pacer.gap_s = max(run.pacer.gap_s, parsed.crawl_delay(PRODUCT) or 0)
    return lambda path: parsed.can_fetch(str(run.http.url(path)), PRODUCT)
