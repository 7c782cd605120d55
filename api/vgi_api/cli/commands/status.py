"""vgi-solar status."""

import sys
from typing import TYPE_CHECKING, Any

import typer

from vgi_api.cli import display
from vgi_api.cli import options as opt
from vgi_api.cli.text_tables import print_table

if TYPE_CHECKING:
    import sqlalchemy as sa

_FLAGS = ("running", "overdue", "stale")


def status(context: typer.Context, db: opt.Db = None) -> None:
    """Show what the store holds, whether its results are current, and how each source fares."""
    from vgi_api import source_status
    from vgi_solar.settings import load_settings
    from vgi_solar.store.database import open_store

    settings = load_settings()
    with (
        open_store(opt.store_location(context, db), "read") as store,
        store.reading() as connection,
    ):
        _show_store(store.name, connection)
        _show_sources(connection, source_status.health(connection, settings))


def _show_store(name: str, connection: "sa.Connection") -> None:
    from vgi_solar.clock import rfc3339
    from vgi_solar.store import overview
    from vgi_solar.store.layers.catalogue import COLLECTIONS

    state = overview.state_of(connection)
    print(f"Store: {name}")
    if state.validated_at is not None:
        print(f"Validated: {rfc3339(state.validated_at)}, by {state.alignment}")
    if state.diagnosed_at is not None:
        counts_by_grade = ", ".join(
            f"{n:,} {grade}" for grade, n in overview.grades(connection).items()
        )
        print(f"Diagnosed: {rfc3339(state.diagnosed_at)}, with the grades {counts_by_grade}")
    if state.filled_at is not None:
        print(f"Filled: {rfc3339(state.filled_at)}")
    kinds = display.caveats, display.diagnosis_caveats, display.fill_caveats
    for caveat in (line for lines in kinds for line in lines(state)):
        print(caveat)
    print_table(
        sys.stdout,
        ["network", "stations", "doubtful positions", "pairs"],
        [
            [network, *(f"{n:,}" for n in counts)]
            for network, *counts in overview.networks(connection).to_numpy()
        ],
    )
    series = [
        [
            row.network,
            getattr(row, "product", "ground"),
            f"{row.rows:,}",
            rfc3339(row.start),
            rfc3339(row.end),
        ]
        for collection in ("readings", "estimates")
        for row in overview.holdings(connection, COLLECTIONS[collection]).itertuples()
    ]
    if series:
        print_table(sys.stdout, ["network", "series", "rows", "from", "to"], series, text_columns=2)


def _show_sources(connection: "sa.Connection", health: dict[str, dict[str, Any]]) -> None:
    from vgi_solar.store.harvest_log import last_remarks

    if not health:
        return
    rows = [
        [
            name,
            (source["outcome"] or "never run")
            + "".join(
                f", {flag}"
                for flag in _FLAGS
                if source.get(flag) and source["outcome"] not in (None, flag)
            ),
            *(source[time] or "–" for time in ("last_run", "last_success", "newest_reading")),
        ]
        for name, source in health.items()
    ]
    print_table(
        sys.stdout, ["source", "outcome", "last run", "last success", "newest reading"], rows, 5
    )
    for name, source in health.items():
        if source["last_error"]:
            print(f"Last error of {name}, at {source['last_error_at']}: {source['last_error']}")
        for remark in last_remarks(connection, name):
            if not (source["last_error"] or "").startswith(remark):
                print(f"Last run of {name}: {remark}")
