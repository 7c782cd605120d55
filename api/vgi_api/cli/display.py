"""Messages and progress, on standard error."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vgi_solar.files.report import Report
    from vgi_solar.store.ingest import Changes
    from vgi_solar.store.overview import State


def say(text: str) -> None:
    """Print a message on standard error, which leaves standard output to the data."""
    print(text, file=sys.stderr, flush=True)


@contextmanager
def progress(title: str) -> Iterator[Callable[[int], None]]:
    """Show a progress bar, on a terminal only. After each step, call the result with the total."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=None)
        yield lambda total: bar.update(task, total=total, advance=1)


def show_reports(reports: Sequence["Report"]) -> None:
    """Print each file's row count, what was assumed in reading it, and its problems."""
    said: set[str] = set()
    for report in reports:
        unreadable = f", {report.unreadable.size:,} unreadable" if report.unreadable.size else ""
        say(f"{report.name}: {report.n_rows:,} rows{unreadable}")
        # A year of daily files would otherwise repeat each assumption 365 times.
        for line in [*(note for note in report.notes if note not in said), *report.problems()]:
            say(f"  {line}")
        said.update(report.notes)


def show_import(reports: Sequence["Report"], changes: "Changes", noun: str) -> None:
    show_reports(reports)
    for note in changes.notes:
        say(note)
    say(
        f"{noun}: {changes.new:,} new, {changes.changed:,} changed, "
        f"{changes.unchanged:,} already stored."
    )


def caveats(state: "State", uses_results: bool = True) -> list[str]:
    """Warnings that the store is simulated or, if `uses_results`, that it needs validating."""
    from vgi_solar.store.layers.catalogue import SIMULATED_LABEL

    found = [f"{SIMULATED_LABEL}."] if state.simulated else []
    if uses_results and state.validated_at is None:
        found.append("Not validated yet; run `vgi-solar validate`.")
    elif uses_results and state.is_stale:
        found.append("The results are older than the last import; run `vgi-solar validate`.")
    return found


def diagnosis_caveats(state: "State") -> list[str]:
    """A warning if the store was never diagnosed, or has changed since."""
    if state.diagnosed_at is None:
        return ["Not diagnosed yet; run `vgi-solar diagnose`."]
    stale = "The findings and grades are older than the last import; run `vgi-solar diagnose`."
    return [stale] if state.is_diagnosis_stale else []


def fill_caveats(state: "State") -> list[str]:
    """A warning if the store was never filled, or has changed since."""
    if state.filled_at is None:
        return ["Not filled yet; run `vgi-solar run`."]
    stale = "The filled series are out of date; run `vgi-solar run`."
    return [stale] if state.is_fill_stale else []


def show_caveats(state: "State", uses_results: bool = True) -> None:
    for caveat in caveats(state, uses_results):
        say(caveat)
