"""How far back to ask a source that keeps history, so that late uploads are not lost."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pydantic import PositiveInt

from vgi_scrapers.run.context import Run
from vgi_scrapers.settings import SourceSettings
from vgi_solar.clock import DAY


class LookBackSettings(SourceSettings):
    # How many days late a reading may reach the service and still be fetched.
    late_days: PositiveInt = 14


@contextmanager
def looking_back(run: Run[Any], mark: str, first: int, overlap_s: int) -> Iterator[int]:
    """Give the Unix time to ask from, for a query whose progress is in `run.memory[mark]`.

    That is `overlap_s` before the progress so far or, once a day, `late_days` before it. It is
    never earlier than the `first` of the first run.
    """
    key = f"looked back {mark}"
    first, looked = run.memory.get(key, (first, run.started))
    run.save(memory={key: (first, looked)})
    is_deep = not 0 <= run.started - looked < DAY
    depth = run.settings.late_days * DAY if is_deep else overlap_s
    yield max(run.memory.get(mark, first) - depth, first)
    # Not reached if the block fails, so the next run looks as far back again.
    if is_deep:
        run.save(memory={key: (first, run.started)})
