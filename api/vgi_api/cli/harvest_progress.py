"""Show how far each source's run has got, on standard error."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from vgi_api.cli.display import say

# Where there is no terminal to redraw, as under cron, a line is written this often.
_LINE_EVERY_S = 30
# Fewer steps than this are over too soon to be worth a line.
_FEWEST_STEPS = 5


@contextmanager
def harvest_progress() -> Iterator[Callable[[str, int, int], None]]:
    """Give a function of a source's name, the steps that it has done, and their number."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TaskID

    console = Console(stderr=True)
    bars = Progress(
        *Progress.get_default_columns(), MofNCompleteColumn(), console=console, transient=True
    )
    tasks: dict[str, TaskID] = {}
    written: dict[str, float] = {}

    def draw(name: str, done: int, total: int) -> None:
        if name not in tasks:
            tasks[name] = bars.add_task(name, total=total)
        bars.update(tasks[name], completed=done, total=total, visible=done + 1 < total)

    def write(name: str, done: int, total: int) -> None:
        now = time.monotonic()
        if total >= _FEWEST_STEPS and now - written.get(name, -math.inf) >= _LINE_EVERY_S:
            written[name] = now
            say(f"{name}: {done:,} of {total:,} done")

    if console.is_terminal:
        with bars:
            yield draw
    else:
        yield write
