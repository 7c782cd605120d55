"""vgi-solar diagnose."""

from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import display
from vgi_api.cli import options as opt
from vgi_api.cli.display import say
from vgi_api.cli.text_tables import wrapped

if TYPE_CHECKING:
    from vgi_solar.diagnosis.network import Diagnosis
    from vgi_solar.jobs.workers import Workers
    from vgi_solar.settings import Method
    from vgi_solar.store.database import Store

_LISTED = 15


def diagnose(
    context: typer.Context,
    product: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The satellite product to prefer; all are compared. "
            "Default: the one that each network has most of.",
        ),
    ] = None,
    processes: opt.Processes = None,
    scheduler: opt.Scheduler = None,
    db: opt.Db = None,
) -> None:
    """Find what is wrong with each station, and grade it."""
    from vgi_solar.jobs.workers import Workers
    from vgi_solar.settings import load_settings
    from vgi_solar.store.database import open_store

    method = load_settings().validation
    with open_store(opt.store_location(context, db), "write") as store:
        diagnose_and_show(store, product, method, Workers(processes, scheduler))


def diagnose_and_show(
    store: "Store", product: str | None, method: "Method", workers: "Workers"
) -> None:
    """Diagnose the store and print each network's grades and worst stations."""
    from vgi_solar.jobs.diagnoses import diagnose_store
    from vgi_solar.store.overview import state_of

    with display.progress("Diagnosing") as advance:
        result = diagnose_store(store, product, method, advance, workers=workers)
    with store.reading() as connection:
        show_diagnosis(result, state_of(connection).simulated)


def show_diagnosis(result: "Diagnosis", is_simulated: bool) -> None:
    from vgi_solar.frames import NOT_ASSESSED

    for network, stations in result.stations.groupby("network"):
        counts = stations["grade"].value_counts().sort_index()
        grades = ", ".join(f"{count:,} {grade}" for grade, count in counts.items())
        say(f"\n{network}{' (simulated)' if is_simulated else ''}: {grades}")
        found = result.findings[result.findings["network"] == network]
        worst = found.groupby("station")["impact"].sum().sort_values(ascending=False, kind="stable")
        for row in stations.set_index("station").loc[worst.index[:_LISTED]].itertuples():
            say(f"  {row.grade}  {row.code} ({row.name})")
            for finding in found[found["station"] == row.Index].itertuples():
                say(wrapped(f"{finding.kind}: {finding.message}", "       "))
        if len(worst) > _LISTED:
            say(f"  and {len(worst) - _LISTED:,} more stations; see `vgi-solar export findings`.")
        unassessed = stations[stations["grade"] == NOT_ASSESSED]
        for reason, codes in unassessed.groupby("grade_reason")["code"]:
            more = f" and {len(codes) - _LISTED:,} more" if len(codes) > _LISTED else ""
            say(f"  Not assessed: {', '.join(codes[:_LISTED])}{more}. {reason}")
