"""The command line. Each command imports what it needs, so that --help answers at once."""

import io
import sys
from typing import Annotated

import typer

from vgi_api.cli.commands import (
    check,
    clearsky,
    convert,
    db,
    demo,
    diagnose,
    estimate,
    export,
    fill,
    harvest,
    importing,
    init,
    kdkt,
    qc,
    remove,
    report,
    run,
    serve,
    status,
    surface,
    uncertainty,
    validate,
)
from vgi_api.cli.options import Db
from vgi_solar.errors import VgiSolarError
from vgi_solar.memory import tune_memory

app = typer.Typer(
    help="Find out which weather stations measure sunlight well enough to use.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.add_typer(importing.app, name="import")
app.add_typer(clearsky.app, name="clearsky")
app.add_typer(db.app, name="db")
for command in (
    demo.demo,
    init.init,
    harvest.harvest,
    run.run,
    validate.validate,
    diagnose.diagnose,
    estimate.estimate,
    surface.surface,
    check.check,
    qc.qc,
    kdkt.kdkt,
    fill.fill,
    uncertainty.uncertainty,
    convert.convert,
    export.export,
    report.report,
    serve.serve,
    status.status,
    remove.remove,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"vgi-solar {version('vgi-solar')}")
        raise typer.Exit


@app.callback()
def _common(
    context: typer.Context,
    db: Db = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    context.obj = db


def main() -> None:
    tune_memory()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(prog_name="vgi-solar")
    except VgiSolarError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
