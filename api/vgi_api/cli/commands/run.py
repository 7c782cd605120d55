"""vgi-solar run, and `fill --all`."""

from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import display
from vgi_api.cli import options as opt
from vgi_api.cli.display import say

if TYPE_CHECKING:
    from vgi_solar.diagnosis.network import Diagnosis
    from vgi_solar.jobs.filled import FillSummary
    from vgi_solar.jobs.run import Run


def run(
    context: typer.Context,
    product: opt.Product = None,
    full: Annotated[
        bool, typer.Option("--full", help="Redo everything, as after changing the settings.")
    ] = False,
    processes: opt.Processes = None,
    scheduler: opt.Scheduler = None,
    db: opt.Db = None,
) -> None:
    """Validate, diagnose and fill the stored stations, as far as the results are out of date."""
    from vgi_scrapers.catalogue import withheld
    from vgi_solar.jobs.run import run_store
    from vgi_solar.jobs.workers import Workers
    from vgi_solar.settings import load_settings
    from vgi_solar.store import overview
    from vgi_solar.store.database import open_store

    settings = load_settings()
    with open_store(opt.store_location(context, db), "write") as store:
        done = run_store(
            store, product or settings.harvest.product, settings.validation, display.progress,
            withheld=withheld(settings), workers=Workers(processes, scheduler), is_full=full,
        )  # fmt: skip
        with store.reading() as connection:
            display.show_caveats(overview.state_of(connection))
            _show_run(done, overview.grades(connection))


def fill_all(
    location: str, product: str | None, processes: int | None, scheduler: str | None
) -> None:
    """Fill every stored station anew, after diagnosing them if that is out of date."""
    from vgi_scrapers.catalogue import withheld
    from vgi_solar.jobs.diagnoses import diagnose_store
    from vgi_solar.jobs.filled import fill_store
    from vgi_solar.jobs.workers import Workers
    from vgi_solar.settings import load_settings
    from vgi_solar.store.database import open_store
    from vgi_solar.store.overview import state_of

    settings, workers = load_settings(), Workers(processes, scheduler)
    method = settings.validation
    with open_store(location, "write") as store:
        with store.reading() as connection:
            state = state_of(connection)
        display.show_caveats(state, uses_results=False)
        if state.diagnosed_at is None or state.is_diagnosis_stale:
            with display.progress("Diagnosing") as advance:
                found = diagnose_store(store, product, method, advance, workers=workers)
            _show_diagnosis(found)
        with display.progress("Filling") as advance:
            summary = fill_store(
                store, product, method, advance,
                withheld=withheld(settings), workers=workers, is_full=True,
            )  # fmt: skip
    show_fill(summary)


def _show_run(done: "Run", grades: dict[str, int]) -> None:
    if done.validation is None:
        say("The validation is up to date.")
    else:
        pairs = done.validation.stations["n"]
        say(f"Validated {_stations((pairs > 0).sum())}, with {pairs.sum():,} pairs.")
    if done.diagnosis is None:
        say("The diagnosis is up to date.")
    else:
        _show_diagnosis(done.diagnosis)
    if done.waiting:
        say(f"  Kept the findings of {_stations(done.waiting)} with under a week of new data.")
    say(f"  Grades: {', '.join(f'{n:,} {grade}' for grade, n in grades.items())}.")
    if done.fill is None:
        say("The filled series are up to date.")
    else:
        show_fill(done.fill)


def _show_diagnosis(diagnosis: "Diagnosis") -> None:
    stations, findings = len(diagnosis.stations), len(diagnosis.findings)
    say(f"Diagnosed {_stations(stations)}, with {findings:,} finding{'s' * (findings != 1)}.")


def _stations(count: int) -> str:
    return f"{count:,} station{'s' * int(count != 1)}"


def show_fill(summary: "FillSummary") -> None:
    """Print how the daylight values of GHI were obtained, and what their level rests on."""
    total = summary.methods.total()
    shares = ", ".join(f"{n:,} {method}" for method, n in summary.methods.most_common())
    values = f" Of {total:,} values of GHI in daylight: {shares}." if total else ""
    say(f"Filled {_stations(summary.stations)}.{values}")
    for note in summary.notes:
        say(f"  {note}")
