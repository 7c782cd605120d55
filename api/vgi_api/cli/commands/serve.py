"""vgi-solar serve."""

import typer

from vgi_api.cli import display
from vgi_api.cli import options as opt
from vgi_api.cli.display import say


def serve(
    context: typer.Context, host: opt.Host = "127.0.0.1", port: opt.Port = 8000, db: opt.Db = None
) -> None:
    """Serve the store, read-only: a map, downloads, OGC API, WFS, WMS and SOS."""
    from vgi_api import source_status
    from vgi_api.server import app
    from vgi_solar.settings import load_settings
    from vgi_solar.store.database import open_store
    from vgi_solar.store.overview import state_of

    settings = load_settings()
    with open_store(opt.store_location(context, db), "read") as store:
        with store.reading() as connection:
            display.show_caveats(state_of(connection))
            credited = source_status.credited(connection, settings)
        for source in credited if host not in ("127.0.0.1", "localhost", "::1") else []:
            if source.is_restricted and not source_status.is_withheld(
                source, source_status.withheld(settings)
            ):
                say(f"Warning: {source.name} restricts republishing; see server.withhold.")
        app.run(
            app.create_app(store, settings),
            host,
            port,
            lambda url: say(f"Serving {url} (for QGIS and GDAL: {url}ogc). Ctrl+C stops it."),
        )
