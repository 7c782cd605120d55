"""vgi-solar surface."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import display
from vgi_api.cli import options as opt
from vgi_api.cli.commands.estimate import scope_of, show_basis
from vgi_api.cli.display import say
from vgi_solar.errors import InputError

if TYPE_CHECKING:
    from vgi_solar.jobs.estimates import Prepared
    from vgi_solar.network.surface import Surface
    from vgi_solar.settings import Settings
    from vgi_solar.store.database import Store


def surface(
    context: typer.Context,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.nc|FILE.tif", help="The file to write.")
    ],
    step: opt.EstimateStep = None,
    first: opt.From = None,
    last: opt.Until = None,
    bbox: Annotated[
        str | None,
        typer.Option(
            metavar="WEST,SOUTH,EAST,NORTH", help="In degrees. Default: around the stations."
        ),
    ] = None,
    resolution: Annotated[
        str, typer.Option(metavar="LENGTH", help="A cell's side, such as 500m, 5km or 0.05deg.")
    ] = "5km",
    product: opt.Product = None,
    processes: opt.Processes = None,
    scheduler: opt.Scheduler = None,
    db: opt.Db = None,
) -> None:
    """Write GHI on a grid, with its 90 % interval, as NetCDF or GeoTIFF."""
    from vgi_api.output_files import replacing
    from vgi_solar.jobs.estimates import check_size, prepare, surface_parts
    from vgi_solar.jobs.workers import Workers
    from vgi_solar.network import grid as grids
    from vgi_solar.network.surface_files import writer_for
    from vgi_solar.settings import load_settings
    from vgi_solar.store.database import open_store

    scope, workers = scope_of(step, first, last, product), Workers(processes, scheduler)
    write, settings, cell = writer_for(output), load_settings(), grids.parse_resolution(resolution)
    grid = None if bbox is None else grids.grid_over(grids.parse_bounds(bbox), cell)
    if grid:
        check_size(grid, 1, settings.limits)

    with (
        replacing(output) as temporary,
        open_store(opt.store_location(context, db), "read") as store,
    ):
        prepared = prepare(store, settings.validation, scope, workers)
        grid = grid or grids.grid_over(grids.bounds_around(prepared.network), cell)
        periods = prepared.edges.size - 1
        check_size(grid, periods, settings.limits)
        show_basis(store, prepared)
        with display.progress("Estimating") as advance:
            parts = _checked(surface_parts(store, prepared, grid, advance, workers))
            write(temporary, grid, prepared.edges, parts, _attributes(store, prepared, settings))
    say(f"Wrote {output}: {periods:,} × {prepared.step}, {grid.columns:,} by {grid.rows:,} cells.")


def _checked(parts: Iterable["Surface"]) -> Iterator["Surface"]:
    """The same parts. Prints how much is empty, and raises InputError if all is."""
    import numpy as np

    empty = total = 0
    for part in parts:
        empty, total = empty + np.isnan(part.values[0]).sum(), total + part.values[0].size
        yield part
    reason = "no station nearby has values for enough of the period"
    if empty == total:
        raise InputError(f"The surface would be empty: {reason}. Check --bbox and --step.")
    if percent := round(100 * empty / total):
        say(f"{percent} % of the values are empty, where {reason}.")


def _attributes(store: "Store", prepared: "Prepared", settings: "Settings") -> dict[str, str]:
    from importlib.metadata import version

    from vgi_api.source_status import credited
    from vgi_solar.store.layers.catalogue import SIMULATED_LABEL
    from vgi_solar.store.overview import state_of

    with store.reading() as connection:
        label = f"{SIMULATED_LABEL}. " if state_of(connection).simulated else ""
        terms = ". ".join(source.credit() for source in credited(connection, settings))
    return {
        "title": f"{label}Global horizontal irradiance, estimated from a network of stations",
        "source": f"vgi-solar {version('vgi-solar')}",
        "comment": " ".join(prepared.network.notes),
        **({"acknowledgment": terms} if terms else {}),
    }
