"""Space out requests and limit retries, on any protocol."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

from vgi_scrapers.errors import SourceError, Stopping, ThrottledError
from vgi_scrapers.settings import SourceSettings

# A longer Retry-After ends the run, and is kept for the next ones.
_LONGEST_WAIT_S = 30

T = TypeVar("T")


class TransientError(SourceError):
    """A fault that is worth a retry: a cut connection, a server error, a truncated reply."""


@dataclass
class _Host:
    lock: threading.Lock = field(default_factory=threading.Lock)
    last_request: float = float("-inf")


# For the whole process, because two sources can share a host.
_HOSTS: defaultdict[str, _Host] = defaultdict(_Host)


class Pacer:
    """Paces and retries one run's requests, and counts them."""

    def __init__(self, settings: SourceSettings, stop: threading.Event) -> None:
        self.gap_s = settings.request_gap_s
        self.requests = 0
        # Called before each request, retries included; it may refuse by raising.
        self.before_request: Callable[[], None] = lambda: None
        self._settings = settings
        self._stop = stop

    def wait(self, seconds: float = 0) -> None:
        """Sleep, or raise `Stopping` as soon as the harvester is told to stop."""
        if self._stop.wait(max(seconds, 0)):
            raise Stopping

    @contextmanager
    def turn(self, host: str) -> Iterator[None]:
        """Wait until a request to the host is allowed: one at a time, at least `gap_s` apart."""
        state = _HOSTS[host]
        with state.lock:
            self.wait(state.last_request + self.gap_s - time.monotonic())
            self.before_request()
            state.last_request = time.monotonic()
            self.requests += 1
            yield

    def retrying(self, request: Callable[[], T]) -> T:
        """Call `request`, retrying with back-off after transient errors and short blocks."""
        for attempt in range(self._settings.retries):
            back_off = self._settings.retry_wait_s * 2**attempt
            try:
                return request()
            except TransientError:
                self.wait(back_off)
            except ThrottledError as error:
                # With no time given, do not guess: asking during a block can lengthen it.
                if error.seconds is None or error.seconds > _LONGEST_WAIT_S:
                    raise
                self.wait(max(error.seconds, back_off))
        return request()
