"""vgi-solar export."""

import sys
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import display
from vgi_api.cli import options as opt
from vgi_api.cli.display import say
from vgi_solar.errors import InputError

if TYPE_CHECKING:
    from vgi_solar.store.overview import State

# The warnings that go with each collection that is not a result of the validation.
_CAVEATS: "dict[str, Callable[[State], list[str]]]" = {
    **dict.fromkeys(["readings", "estimates"], lambda _: []),
    **dict.fromkeys(["findings", "corrected"], display.diagnosis_caveats),
    **dict.fromkeys(["filled", "daily_totals", "monthly_totals"], display.fill_caveats),
}


def export(
    context: typer.Context,
    collection: Annotated[
        str,
        typer.Argument(
            help="stations, readings, estimates, pairs, station_errors, area_errors, fences, "
            "distributions, group_distances, coverage, findings, filled, daily_totals, "
            "monthly_totals or corrected."
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .csv, .geojson, .gpkg or .parquet file. Default: CSV on standard output.",
        ),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FIELD=VALUE",
            help="Only such rows, as in network=aemet or month=null. May be repeated.",
        ),
    ] = None,
    db: opt.Db = None,
) -> None:
    """Write a collection as CSV, GeoJSON, GeoPackage or Parquet."""
    from vgi_solar.query.export import export_csv, export_file
    from vgi_solar.query.literals import parse_literal
    from vgi_solar.query.selection import Query, features
    from vgi_solar.store.database import open_store
    from vgi_solar.store.layers.catalogue import COMPUTED, collection_named
    from vgi_solar.store.overview import state_of

    chosen = COMPUTED.get(collection) or collection_named(collection)
    equals = []
    for condition in where or []:
        name, has_value, text = condition.partition("=")
        if not has_value:
            raise InputError(f"--where '{condition}' has no value; write FIELD=VALUE.")
        equals.append((name, parse_literal(chosen.field(name), text)))

    with (
        open_store(opt.store_location(context, db), "read") as store,
        store.reading() as connection,
    ):
        state = state_of(connection)
        own_caveats = _CAVEATS.get(chosen.name)
        display.show_caveats(state, uses_results=own_caveats is None)
        if chosen.name in COMPUTED:
            from vgi_solar.jobs.computed import computed_features

            rows = computed_features(connection, chosen, equals)
        else:
            rows = features(connection, chosen, Query(equals=equals))
        for caveat in own_caveats(state) if own_caveats else []:
            say(caveat)
        # Close the cursor before the store, even if the output pipe breaks.
        with closing(rows):
            if output is None:
                export_csv(sys.stdout, chosen, rows)
            else:
                export_file(output, chosen, rows)
                say(f"Wrote {output}")
