"""vgi-solar report."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from vgi_api.cli import display
from vgi_api.cli import options as opt
from vgi_api.cli.display import say


class Language(StrEnum):
    en = "en"
    es = "es"


def report(
    context: typer.Context,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.html", help="The page to write.")
    ],
    official: Annotated[
        str | None,
        typer.Option(
            metavar="NETWORK",
            help="The network that the others are compared with. "
            "Default: aemet, or another that is known to be official.",
        ),
    ] = None,
    month: Annotated[
        str | None,
        typer.Option(
            metavar="YYYY-MM",
            help="The month of the surface, the hourly curves and their distances.",
        ),
    ] = None,
    db: opt.Db = None,
    language: Annotated[
        Language, typer.Option("--language", "--lang", help="English or Spanish.")
    ] = Language.en,
) -> None:
    """Write the results as one HTML page, to send or print."""
    from vgi_api.pages.document import check_destination
    from vgi_api.pages.report.page import write_report
    from vgi_api.translation import written_in
    from vgi_solar.settings import load_settings
    from vgi_solar.store.database import open_store

    location, settings = opt.store_location(context, db), load_settings()
    check_destination(output, inputs=[Path(location)])
    with (
        open_store(location, "read") as store,
        display.progress("Reporting") as advance,
        written_in(language),
    ):
        written = write_report(output, store, settings, official, month, advance)

    state = written.results.state
    for caveat in [*display.caveats(state), *display.diagnosis_caveats(state)]:
        say(caveat)
    if len(written.results.paired) > 1 and official is None:
        say(
            f"Took {written.official} as the official network; --official names another."
            if written.official
            else "No network is known to be official; name one with --official to compare with it."
        )
    say(f"Wrote {output}")
