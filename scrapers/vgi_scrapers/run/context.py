"""One run of one source: what its `collect` function is given to work with."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Generic, TypeVar

from vgi_scrapers.catalogue import SourceInfo
from vgi_scrapers.errors import (
    AccountError,
    LayoutError,
    NotFoundError,
    RefusedError,
    SourceError,
    ThrottledError,
    UnusableError,
)
from vgi_scrapers.fetch.evidence import keep_reply, redacted, secrets_of
from vgi_scrapers.fetch.http import Http, Reply
from vgi_scrapers.fetch.pacing import Pacer
from vgi_scrapers.records import SHAPE_ERRORS, Parsed, Station, describe
from vgi_scrapers.settings import SourceSettings
from vgi_solar import clock
from vgi_solar.settings import Settings

# When this many requests fail in a row, it is the service that is down, not its stations.
_MOST_FAILURES_IN_A_ROW = 5
# A failure is forgotten after this long without a retry, as the item is no longer listed.
_FAILURE_KEPT_S = 30 * clock.DAY

S = TypeVar("S", bound=SourceSettings)
T = TypeVar("T")


class Run(Generic[S]):
    """Fetches, parses and saves for one source, and counts what happened.

    `memory` holds JSON values, such as how far the source has got. Saving None under a key deletes
    it. This class keeps nothing beyond the run; `StoredRun` keeps readings and memory in a store.
    """

    # Whether it only looks for one value, which a source should then save as soon as it can.
    is_probe = False

    def __init__(
        self, source: SourceInfo, settings: S, common: Settings, stop: threading.Event | None = None
    ) -> None:
        self.source, self.settings, self.common = source, settings, common
        self.pacer = Pacer(settings, stop or threading.Event())
        self.http = Http(settings, common.limits, self.pacer, common.harvest.contact)
        self.started = clock.now()
        self.memory: dict[str, Any] = {}
        # The network's stored stations by code: rows with `id`, `lat` and `lon`.
        self.stations: dict[str, Any] = {}
        # The end of the latest interval that the source has ever delivered.
        self.newest: int | None = None
        # Called with how many stations, files or requests are done, and how many there are.
        self.show_progress: Callable[[int, int], None] = lambda done, total: None
        self.notes: list[str] = []
        self.failures: list[str] = []
        self.successes = self.new_rows = self._failures_in_a_row = 0
        self.was_refused = False

    def get(
        self,
        path: str,
        query: Mapping[str, object] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> Reply:
        """Fetch a path under base_url, with pacing and retries."""
        return self.http.get(self.http.url(path, query), headers)

    def get_if_changed(self, path: str) -> tuple[Reply | None, dict[str, Any]]:
        """The reply, or None if it is unchanged; and the memory to save with its contents."""
        # Without the password and the query, which may be keys.
        key = f"conditions {self.http.url(path).copy_with(userinfo=b'', query=None)}"
        reply = self.get(path, headers=self.memory.get(key))
        return (None, {}) if reply.is_unchanged else (reply, {key: reply.conditions})

    def parse(self, reply: Reply, parser: Callable[..., T], *arguments: object) -> T:
        """Call `parser` on the reply's bytes. If it fails, save the reply and raise LayoutError."""
        try:
            parsed = parser(reply.content, *arguments)
        except SHAPE_ERRORS as error:
            fault = f"{reply.where} is not laid out as expected ({self._brief(describe(error))})"
            raise LayoutError(f"{fault}; {self.keep(reply)}") from None
        if isinstance(parsed, Parsed) and parsed.faults:
            self.notes.append(
                f"passed over {len(parsed.faults)} entries of {reply.where}, "
                f"such as {self._brief(parsed.faults[0])}"
            )
        return parsed

    def has_failed(self, what: str) -> bool:
        """Whether the last attempt at it failed, in this run or an earlier one."""
        return f"failed {what}" in self.memory

    def queue(self, items: Iterable[str]) -> Iterator[str]:
        """The items in the order to `attempt` them, with the most recent failures last."""
        expired = self.started - _FAILURE_KEPT_S
        self.save(memory={key: None for key, at in self._failure_times().items() if at < expired})
        waiting = sorted(items, key=lambda what: self.memory.get(f"failed {what}", 0))
        for done, what in enumerate(waiting, 1):
            self.show_progress(done - 1, len(waiting))
            is_known_bad = self.has_failed(what)
            yield what
            # Known bad items failing again does not mean that the service is down, so stop quietly.
            if is_known_bad and self._failures_in_a_row >= _MOST_FAILURES_IN_A_ROW - 1:
                if left := len(waiting) - done:
                    self.notes.append(f"{left:,} more that failed before wait for the next run")
                return

    @contextmanager
    def attempt(self, what: str) -> Iterator[None]:
        """Let one station or file fail without ending the run."""
        try:
            yield
        except (ThrottledError, AccountError):
            raise
        except SourceError as error:
            self.failures.append(f"{what}: {error}")
            self.was_refused |= isinstance(error, RefusedError)
            # Later than every other, since failures within one second must keep their order.
            latest = max(self._failure_times().values(), default=0)
            self.save(memory={f"failed {what}": max(clock.now(), latest + 1)})
            did_answer = isinstance(error, LayoutError | NotFoundError | UnusableError)
            self._failures_in_a_row = 0 if did_answer else self._failures_in_a_row + 1
            if self._failures_in_a_row >= _MOST_FAILURES_IN_A_ROW:
                raise type(error)(
                    f"gave up after {_MOST_FAILURES_IN_A_ROW} failures in a row: {error}"
                ) from None
        else:
            self._failures_in_a_row = 0
            self.save(memory={f"failed {what}": None})

    def save(self, parsed: Parsed | None = None, memory: Mapping[str, Any] | None = None) -> None:
        """Store stations and readings, and update `memory` in the same transaction."""
        self.successes += parsed is not None
        self._store(parsed or Parsed(), memory or {})

    def save_list(self, stations: list[Station], memory: Mapping[str, Any] | None = None) -> None:
        """The same for a list of stations, which does not count as a success of the run."""
        self._store(Parsed(stations), memory or {})

    def keep(self, reply: Reply) -> str:
        """Save a reply for inspection, and return a phrase that says where."""
        folder = Path(self.common.harvest.replies_folder, self.source.name)
        try:
            path = keep_reply(folder, reply.where, reply.content, secrets_of(self.settings))
        except OSError as error:
            return f"it could not be kept in {folder} ({error.strerror})"
        return f"kept as {path}"

    def _brief(self, fault: str) -> str:
        # Redact before cutting the text, or half of a key could remain.
        return redacted(fault, secrets_of(self.settings))[:200]

    def _failure_times(self) -> dict[str, int]:
        return {key: at for key, at in self.memory.items() if key.startswith("failed ")}

    def _store(self, parsed: Parsed, memory: Mapping[str, Any]) -> None:
        self._remember(memory)

    def _remember(self, entries: Mapping[str, Any]) -> None:
        merged = {**self.memory, **entries}
        self.memory = {key: value for key, value in merged.items() if value is not None}
