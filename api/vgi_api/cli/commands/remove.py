"""vgi-solar remove."""

from typing import Annotated, Literal

import typer

from vgi_api.cli import options as opt
from vgi_api.cli.display import say
from vgi_solar.errors import InputError

_Name = Annotated[str | None, typer.Option(metavar="NAME", help="Only those of this one.")]


def remove(
    context: typer.Context,
    kind: Annotated[Literal["ground", "satellite"], typer.Argument()],
    network: _Name = None,
    station: _Name = None,
    product: _Name = None,
    first: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="TIME", help="Only rows that start at or after this, in UTC."
        ),
    ] = None,
    last: Annotated[
        str | None,
        typer.Option(
            "--until", metavar="TIME", help="Only rows that end at or before this, in UTC."
        ),
    ] = None,
    yes: Annotated[
        bool, typer.Option("--yes", help="Remove them. Without it, only list them.")
    ] = False,
    db: opt.Db = None,
) -> None:
    """Remove readings or estimates that were imported by mistake."""
    from vgi_solar.clock import rfc3339
    from vgi_solar.query.literals import parse_instant
    from vgi_solar.store.database import open_store
    from vgi_solar.store.removal import remove_series

    if network is None and station is None and product is None:
        raise InputError("Say whose rows to remove, with --network, --station or --product.")
    try:
        start, end = (None if text is None else parse_instant(text) for text in (first, last))
    except ValueError:
        raise InputError(
            "--from and --until take times like 2024-06-30 or 2024-06-30T12:00."
        ) from None

    with open_store(opt.store_location(context, db), "write") as store:
        found = remove_series(
            store, kind, network=network, station=station, product=product,
            period=(start, end), is_confirmed=yes,
        )  # fmt: skip
    for row in found.itertuples():
        say(f"{row.station}: {row.rows:,} rows, {rfc3339(row.start)} to {rfc3339(row.end)}")
    total = f"{found['rows'].sum():,} rows"
    say(f"Removed {total}." if yes else f"Add --yes to remove these {total} for good.")
