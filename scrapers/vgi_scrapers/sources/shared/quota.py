"""Keep a source's requests within a quota, across runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from vgi_scrapers.run.context import Run
from vgi_solar import clock


class QuotaUsedError(Exception):
    """Our own count has reached the quota, which is an orderly end to a run."""


def requests_used(run: Run[Any], period_s: int = clock.DAY) -> int:
    """The requests made so far in this UTC day, or other period."""
    period, used = run.memory.get("quota", (None, 0))
    return used if period == clock.now() // period_s else 0


@contextmanager
def counting_requests(run: Run[Any], quota: int, period_s: int = clock.DAY) -> Iterator[None]:
    """Within the block, a request beyond the quota raises QuotaUsedError instead of being sent."""

    def count() -> None:
        # Before it is sent, so that a crash cannot make the count too low.
        if (used := requests_used(run, period_s)) >= quota:
            raise QuotaUsedError
        run.save(memory={"quota": (clock.now() // period_s, used + 1)})

    before, run.pacer.before_request = run.pacer.before_request, count
    try:
        yield
    finally:
        run.pacer.before_request = before
